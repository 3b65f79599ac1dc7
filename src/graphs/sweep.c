/*
 * Walks the schedule forwards or backwards. Where the factor is not kept, it saves checkpoints
 * before each segment, and later recomputes the segment from them.
 */
#include "graphs/steps.h"
#include "plan/paths.h"

static bool takes_part(const struct graph *g, const struct run *run)
{
    const struct front *front = &g->plan->fronts[run->front];
    return in_group(front->group, g->sink->rank) ||
           (is_cb(g->plan, run) && in_group(g->plan->fronts[front->parent].group, g->sink->rank));
}

static void assemble_run(struct graph *g, const struct run *run)
{
    const struct front *parent = &g->plan->fronts[g->plan->fronts[run->front].parent];
    const bool has_windows = run->parent_maps > 0 && parent->is_local;
    for (int s = 0; s < SWEEPS_AT_ONCE; s++) {
        if (!g->sweeps[s] || !g->sweeps[s]->assemble)
            continue;
        set_sweep(g, g->sweeps[s]);
        g->sink->transfer = TRANSFER_LATE;
        if (has_windows)
            sv_assemble_bundle(g, run);
        for (int c = run->first; !has_windows && c < run->end; c++)
            g->sweep->assemble(g, c);
    }
}

static void take_step(struct graph *g, int step)
{
    const struct run *run = &g->plan->runs[g->plan->schedule[step]];
    const struct paths *paths = g->end_step == INT_MAX ? g->arguments.vectors.paths : NULL;
    if (!takes_part(g, run))
        return;
    enter_run(g, run);
    set_sweep(g, g->sweeps[MAIN_SWEEP]);
    sv_open_step(g, step);
    if (paths)
        g->vectors = paths->runs[run - g->plan->runs].width;
    if (!paths || g->vectors > 0)
        (is_cb(g->plan, run) ? assemble_run : sv_emit_run)(g, run);
    sv_close_step(g, step);
    g->sink->steps++;
}

/* Factors a segment again from its checkpoints, as part of the phase that needs it. */
static void recompute(struct graph *g, int first, int end)
{
    sv_restore_checkpoints(g, first, end);
    struct graph again = with_only(g, g->storage->method->sweeps[ACTION_FACTOR][0]);
    again.end_step = end;
    again.arguments.perturbation.is_on &= g->arguments.perturbation.includes_factor;
    for (int step = first; step < end; step++)
        take_step(&again, step);
}

void sv_sweep(struct graph g, const struct sweep *sweep)
{
    const struct policy *policy = &g.storage->policy;
    const int segments = policy->retention == RETAIN_CHECKPOINTS ? policy->segments : 0;
    g.sweeps[MAIN_SWEEP] = sweep;
    for (int done = 0; done <= segments; done++) {
        const int s = sweep->backward ? segments - done : done;
        const int first = s > 0 ? policy->cuts[s] : 0,
                  end = s < segments ? policy->cuts[s + 1] : g.plan->all_runs;
        if (s < segments && eliminates(&g))
            sv_save_checkpoints(&g, first, end);
        if (s < segments && needs_factor(&g))
            recompute(&g, first, end);
        for (int step = first; step < end; step++)
            take_step(&g, sweep->backward ? first + end - 1 - step : step);
    }
}
