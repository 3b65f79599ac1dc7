/* Measures and perturbs a general matrix's tiles. See tiles/measures.h. */
#include "graphs/vocabulary.h"

static void measure(struct graph *g, int op, int k, int64_t t, enum plane lower, bool is_pair)
{
    const struct view tile = plane_view(g, lower, t, k);
    consume(g, tile.datum->owner, op, k, t, tile,
            is_pair ? plane_view(g, lower + 1, t, k) : NO_TILE);
}

static void measure_recurrence(struct graph *g, int k)
{
    const int64_t kk = diagonal_tile(g->plan, k);
    measure(g, HOST_MEASURE_RESULT, k, kk, PLANE_LOWER, false);
    for (int64_t t = kk + 1; t < end_tile(g->plan, k); t++)
        measure(g, HOST_MEASURE_FACTORS, k, t, PLANE_L, true);
}

static void measure_result(struct graph *g, int k)
{
    const int64_t kk = diagonal_tile(g->plan, k);
    for (int64_t t = kk; t < end_tile(g->plan, k); t++)
        if (g->plan->tiles[t].in_a)
            measure(g, HOST_MEASURE_RESULT, k, t, PLANE_LOWER, t > kk && !g->sign);
}

const struct sweep sv_recurrence_measures = {PHASE_INVERT, .column = measure_recurrence,
                                             .join = sv_skip_column,
                                             .reads = OWN_PLANES | FACTOR_PLANES};

const struct sweep sv_result_measures = {PHASE_INVERT, .column = measure_result,
                                         .join = sv_skip_column, .reads = OWN_PLANES};

void sv_perturb(struct graph *g, int k, struct view c)
{
    const struct formula formula = {
        .op = HOST_PERTURB, .beta = 1, .m = c.rows, .n = c.cols, .column = k};
    g->sink->emit(g->sink, c.datum->owner, &formula, URGENCY_NEXT,
                  (struct view[]){NO_TILE, NO_TILE, c});
}
