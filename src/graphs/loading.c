/* Loads two planes of a general matrix from its source, or delivers them to its destination. */
#include "graphs/vocabulary.h"

static struct formula move_of(const struct graph *g, int op, int k, int64_t t, bool is_mirrored)
{
    return (struct formula){.op = (uint8_t)op,
                            .adjoint_a = is_mirrored,
                            .alpha = (int8_t)(is_mirrored && g->sign ? g->sign : 1),
                            .column = k,
                            .tile = (int)(t - diagonal_tile(g->plan, k))};
}

static void load_column(struct graph *g, enum plane lower, int k)
{
    const int64_t kk = diagonal_tile(g->plan, k);
    for (int64_t t = kk; t < end_tile(g->plan, k); t++)
        for (int is_upper = 0; is_upper <= (t == kk ? lower == PLANE_LOWER : !g->sign);
             is_upper++) {
            const struct view tile = plane_view(g, lower + is_upper, t, k);
            if (k < g->plan->column_count && g->plan->tiles[t].in_a && !(is_upper && t == kk))
                emit(g, move_of(g, HOST_FILL, k, t, is_upper), URGENCY_SOON, NO_TILE, NO_TILE,
                     tile);
            else
                zero(g, 0, tile);
        }
}

static void reread_column(struct graph *g, int k)
{
    const int64_t kk = diagonal_tile(g->plan, k);
    for (int64_t t = kk; t < end_tile(g->plan, k); t++)
        for (int is_upper = 0; g->plan->tiles[t].in_a && is_upper <= (t > kk); is_upper++)
            emit(g, move_of(g, HOST_FILL, k, t, is_upper), URGENCY_SOON, NO_TILE, NO_TILE,
                 workspace(g, t, k));
}

static void deliver_column(struct graph *g, enum plane lower, int k)
{
    const int64_t kk = diagonal_tile(g->plan, k);
    for (int64_t t = kk; t < end_tile(g->plan, k); t++)
        for (int is_upper = 0; g->plan->tiles[t].in_a && is_upper <= (t > kk); is_upper++) {
            const struct view tile = plane_view(g, lower + (is_upper && !g->sign), t, k);
            struct formula formula = move_of(g, HOST_DELIVER, k, t, is_upper);
            formula.m = tile.rows;
            formula.n = tile.cols;
            g->sink->emit(g->sink, tile.datum->owner, &formula, URGENCY_CRITICAL,
                          (struct view[]){tile, NO_TILE, NO_TILE});
        }
}

static void load_values(struct graph *g, int k)
{
    load_column(g, PLANE_LOWER, k);
}

static void load_factors(struct graph *g, int k)
{
    load_column(g, PLANE_L, k);
}

static void deliver_result(struct graph *g, int k)
{
    deliver_column(g, PLANE_LOWER, k);
}

static void deliver_factors(struct graph *g, int k)
{
    deliver_column(g, PLANE_L, k);
}

void sv_graph_load(struct graph *g, enum plane lower)
{
    static const struct sweep values = {PHASE_FILL, .column = load_values, .join = load_values,
                                        .changes = OWN_PLANES},
                              factors = {PHASE_FILL, .column = load_factors, .join = sv_skip_column,
                                         .changes = FACTOR_PLANES};
    sv_sweep(g, lower == PLANE_LOWER ? &values : &factors);
}

void sv_graph_reread(struct graph *g)
{
    static const struct sweep reread = {PHASE_FILL, .column = reread_column,
                                        .join = sv_skip_column};
    sv_sweep(g, &reread);
}

void sv_graph_deliver(struct graph *g, enum plane lower)
{
    static const struct sweep result = {PHASE_INVERT, .column = deliver_result,
                                        .join = sv_skip_column, .reads = OWN_PLANES},
                              factors = {PHASE_INVERT, .column = deliver_factors,
                                         .join = sv_skip_column, .reads = FACTOR_PLANES};
    sv_sweep(g, lower == PLANE_LOWER ? &result : &factors);
}
