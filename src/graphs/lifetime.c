/*
 * When data get their memory and first value, and when they give the memory back. All of it happens
 * as tasks are submitted. Going forwards, a parcel lives from the step of its birth to its own
 * step; going backwards, from its own step to that of its birth. The policy says which live longer.
 */
#include <limits.h>

#include "graphs/vocabulary.h"

static const struct run *run_of_parcel(const struct graph *g, int parcel)
{
    return &g->plan->runs[g->plan->parcels[parcel].run];
}

static bool is_mine(const struct graph *g, const struct datum *datum)
{
    return datum->owner == g->stream.rank;
}

static bool stays_factored(const struct graph *g, const struct run *run)
{
    const struct policy *policy = &g->policy;
    if (is_boundary(g->plan, run))
        return false;
    return policy->retention == RETAIN_CHECKPOINTS ? run->step >= policy->cuts[policy->segments]
                                                   : policy->retention <= RETAIN_FACTOR;
}

/* ---- A factor that outlives the inversion changes places with its copy, and back ---- */

static bool is_copied(const struct graph *g, const struct sweep *sweep, const struct run *run)
{
    return sweep->tiles == TILES_INVERTED && g->policy.keeps_factor && stays_factored(g, run);
}

/* The rest is the same in both, and bundles in flight are reading it. */
static void swap_with_copy(struct graph *g, int parcel)
{
    struct datum *datum = &g->data[parcel], *copy = &g->copies[parcel];
    sv_recall(&g->stream, datum);
    const struct datum own = *datum;
    datum->slot = copy->slot;
    datum->lent = copy->lent;
    datum->fit = copy->fit;
    copy->slot = own.slot;
    copy->lent = own.lent;
    copy->fit = own.fit;
}

static void set_factor_aside(struct graph *g, const struct run *run)
{
    for (int parcel = run->first_parcel; parcel < end_parcel(g->plan, run); parcel++) {
        add(g, run->first, whole(&g->data[parcel]), 0, whole(&g->copies[parcel]));
        swap_with_copy(g, parcel);
    }
}

/* ---- Births ---- */

static void fill_column(struct graph *g, int k)
{
    const int64_t kk = diagonal_tile(g->plan, k);
    for (int64_t t = kk; t < end_tile(g->plan, k); t++)
        if (g->plan->tiles[t].in_a)
            emit(g,
                 (struct formula){.op = HOST_FILL, .beta = 1, .column = k, .tile = (int)(t - kk)},
                 URGENCY_SOON, NO_TILE, NO_TILE, tile_view(g, t, k));
}

static void clear_and_fill_column(struct graph *g, int k)
{
    const struct run *run = run_of(g->plan, k);
    if (k == run->first)
        zero(g, k, whole(&g->data[run->first_parcel]));
    fill_column(g, k);
}

void sv_fill_parcel(struct graph *g, int parcel)
{
    static const struct sweep fill = {.phase = PHASE_FILL, .column = clear_and_fill_column};
    const struct plan *plan = g->plan;
    const struct run *run = run_of_parcel(g, parcel);
    struct datum *datum = &g->data[parcel];
    if (!is_mine(g, datum) || datum->slot)
        return;
    sv_materialise(&g->stream, datum);
    const int64_t t = diagonal_tile(plan, run->first) + parcel - run->first_parcel;
    if (is_boundary(plan, run))
        zero(g, 0, whole(datum));
    else if (run->is_packed)
        sv_work_through(g, &fill, run);
    else if (plan->tiles[t].in_a)
        produce(g, HOST_FILL, run->first, t, tile_view(g, t, run->first));
    else
        zero(g, run->first, whole(datum));
}

static void fill_run(struct graph *g, const struct run *run)
{
    for (int parcel = run->first_parcel; parcel < end_parcel(g->plan, run); parcel++)
        sv_fill_parcel(g, parcel);
}

/* A factor that is kept is filled at once, so that its tiles have their handles from then on. */
void sv_graph_fill(struct graph *g)
{
    const struct plan *plan = g->plan;
    g->sink->transfer = TRANSFER_ONCE;
    for (int step = 0;
         g->policy.retention == RETAIN_ALL && !plan->layout.is_general && step < plan->all_runs;
         step++) {
        const struct run *run = &plan->runs[plan->schedule[step]];
        sv_enter(g, PHASE_FILL, &plan->fronts[run->front]);
        if (!is_boundary(plan, run))
            fill_run(g, run);
    }
}

/* The vectors of a boundary's run are born with its first parcel. */
static struct datum *vectors_born_with(const struct graph *g, const struct sweep *sweep, int parcel)
{
    const struct run *run = run_of_parcel(g, parcel);
    struct datum *vectors = &g->vector_data[run - g->plan->runs];
    return sweep->has_vectors && is_boundary(g->plan, run) && parcel == run->first_parcel &&
                   vectors->scalars > 0
               ? vectors
               : NULL;
}

/* What a backward sweep copies into a boundary needs no first value, and takes a slot by itself. */
void sv_open_step(struct graph *g, const struct sweep *sweep, int step)
{
    const struct plan *plan = g->plan;
    const struct run *run = &plan->runs[plan->schedule[step]];
    if (g->policy.retention == RETAIN_IN_ARRAYS && sweep->tiles != TILES_FACTORED)
        fill_run(g, run);
    if (is_copied(g, sweep, run))
        set_factor_aside(g, run);
    for (int at = plan->first_birth[step]; !sweep->backward && at < plan->first_birth[step + 1];
         at++) {
        const int parcel = plan->births[at];
        if (sweep->tiles == TILES_FACTORED && !plan->layout.is_general &&
            run_of_parcel(g, parcel)->step < g->limit)
            sv_fill_parcel(g, parcel);
        struct datum *vectors = vectors_born_with(g, sweep, parcel);
        if (vectors)
            zero(g, 0, whole(vectors));
    }
}

/* ---- Deaths ---- */

static bool is_kept(const struct graph *g, const struct sweep *sweep, const struct run *run)
{
    if (g->plan->layout.is_general) /* a quadratic solve reads its boundaries too */
        return true;
    if (is_boundary(g->plan, run))
        return false;
    if (sweep->tiles == TILES_INVERTED)
        return g->policy.keeps_inverse;
    return g->limit != INT_MAX || stays_factored(g, run);
}

static void release(struct graph *g, const struct sweep *sweep, int parcel)
{
    const struct run *run = run_of_parcel(g, parcel);
    if (is_kept(g, sweep, run))
        sv_recall(&g->stream, &g->data[parcel]);
    else
        sv_drop(&g->stream, &g->data[parcel]);
    if (is_copied(g, sweep, run))
        swap_with_copy(g, parcel);
}

void sv_close_step(struct graph *g, const struct sweep *sweep, int step)
{
    const struct plan *plan = g->plan;
    const struct run *run = &plan->runs[plan->schedule[step]];
    if (sweep->tiles == TILES_INVERTED || plan->layout.is_general)
        for (int i = 0; i < end_parcel(plan, run) - run->first_parcel; i++)
            sv_drop(&g->stream, &g->workspace[i]);
    else
        for (int parcel = run->first_parcel; parcel < end_parcel(plan, run); parcel++)
            release(g, sweep, parcel);
    if (sweep->has_vectors && !sweep->backward && is_boundary(plan, run))
        sv_drop(&g->stream, &g->vector_data[run - plan->runs]);

    for (int at = plan->first_birth[step]; sweep->backward && at < plan->first_birth[step + 1];
         at++) {
        if (sweep->tiles == TILES_INVERTED)
            release(g, sweep, plan->births[at]);
        struct datum *vectors = vectors_born_with(g, sweep, plan->births[at]);
        if (vectors)
            sv_drop(&g->stream, vectors);
    }
}

/* ---- Checkpoints: the parcels of a segment that earlier ones have given birth to ---- */

static void copy_segment(struct graph *g, int first, int end, struct datum *from, struct datum *to,
                         bool moves)
{
    const struct plan *plan = g->plan;
    g->sink->transfer = TRANSFER_ONCE;
    for (int step = first; step < end; step++) {
        const struct run *run = &plan->runs[plan->schedule[step]];
        for (int parcel = run->first_parcel; parcel < end_parcel(plan, run); parcel++) {
            if (!from[parcel].slot || !is_mine(g, &from[parcel]))
                continue;
            if (moves) {
                to[parcel].slot = from[parcel].slot;
                from[parcel].slot = NULL;
            } else {
                add(g, 0, whole(&from[parcel]), 0, whole(&to[parcel]));
            }
        }
    }
}

void sv_save_checkpoints(struct graph *g, int first, int end)
{
    copy_segment(g, first, end, g->data, g->checkpoints, false);
}

/* The inversion is their last use, unless the factor is to outlive it. */
void sv_restore_checkpoints(struct graph *g, const struct sweep *sweep, int first, int end)
{
    copy_segment(g, first, end, g->checkpoints, g->data,
                 sweep->tiles == TILES_INVERTED && !g->policy.keeps_factor);
}
