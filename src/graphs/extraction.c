/* Takes results out of a column as soon as it is finished, so that its tiles may then go. */
#include "graphs/vocabulary.h"
#include "plan/pattern.h"

static void export_column(struct graph *g, int op, int k)
{
    for (int64_t t = diagonal_tile(g->plan, k); t < end_tile(g->plan, k); t++) {
        const struct view tile = tile_view(g, t, k);
        consume(g, tile.datum->owner, op, k, t, tile, NO_TILE);
    }
}

void sv_report_factor(struct graph *g, int k)
{
    if (g->policy.retention == RETAIN_IN_ARRAYS)
        export_column(g, HOST_EXPORT_FACTOR, k);
}

static void check_column(struct graph *g, int k)
{
    for (int64_t t = diagonal_tile(g->plan, k); t < end_tile(g->plan, k); t++) {
        const struct view x = tile_view(g, t, k);
        if (g->plan->tiles[t].in_a) {
            produce(g, HOST_FILL, k, t, workspace(g, t, k));
            consume(g, x.datum->owner, HOST_CHECK, k, t, x, workspace(g, t, k));
        }
    }
}

/* A parcel at a time: so a bundle's, once its first column is inverted. */
static void extract_run(struct graph *g, struct datum *data, const struct run *run)
{
    const int k = run->first;
    for (int i = 0; i < end_parcel(g->plan, run) - run->first_parcel; i++) {
        const int64_t t = diagonal_tile(g->plan, k) + i;
        struct view x = tile_view(g, t, k);
        x.datum = &data[run->first_parcel + i];
        if (i == 0 || (g->policy.extracts_pattern && g->plan->tiles[t].in_a) ||
            (g->wanted && has_entries(g->wanted, t)))
            consume(g, x.datum->owner, HOST_EXTRACT, k, t, x, NO_TILE);
    }
}

void sv_graph_extract(struct graph *g)
{
    for (const struct run *run = g->plan->runs; run < g->plan->runs + g->plan->run_count; run++) {
        sv_enter(g, PHASE_INVERT, &g->plan->fronts[run->front]);
        extract_run(g, inverse_data(g), run);
    }
}

void sv_report_inverse(struct graph *g, int k)
{
    if (g->policy.retention == RETAIN_IN_ARRAYS)
        export_column(g, HOST_EXPORT_INVERSE, k);
    else if (k == run_of(g->plan, k)->first)
        extract_run(g, g->data, run_of(g->plan, k));
    if (g->policy.verifies)
        check_column(g, k);
}
