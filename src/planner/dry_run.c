#include "planner/dry_run.h"

#include "graphs/vocabulary.h"
#include "mpi/channel.h"

/* X_ik needs X_ij and X_ji for all j, so a rank may borrow its rows' tiles or their mirrors. */
static bool may_borrow(const struct graph *g, const struct sweep *sweep, int64_t t, int k)
{
    const struct group group = front_of(g->plan, k)->group;
    const int own_row = (g->stream.rank - group.first) % group.grid_rows;
    if (!in_group(group, g->stream.rank) || sweep->tiles == TILES_READ)
        return false;
    if (sweep->tiles == TILES_FACTORED)
        return k < g->plan->column_count;
    return g->plan->tiles[t].row % group.grid_rows == own_row || k % group.grid_rows == own_row;
}

/* Takes the slots that the column's operations could take, and charges their price. */
static void stand_in(struct graph *g, const struct sweep *sweep, int k)
{
    const struct plan *plan = g->plan;
    const int64_t kk = diagonal_tile(plan, k);
    const bool has_pivots = k < plan->column_count;
    for (int64_t t = kk; t < end_tile(plan, k); t++) {
        if (may_borrow(g, sweep, t, k))
            sv_materialise(&g->stream, tile_view(g, t, k).datum);
        if (has_pivots && sweep->tiles == TILES_INVERTED && t > kk)
            sv_materialise(&g->stream, workspace(g, t, k).datum);
    }
    if (has_pivots && sweep->tiles != TILES_READ && sv_owner(plan, kk, k) == g->stream.rank) {
        const struct bill bill = sv_price_column(g->tariff, sweep->labour, sv_profile_of(plan, k));
        g->stream.flops += bill.flops;
        g->stream.tasks += bill.tasks;
    }
}

/* A solve holds a segment beside all that is kept. Its work is not the plan's. */
static void play_solve(struct graph *g)
{
    static const struct sweep reading = {.phase = PHASE_SOLVE,
                                         .tiles = TILES_READ,
                                         .column = sv_skip_column,
                                         .join = sv_skip_column};
    const double flops = g->stream.flops, tasks = g->stream.tasks;
    sv_sweep(g, &reading);
    g->stream.flops = flops;
    g->stream.tasks = tasks;
}

static bool play(const struct casting *casting, const struct policy *policy, int rank,
                 struct rehearsal *total)
{
    const struct tariff tariff = {casting->workload, false, 1};
    struct graph graph;
    bool done = sv_create_graph(&graph, casting->plan, policy, rank);
    if (done) {
        graph.stream.tiles.imaginary = true;
        graph.stand_in = casting->plan->layout.is_general ? NULL : stand_in;
        graph.tariff = &tariff;
        sv_graph_fill(&graph);
        sv_graph_factor(&graph);
        total->factor_flops += graph.stream.flops;
        if (policy->retention == RETAIN_CHECKPOINTS)
            play_solve(&graph);
        if (casting->workload->inverts)
            sv_graph_invert(&graph);
        total->flops += graph.stream.flops;
        total->tasks += graph.stream.tasks;
        total->bytes = fmax(total->bytes, sv_graph_bytes(&graph));
        done = !graph.stream.starved;
    }
    sv_destroy_graph(&graph);
    return done;
}

serinv_status sv_rehearse(const struct casting *casting, const struct policy *policy,
                          struct rehearsal *rehearsal)
{
    struct channel *channel = casting->channel;
    *rehearsal = (struct rehearsal){0};
    bool done = true;
    for (int rank = channel->rank; done && rank < casting->plan->layout.ranks;
         rank += channel->ranks)
        done = play(casting, policy, rank, rehearsal);
    /* Memory, or infinity for a rank that ran out of it. */
    double work[] = {rehearsal->flops, rehearsal->tasks, rehearsal->factor_flops},
           bytes = done ? rehearsal->bytes : INFINITY;
    sv_reduce(channel, REDUCE_SUM, work, COUNT_OF(work));
    sv_reduce(channel, REDUCE_MAX, &bytes, 1);
    *rehearsal = (struct rehearsal){work[0], work[1], bytes, work[2]};
    return isinf(bytes) ? FAIL_MEMORY() : SERINV_OK;
}
