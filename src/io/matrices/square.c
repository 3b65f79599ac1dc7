#include "io/matrices/square.h"

#include <stdlib.h>

/* A tile of a block, with its mirror image transposed to lie over it. */
struct tile {
    int64_t row, col;
    struct panel direct, mirror;
    bool has_diagonals;
    double row_diagonal[SQUARE_TILE], col_diagonal[SQUARE_TILE];
};

static double *allocate_tile(const struct io_context *context, int64_t rows, int64_t cols)
{
    return io_allocate(context, smaller(rows, SQUARE_TILE) * smaller(cols, SQUARE_TILE),
                       sizeof(double complex));
}

static enum triangles triangles_in(const struct panel *tile, int64_t row, int64_t col)
{
    enum triangles found = NO_TRIANGLE;
    for (int64_t j = 0; j < tile->cols; j++)
        for (int64_t i = 0; i < tile->rows; i++)
            if (row + i != col + j && panel_get(tile, i, j) != 0)
                found |= row + i > col + j ? LOWER_TRIANGLE : UPPER_TRIANGLE;
    return found;
}

bool square_find_triangles(struct square *square, const struct io_context *context)
{
    int64_t size = square->size, tiles = (size + SQUARE_TILE - 1) / SQUARE_TILE;
    struct panel tile = {.is_complex = true, .values = allocate_tile(context, size, size)};
    bool ok = tile.values != NULL;
    square->triangles = NO_TRIANGLE;
    for (int64_t k = 0; ok && k < tiles * tiles && square->triangles != BOTH_TRIANGLES; k++) {
        int64_t row = k / tiles * SQUARE_TILE, col = k % tiles * SQUARE_TILE;
        tile.rows = tile.ld = smaller(SQUARE_TILE, size - row);
        tile.cols = smaller(SQUARE_TILE, size - col);
        ok = view_read(view_from(square->view, row, col), context, &tile);
        square->triangles |= ok ? triangles_in(&tile, row, col) : NO_TRIANGLE;
    }
    free(tile.values);
    return ok;
}

static bool read_diagonal(const struct square *square, const struct io_context *context,
                          int64_t first, int64_t count, double *diagonal)
{
    struct view view = view_from(square->view, first, first);
    view.row_step = view.col_step = view.row_step + view.col_step;
    return view_read(view, context, &(struct panel){count, 1, count, false, diagonal});
}

/* The diagonal is fetched only for a pair that would be the worst by its own size. */
static bool weigh_pair(const struct mirrored_block *block, const struct io_context *context,
                       struct tile *tile, int64_t i, int64_t j, struct mirror_pair pair,
                       struct mirror_pair *worst)
{
    double complex difference = pair.lower - conj(pair.upper);
    double distance = fabs(creal(difference)) + fabs(cimag(difference));
    if (distance <= worst->error * fabs(creal(pair.lower)))
        return true;
    if (!tile->has_diagonals && !(read_diagonal(&block->of_rows, context, tile->row,
                                                tile->direct.rows, tile->row_diagonal) &&
                                  read_diagonal(&block->of_cols, context, tile->col,
                                                tile->direct.cols, tile->col_diagonal)))
        return false;
    tile->has_diagonals = true;
    hermitian_compare(worst, pair, tile->row_diagonal[i], tile->col_diagonal[j]);
    return true;
}

/* A(row, col) is `here`. A triangle that the file leaves empty is filled in. */
static struct mirror_pair pair_of(enum triangles triangles, int64_t row, int64_t col,
                                  double complex here, double complex there)
{
    struct mirror_pair pair = {row, col, here, there, 0};
    if (row < col)
        pair = (struct mirror_pair){col, row, there, here, 0};
    if (triangles == LOWER_TRIANGLE && pair.upper == 0)
        pair.upper = conj(pair.lower);
    if (triangles == UPPER_TRIANGLE && pair.lower == 0)
        pair.lower = conj(pair.upper);
    return pair;
}

static bool reconcile_tile(const struct mirrored_block *block, const struct io_context *context,
                           struct tile *tile, struct mirror_pair *worst)
{
    const struct panel *direct = &tile->direct, *mirror = &tile->mirror;
    int64_t first_row = block->of_rows.first_row + tile->row;
    int64_t first_col = block->of_cols.first_row + tile->col;
    for (int64_t j = 0; j < direct->cols; j++) {
        for (int64_t i = 0; i < direct->rows; i++) {
            int64_t row = first_row + i, col = first_col + j;
            double complex here = panel_get(direct, i, j), there = panel_get(mirror, i, j);
            if (row != col && here == conj(there))
                continue;
            struct mirror_pair pair = pair_of(block->of_rows.triangles, row, col, here, there);
            if (!weigh_pair(block, context, tile, i, j, pair, worst))
                return false;
            if (row == col && !hermitian_check_diagonal(context, row, creal(here)))
                return false;
            double complex mean = hermitian_mean(pair.lower, pair.upper);
            panel_set(direct, i, j, row == col ? creal(here) : row > col ? mean : conj(mean));
        }
    }
    return true;
}

bool square_read(const struct mirrored_block *block, const struct io_context *context, int64_t row,
                 int64_t col, const struct panel *panel, struct mirror_pair *worst)
{
    double *scratch = allocate_tile(context, panel->rows, panel->cols);
    bool ok = scratch != NULL;
    for (int64_t j = 0; ok && j < panel->cols; j += SQUARE_TILE) {
        for (int64_t i = 0; ok && i < panel->rows; i += SQUARE_TILE) {
            struct tile tile;
            tile.row = row + i;
            tile.col = col + j;
            tile.has_diagonals = false;
            tile.direct = panel_part(panel, i, j, SQUARE_TILE, SQUARE_TILE);
            tile.mirror = (struct panel){tile.direct.rows, tile.direct.cols, tile.direct.rows,
                                         panel->is_complex, scratch};
            struct view mirrored = view_transposed(block->mirror);
            ok = view_read(view_from(block->direct, tile.row, tile.col), context, &tile.direct) &&
                 view_read(view_from(mirrored, tile.row, tile.col), context, &tile.mirror) &&
                 reconcile_tile(block, context, &tile, worst);
        }
    }
    free(scratch);
    return ok;
}
