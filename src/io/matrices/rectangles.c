/* Dense pieces of a general matrix, however it is held. */
#include "io/matrices/rectangles.h"

#include <string.h>

#include "io/matrices/panel.h"

int64_t sparse_place(const struct io_sparse *sparse, int64_t row, int64_t col)
{
    int64_t low = sparse->col_start[col], high = sparse->col_start[col + 1];
    while (low < high) {
        const int64_t middle = low + (high - low) / 2;
        if (sparse->rows[middle] < row)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static void scatter(const struct io_sparse *sparse, int64_t row, int64_t col,
                    const struct panel *panel)
{
    for (int64_t j = 0; j < panel->cols; j++) {
        memset(panel_part(panel, 0, j, panel->rows, 1).values, 0,
               panel->rows * scalar_bytes(panel->is_complex));
        const int64_t end = sparse_place(sparse, row + panel->rows, col + j);
        for (int64_t k = sparse_place(sparse, row, col + j); k < end; k++)
            panel_set(panel, sparse->rows[k] - row, j,
                      scalar_get(sparse->values, panel->is_complex, k));
    }
}

int io_read_rectangle(const struct io_matrix *matrix, int64_t row, int64_t col, int64_t rows,
                      int64_t cols, void *out, int64_t ld)
{
    if (!matrix->read_block) {
        scatter(&matrix->sparse, row, col,
                &(struct panel){rows, cols, ld, matrix->is_complex, out});
        return 0;
    }
    if (!matrix->is_promoted)
        return matrix->read_block(matrix->blocks, row, col, rows, cols, out, ld);
    /* Each real column starts where its complex one will. */
    const int failed = matrix->read_block(matrix->blocks, row, col, rows, cols, out, 2 * ld);
    for (int64_t j = 0; j < cols && !failed; j++)
        scalars_promote((double *)out + 2 * j * ld, rows);
    return failed;
}

void io_block_error(const struct io_matrix *matrix, struct io_error *error)
{
    *error = (struct io_error){IO_BAD_INPUT, "a block of the matrix could not be read"};
    if (matrix->explain)
        matrix->explain(matrix->blocks, error);
}
