/* Moves tiles between their owners and the ranks whose arrays hold their blocks. */
#include "graphs/steps.h"

/* The rank whose slice has the tile's block column, or -1 for the tip, which all ranks hold. */
static int holder_of(const struct plan *plan, const int64_t *slices, int64_t t, int k)
{
    const int64_t position =
        smaller(plan->columns[k].position, plan->columns[plan->tiles[t].row].position);
    const int64_t block = block_at(&plan->structure, position);
    return block == plan->structure.n ? -1 : (int)last_not_above(slices, plan->layout.ranks, block);
}

static void import_tile(struct graph *g, int holder, int64_t t, int k)
{
    const struct view tile = tile_view(g, t, k);
    if (!g->plan->tiles[t].in_a) {
        zero(g, k, tile);
    } else if (holder < 0 || holder == tile.datum->owner) {
        fill(g, k, t, FOLDED, 0, tile);
    } else {
        struct datum datum;
        const struct view read = temporary(&datum, holder, tile);
        fill(g, k, t, FOLDED, 0, read);
        add(g, k, read, 0, tile);
        drop(g, &datum);
    }
}

/* A tile of a bundle is first copied out, so that the whole chunk is not sent. */
static void export_tile(struct graph *g, int holder, int64_t t, int k)
{
    struct view tile = tile_view(g, t, k);
    if (!g->plan->tiles[t].in_a)
        return;
    struct datum datum = {0};
    if (!is_whole(&tile) && holder != tile.datum->owner) {
        const struct view alone = temporary(&datum, tile.datum->owner, tile);
        add(g, k, tile, 0, alone);
        tile = alone;
    }
    for (int rank = holder < 0 ? 0 : holder;
         rank < (holder < 0 ? g->plan->layout.ranks : holder + 1); rank++)
        sv_extract(g, rank, k, t, 1, tile, NO_TILE);
    drop(g, &datum);
}

static bool is_bundle_local(const struct graph *g, const int64_t *slices, const struct run *run)
{
    for (int k = run->first; run->is_packed && k < run->end; k++)
        for (int64_t t = diagonal_tile(g->plan, k); t < end_tile(g->plan, k); t++)
            if (g->plan->tiles[t].in_a &&
                holder_of(g->plan, slices, t, k) != g->planes[PLANE_LOWER][run->first_chunk].owner)
                return false;
    return run->is_packed;
}

static void move_run(struct graph *g, const int64_t *slices, const struct run *run, bool imports)
{
    const struct plan *plan = g->plan;
    if (is_bundle_local(g, slices, run)) {
        if (imports)
            sv_fill_chunk(g, PLANE_LOWER, run->first_chunk);
        else if (g->planes[PLANE_LOWER][run->first_chunk].owner == g->sink->rank)
            sv_emit_run(g, run);
        return;
    }
    for (int k = run->first; k < run->end; k++)
        for (int64_t t = diagonal_tile(plan, k); t < end_tile(plan, k); t++)
            (imports ? import_tile : export_tile)(g, holder_of(plan, slices, t, k), t, k);
}

static void move_tiles(struct graph *g, const int64_t *slices, bool imports)
{
    const struct plan *plan = g->plan;
    g->sink->transfer = imports ? TRANSFER_ONCE : TRANSFER_LATE;
    for (int step = 0; step < plan->all_runs; step++) {
        const struct run *run = &plan->runs[plan->schedule[step]];
        if (is_cb(plan, run))
            continue;
        enter_run(g, run);
        move_run(g, slices, run, imports);
        g->sink->steps++;
    }
}

void sv_graph_import(struct graph g, const int64_t *slices)
{
    move_tiles(&g, slices, true);
}

void sv_graph_export(struct graph g, const int64_t *slices)
{
    set_sweep(&g, g.sweeps[MAIN_SWEEP] = &sv_extract_result);
    move_tiles(&g, slices, false);
}
