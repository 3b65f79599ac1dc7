/* What the files that walk the schedule share. */
#ifndef SERINV_GRAPHS_STEPS_H
#define SERINV_GRAPHS_STEPS_H

#include "graphs/vocabulary.h"

/* Tells the sink the phase, arguments and front of the operations that follow. */
static inline void enter_run(struct graph *g, const struct run *run)
{
    g->sink->phase = g->phase;
    g->sink->arguments = &g->arguments;
    const struct front *front = g->sink->front = &g->plan->fronts[run->front];
    /* A CB is assembled with its parent's convoy, or else in one that follows its own. */
    const int above = is_cb(g->plan, run) ? g->plan->fronts[front->parent].convoy : NO_CONVOY;
    g->sink->convoy = !is_cb(g->plan, run)         ? front->convoy
                      : above != NO_CONVOY         ? above
                      : front->convoy != NO_CONVOY ? -front->convoy
                                                   : -1 - run->front;
}

static inline void set_sweep(struct graph *g, const struct sweep *sweep)
{
    const unsigned tiles = (1 << TILE_PLANES) - 1,
                   planes = sweep->changes & tiles ? sweep->changes : sweep->reads;
    g->sweep = sweep;
    g->lower = planes & tiles ? __builtin_ctz(planes) : PLANE_LOWER;
    g->sink->transfer = sweep->transfer;
}

/* The same graph, for this sweep alone. */
static inline struct graph with_only(const struct graph *g, const struct sweep *sweep)
{
    struct graph other = *g;
    other.sweeps[MAIN_SWEEP] = sweep;
    other.sweeps[EXTRACTING_SWEEP] = other.sweeps[REVIEWING_SWEEP] = NULL;
    return other;
}

/* The planes that its sweeps read or change. */
static inline unsigned planes_in_use(const struct graph *g)
{
    unsigned planes = 0;
    for (int s = 0; s < SWEEPS_AT_ONCE; s++)
        planes |= g->sweeps[s] ? g->sweeps[s]->reads | g->sweeps[s]->changes : 0;
    return planes;
}

static inline bool eliminates(const struct graph *g)
{
    return g->sweeps[MAIN_SWEEP]->changes & VALUES;
}

static inline bool inverts(const struct graph *g)
{
    return g->sweeps[MAIN_SWEEP]->changes & RESULT;
}

static inline bool needs_factor(const struct graph *g)
{
    return !eliminates(g) && (inverts(g) || planes_in_use(g) & FACTORS);
}

/* bundle.c: does the sweeps' work on the columns of a run of pivots; as one task, if it is packed.
 */
void sv_emit_run(struct graph *g, const struct run *run);

/* bundle.c: assembles a tree bundle's CBs, in a task for each window of the parent's tiles. */
void sv_assemble_bundle(struct graph *g, const struct run *run);

/* filling.c: gives a chunk that this rank owns its memory and its value in A, unless it has them.
 */
void sv_fill_chunk(struct graph *g, enum plane lower, int chunk);

/* lifetime.c: before and after a step, and before the first of a segment. */
void sv_open_step(struct graph *g, int step);
void sv_close_step(struct graph *g, int step);
void sv_save_checkpoints(struct graph *g, int first, int end);
void sv_restore_checkpoints(struct graph *g, int first, int end);

/* extraction.c: emits HOST_EXTRACT on `rank`, for `count` tiles from tile t of column k on. */
void sv_extract(struct graph *g, int rank, int k, int64_t t, int count, struct view lower,
                struct view upper);

#endif
