/* Matrix Market. Vectors are in coordinate form too, because R reads no other. */
#include "io/matrices/panel.h"
#include "io/write/lines.h"
#include "io/write/writers.h"

static bool write_header(const struct sink *sink, bool is_complex, const char *symmetry,
                         int64_t rows, int64_t cols, int64_t count)
{
    char header[160];
    int length =
        snprintf(header, sizeof header,
                 "%%%%MatrixMarket matrix coordinate %s %s\n%" PRId64 " %" PRId64 " %" PRId64 "\n",
                 is_complex ? "complex" : "real", symmetry, rows, cols, count);
    return sink_write(sink, header, length);
}

static bool write_vectors(const struct sink *sink, const struct io_vectors *vectors)
{
    struct panel panel = panel_of(vectors);
    bool ok = write_header(sink, panel.is_complex, "general", panel.rows, panel.cols,
                           panel.rows * panel.cols);
    for (int64_t col = 0; ok && col < panel.cols; col++)
        for (int64_t row = 0; ok && row < panel.rows; row++)
            ok =
                lines_write_one(sink, row, col, panel_get(&panel, row, col), panel.is_complex, ' ');
    return ok;
}

static bool write_matrix(const struct sink *sink, const struct io_matrix *matrix)
{
    int64_t size = matrix->structure.size;
    const char *symmetry = matrix->is_general   ? "general"
                           : matrix->is_complex ? "hermitian"
                                                : "symmetric";
    return write_header(sink, matrix->is_complex, symmetry, size, size, lines_count(matrix)) &&
           lines_write(sink, matrix, ' ');
}

const struct writer mtx_writer = {".mtx", write_vectors, write_matrix};
