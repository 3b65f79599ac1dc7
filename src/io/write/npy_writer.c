/* NumPy's .npy, in Fortran order. A matrix is written dense, with both triangles. */
#include "io/write/npy_writer.h"

#include <stdlib.h>
#include <string.h>

#include "io/files/bytes.h"
#include "io/read/array.h"
#include "io/write/blocks.h"
#include "io/write/expand.h"
#include "io/write/writers.h"

struct npy_header npy_header(const char *type, bool is_fortran, int rank, const int64_t *shape)
{
    struct npy_header header;
    char *end = header.bytes + NPY_HEADER_BYTES;
    char *c = bytes_copy(header.bytes, ARRAY_MAGIC "\1\0", ARRAY_MAGIC_BYTES + 2);
    c = bytes_store(c, 2, end - (c + 2));
    c += snprintf(c, end - c, "{'descr': '%c%s', 'fortran_order': %s, 'shape': (",
                  BYTES_ARE_BIG_ENDIAN ? '>' : '<', type, is_fortran ? "True" : "False");
    for (int axis = 0; axis < rank; axis++)
        c += snprintf(c, end - c, "%" PRId64 ",", shape[axis]);
    snprintf(c, end + 1 - c, "%-*s\n", (int)(end - c - 1), ")}");
    return header;
}

struct npy_header npy_vectors_header(const struct io_vectors *vectors)
{
    bool has_many = vectors->cols != 1;
    return npy_header(npy_type(vectors->is_complex), has_many, has_many ? 2 : 1,
                      (int64_t[]){vectors->rows, vectors->cols});
}

static bool write_vectors(const struct sink *sink, const struct io_vectors *vectors)
{
    return sink_write(sink, npy_vectors_header(vectors).bytes, NPY_HEADER_BYTES) &&
           sink_write(sink, vectors->values,
                      vectors->rows * vectors->cols * scalar_bytes(vectors->is_complex));
}

static void conjugate_row(const struct expanded *full, const struct io_matrix *matrix, int64_t row,
                          double *out)
{
    const bool is_complex = matrix->is_complex;
    memset(out, 0, matrix->structure.size * scalar_bytes(is_complex));
    for (int64_t k = full->row_start[row]; k < full->row_start[row + 1]; k++)
        scalar_set(out, is_complex, full->cols[k], conj(scalar_get(full->values, is_complex, k)));
}

static bool write_sparse(const struct sink *sink, const struct io_matrix *matrix)
{
    int64_t size = matrix->structure.size;
    bool is_complex = matrix->is_complex;
    struct expanded full = {0};
    double *column = NULL;
    bool ok = (matrix->is_general || expanded_create(&full, matrix, &sink->context)) &&
              (column = io_allocate(&sink->context, size, scalar_bytes(is_complex)));
    for (int64_t col = 0; ok && col < size; col++) {
        if (matrix->is_general)
            io_read_rectangle(matrix, 0, col, size, 1, column, size);
        else
            conjugate_row(&full, matrix, col, column);
        ok = sink_write(sink, column, size * scalar_bytes(is_complex));
    }
    free(column);
    expanded_free(&full);
    return ok;
}

static bool place_columns(const struct sink *sink, const struct block *block, struct row_range rows,
                          struct row_range cols)
{
    int64_t size = block->matrix->structure.size;
    int64_t bytes = (int64_t)scalar_bytes(block->panel.is_complex);
    for (int64_t col = cols.start; col < cols.start + cols.count; col++) {
        if (!sink_seek(sink, NPY_HEADER_BYTES + (rows.start + col * size) * bytes))
            return false;
        for (int64_t row = rows.start; row < rows.start + rows.count; row++) {
            double complex value = block_entry(block, row, col);
            if (!sink_write(sink, &value, bytes)) /* the real part comes first */
                return false;
        }
    }
    return true;
}

static bool place_block(const struct sink *sink, const struct block *block, const void *unused)
{
    (void)unused;
    struct row_range rows = {block->row, block->panel.rows}, cols = {block->col, block->panel.cols};
    return place_columns(sink, block, rows, cols) &&
           (block->row == block->col || block->matrix->is_general ||
            place_columns(sink, block, cols, rows));
}

static bool write_matrix(const struct sink *sink, const struct io_matrix *matrix)
{
    int64_t size = matrix->structure.size;
    double bytes = (double)size * (double)size * (double)scalar_bytes(matrix->is_complex);
    struct npy_header header =
        npy_header(npy_type(matrix->is_complex), true, 2, (int64_t[]){size, size});
    if (!sink_extend(sink, NPY_HEADER_BYTES + bytes) ||
        !sink_write(sink, header.bytes, NPY_HEADER_BYTES))
        return false;
    return matrix->read_block ? blocks_visit(sink, matrix, place_block, NULL)
                              : write_sparse(sink, matrix);
}

const struct writer npy_writer = {".npy", write_vectors, write_matrix};
