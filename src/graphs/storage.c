/* What a matrix holds for its graphs: a datum for each parcel, and workspace. */
#include "graphs/graph.h"

#include <limits.h>
#include <string.h>

#include "base/memory.h"

/* A loan's slot is like the owner's, and loans come and go. */
static enum fit fit_of(const struct graph *g, const struct run *run)
{
    if (is_boundary(g->plan, run))
        return FIT_LOOSE;
    const int sharers =
        g->policy.keeps_factor ? g->plan->layout.ranks : g->plan->fronts[run->front].group.ranks;
    return g->policy.retention <= RETAIN_FACTOR && sharers == 1 ? FIT_EXACT : FIT_CLOSE;
}

static void describe_run(struct graph *g, const struct run *run)
{
    const struct plan *plan = g->plan;
    const int64_t kk = diagonal_tile(plan, run->first);
    for (int parcel = run->first_parcel; parcel < end_parcel(plan, run); parcel++) {
        const int64_t t = kk + parcel - run->first_parcel;
        g->data[parcel] = (struct datum){.scalars = plan->parcels[parcel].scalars,
                                         .owner = sv_owner(plan, t, run->first),
                                         .height = run->is_packed ? 0 : plan->tiles[t].rows,
                                         .fit = fit_of(g, run)};
        g->largest_room = larger(g->largest_room, g->data[parcel].scalars);
        if (g->checkpoints)
            g->checkpoints[parcel] = g->data[parcel];
        if (g->copies) {
            g->copies[parcel] = g->data[parcel];
            g->copies[parcel].fit = g->policy.keeps_inverse ? fit_of(g, run) : FIT_CLOSE;
        }
    }
    g->workspace_count = (int)larger(g->workspace_count, end_parcel(plan, run) - run->first_parcel);
}

static int count_planes(const struct plan *plan)
{
    return plan->layout.is_general ? PLANE_COUNT : 1;
}

static void take_own_planes(struct graph *g)
{
    for (int plane = 0; plane < count_planes(g->plan); plane++)
        g->planes[plane] = g->data + (int64_t)plane * g->plan->parcel_count;
    g->sign = 0;
}

bool sv_create_graph(struct graph *g, const struct plan *plan, const struct policy *policy,
                     int rank)
{
    *g = (struct graph){.plan = plan,
                        .policy = *policy,
                        .sink = &g->stream.sink,
                        .limit = INT_MAX,
                        .stream = sv_open_stream(plan, rank)};
    const bool saves = policy->retention == RETAIN_CHECKPOINTS;
    g->data = sv_allocate((int64_t)count_planes(plan) * plan->parcel_count, sizeof *g->data);
    g->checkpoints = saves ? sv_allocate(plan->parcel_count, sizeof *g->checkpoints) : NULL;
    g->copies = policy->keeps_factor ? sv_allocate(plan->parcel_count, sizeof *g->copies) : NULL;
    g->vector_data = sv_allocate(plan->all_runs, sizeof *g->vector_data);
    if (!g->data || (saves && !g->checkpoints) || (policy->keeps_factor && !g->copies) ||
        !g->vector_data)
        return false;
    g->data[STACK_PARCEL].owner = rank;
    for (int r = 0; r < plan->all_runs; r++) {
        describe_run(g, &plan->runs[r]);
        g->vector_data[r] =
            (struct datum){.owner = g->data[plan->runs[r].first_parcel].owner, .is_vector = true};
    }
    take_own_planes(g);
    for (int plane = 1; plane < count_planes(plan); plane++)
        memcpy(g->planes[plane], g->data, plan->parcel_count * sizeof *g->data);
    g->largest_room = sv_size_class(FIT_LOOSE, g->largest_room, g->stream.full_tile);
    g->workspace = sv_allocate(g->workspace_count, sizeof *g->workspace);
    return g->workspace;
}

void sv_forget_values(struct graph *g)
{
    take_own_planes(g);
    for (int parcel = 0; parcel < g->plan->parcel_count; parcel++) {
        for (int plane = 0; plane < count_planes(g->plan); plane++) {
            g->planes[plane][parcel].slot = NULL;
            g->planes[plane][parcel].lent = 0;
        }
        if (g->checkpoints)
            g->checkpoints[parcel].slot = NULL;
        if (g->copies)
            g->copies[parcel].slot = NULL;
    }
    sv_return_all_slots(&g->stream.tiles);
    g->stream.starved = false;
    g->stream.latest_written = NULL;
}

int64_t sv_graph_bytes(const struct graph *g)
{
    const int64_t data = g->plan->parcel_count * ((int64_t)count_planes(g->plan) +
                                                  (g->checkpoints != NULL) + (g->copies != NULL)) +
                         g->plan->all_runs;
    return g->stream.tiles.bytes + data * (int64_t)sizeof(struct datum);
}

void sv_destroy_graph(struct graph *g)
{
    sv_close_stream(&g->stream);
    sv_free(g->data);
    sv_free(g->checkpoints);
    sv_free(g->copies);
    sv_free(g->workspace);
    sv_free(g->vector_data);
}
