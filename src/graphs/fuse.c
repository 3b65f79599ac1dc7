/* A small column of a bundle is one call of a fused kernel, in place of one for each tile. */
#include "graphs/vocabulary.h"

/* More go faster through the products of the tiles' kernels, unless the column is very narrow. */
enum { MAX_FUSED_VECTORS = 4, NARROW_COLUMN = 8 };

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

static void emit_fused(struct graph *g, enum kernel_op op, int k, int tiles,
                       const struct view *operands)
{
    const struct operation operation = {.op = op,
                                        .m = operands->rows,
                                        .n = operands->cols,
                                        .k = g->vectors,
                                        .column = k,
                                        .tiles = tiles};
    g->sink->emit(g->sink, operands->datum->owner, &operation, PRIORITY_CRITICAL, operands);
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
    emit_fused(g, op, k, tiles, operands);
    return true;
}

bool sv_fuse_with_vectors(struct graph *g, enum kernel_op op, int k)
{
    struct view operands[1 + MAX_PIECES];
    int tiles;
    if (!find_panel(g, k, operands, &tiles) ||
        (g->vectors > MAX_FUSED_VECTORS && operands->cols > NARROW_COLUMN))
        return false;
    const struct tile *tile = g->plan->tiles + diagonal_tile(g->plan, k);
    for (int t = 0; t <= tiles; t++)
        operands[1 + t] = column_vectors(g, tile[t].row, tile[t].rows);
    emit_fused(g, op, k, tiles, operands);
    return true;
}
