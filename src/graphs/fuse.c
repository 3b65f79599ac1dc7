/* A small column of a bundle is one call of a fused kernel, in place of one for each tile. */
#include "graphs/vocabulary.h"

bool sv_is_fused(serinv_type type, int width, int64_t tiles, int64_t rows)
{
    return tiles <= MAX_FUSED_TILES && width + rows <= MAX_FUSED_ROWS &&
           fused_scalars(width, (int)rows) * scalar_bytes(type) <= (int64_t)KERNEL_SCRATCH_BYTES;
}

/* All the tiles of a bundle's column, which lie one under the other. */
static bool find_panel(const struct graph *g, int k, struct view *panel, int *tiles)
{
    const struct plan *plan = g->plan;
    if (!plan->layout.fuses || !run_of(plan, k)->is_packed)
        return false;
    const int64_t kk = diagonal_tile(plan, k), end = end_tile(plan, k);
    *panel = tile_view(g, kk, k);
    *tiles = (int)(end - kk - 1);
    for (int64_t t = kk + 1; t < end; t++)
        panel->rows += plan->tiles[t].rows;
    return sv_is_fused(plan->type, panel->cols, *tiles, panel->rows - panel->cols);
}

bool sv_fuse_with_square(struct graph *g, enum kernel_op op, int k)
{
    struct view operands[1 + MAX_PIECES], *piece = operands + 1;
    int tiles;
    if (!find_panel(g, k, operands, &tiles))
        return false;
    const struct tile *below = g->plan->tiles + diagonal_tile(g->plan, k) + 1;
    for (const struct tile *j = below; j < below + tiles; j++)
        for (const struct tile *i = j; i < below + tiles; i++)
            *piece++ = is_updated(g, j->row) ? tile_at(g, i->row, j->row, i->rows, j->rows)
                                             : (struct view){.rows = i->rows};
    const struct operation operation = {
        .op = op, .m = operands->rows, .n = operands->cols, .column = k, .tiles = tiles};
    g->sink->emit(g->sink, operands->datum->owner, &operation, PRIORITY_CRITICAL, operands);
    return true;
}
