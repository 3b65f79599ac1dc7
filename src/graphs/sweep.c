/*
 * Walks the schedule forwards or backwards. Where the factor is not kept, it saves checkpoints
 * before each segment, and later recomputes the segment from them.
 */
#include <limits.h>

#include "graphs/graph.h"
#include "plan/paths.h"

void sv_enter(struct graph *g, enum phase phase, const struct front *front)
{
    g->stream.phase = phase;
    g->stream.level = front->level;
    g->stream.tiles.lag = g->stream.vector_tiles.lag = front->lag;
}

void sv_tick(struct graph *g)
{
    g->stream.tiles.clock++;
    g->stream.vector_tiles.clock++;
}

void sv_skip_column(struct graph *g, int k)
{
    (void)g, (void)k;
}

static bool takes_part(const struct graph *g, const struct run *run)
{
    const struct front *front = &g->plan->fronts[run->front];
    return in_group(front->group, g->stream.rank) ||
           (is_boundary(g->plan, run) &&
            in_group(g->plan->fronts[front->parent].group, g->stream.rank));
}

static void join_run(struct graph *g, const struct sweep *sweep, const struct run *run)
{
    for (int c = run->first; c < run->end; c++) {
        sweep->join(g, c);
        if (g->stand_in)
            g->stand_in(g, sweep, c);
    }
}

/* A segment that is recomputed counts towards the phase that needs it. */
static void take_step(struct graph *g, const struct sweep *sweep, enum phase phase, int step)
{
    const struct run *run = &g->plan->runs[g->plan->schedule[step]];
    if (!takes_part(g, run))
        return;
    const bool joins = is_boundary(g->plan, run);
    sv_enter(g, phase, &g->plan->fronts[run->front]);
    g->sink->transfer = sweep->transfer;
    sv_open_step(g, sweep, step);
    if (g->paths)
        g->vectors = g->paths->stations[run - g->plan->runs].width;
    const bool is_idle = sweep->has_vectors && g->vectors == 0;
    if (!is_idle && joins) {
        g->sink->transfer = TRANSFER_LATE;
        join_run(g, sweep, run);
    } else if (!is_idle) {
        sv_work_through(g, sweep, run);
    }
    sv_close_step(g, sweep, step);
    sv_tick(g);
}

static void prepare_segment(struct graph *g, const struct sweep *sweep, int first, int end)
{
    g->stream.phase = sweep->phase;
    if (sweep->tiles == TILES_FACTORED) {
        sv_save_checkpoints(g, first, end);
        return;
    }
    sv_restore_checkpoints(g, sweep, first, end);
    g->limit = end;
    for (int step = first; step < end; step++)
        take_step(g, &sv_factor_sweep, sweep->phase, step);
    g->limit = INT_MAX;
}

void sv_sweep(struct graph *g, const struct sweep *sweep)
{
    const struct policy *policy = &g->policy;
    const int segments = policy->retention == RETAIN_CHECKPOINTS ? policy->segments : 0;
    for (int done = 0; done <= segments; done++) {
        const int s = sweep->backward ? segments - done : done;
        const int first = s > 0 ? policy->cuts[s] : 0,
                  end = s < segments ? policy->cuts[s + 1] : g->plan->all_runs;
        if (s < segments)
            prepare_segment(g, sweep, first, end);
        for (int step = first; step < end; step++)
            take_step(g, sweep, sweep->phase, sweep->backward ? first + end - 1 - step : step);
    }
}
