#include "io/write/lines.h"

#include "io/text/decimal.h"
#include "io/write/blocks.h"

int64_t lines_count(const struct io_matrix *matrix)
{
    const struct structure *structure = &matrix->structure;
    if (!matrix->read_block)
        return matrix->sparse.col_start[structure->size];
    const int64_t n = structure->n, a = structure->a;
    int64_t count = a * (a + 1) / 2 + (structure->size - a) * a;
    for (int64_t j = 0; j < n; j++) {
        const int64_t b = block_size(structure, j);
        count += b * (b + 1) / 2 + (j + 1 < n ? b * block_size(structure, j + 1) : 0);
    }
    return matrix->is_general ? 2 * count - structure->size : count;
}

bool lines_write_one(const struct sink *sink, int64_t row, int64_t col, double complex value,
                     bool is_complex, char separator)
{
    char line[4 * (DECIMAL_LONGEST + 1)];
    char *end = decimal_print_whole(line, row + 1);
    *end++ = separator;
    end = decimal_print_whole(end, col + 1);
    *end++ = separator;
    end = decimal_print(end, creal(value));
    if (is_complex) {
        *end++ = separator;
        end = decimal_print(end, cimag(value));
    }
    *end++ = '\n';
    return sink_write(sink, line, end - line);
}

static bool write_block(const struct sink *sink, const struct block *block, const void *separator)
{
    const struct panel *panel = &block->panel;
    const bool is_triangle = block->row == block->col && !block->matrix->is_general;
    for (int64_t j = 0; j < panel->cols; j++)
        for (int64_t i = is_triangle ? j : 0; i < panel->rows; i++)
            if (!lines_write_one(sink, block->row + i, block->col + j, panel_get(panel, i, j),
                                 panel->is_complex, *(const char *)separator))
                return false;
    return true;
}

bool lines_write(const struct sink *sink, const struct io_matrix *matrix, char separator)
{
    if (matrix->read_block)
        return blocks_visit(sink, matrix, write_block, &separator);
    const struct io_sparse *sparse = &matrix->sparse;
    bool is_complex = matrix->is_complex;
    for (int64_t col = 0; col < matrix->structure.size; col++)
        for (int64_t k = sparse->col_start[col]; k < sparse->col_start[col + 1]; k++)
            if (!lines_write_one(sink, sparse->rows[k], col,
                                 scalar_get(sparse->values, is_complex, k), is_complex, separator))
                return false;
    return true;
}
