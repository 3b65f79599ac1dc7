/* Text and CSV, with no heading: vectors one row a line, and matrices as triplets. */
#include "io/matrices/panel.h"
#include "io/text/decimal.h"
#include "io/write/lines.h"
#include "io/write/writers.h"

/* A complex number is one field, like 1+2j, so that it cannot be taken for two columns. */
static bool write_field(const struct sink *sink, double complex value, bool is_complex, char ending)
{
    char field[2 * DECIMAL_LONGEST + 3];
    char *end = decimal_print(field, creal(value));
    if (is_complex) {
        *end++ = signbit(cimag(value)) ? '-' : '+';
        end = decimal_print(end, fabs(cimag(value)));
        *end++ = 'j';
    }
    *end++ = ending;
    return sink_write(sink, field, end - field);
}

static bool write_rows(const struct sink *sink, const struct io_vectors *vectors, char separator)
{
    struct panel panel = panel_of(vectors);
    for (int64_t row = 0; row < panel.rows; row++)
        for (int64_t col = 0; col < panel.cols; col++)
            if (!write_field(sink, panel_get(&panel, row, col), panel.is_complex,
                             col + 1 < panel.cols ? separator : '\n'))
                return false;
    return true;
}

static bool write_txt_vectors(const struct sink *sink, const struct io_vectors *vectors)
{
    return write_rows(sink, vectors, ' ');
}

static bool write_csv_vectors(const struct sink *sink, const struct io_vectors *vectors)
{
    return write_rows(sink, vectors, ',');
}

static bool write_txt_matrix(const struct sink *sink, const struct io_matrix *matrix)
{
    return lines_write(sink, matrix, ' ');
}

static bool write_csv_matrix(const struct sink *sink, const struct io_matrix *matrix)
{
    return lines_write(sink, matrix, ',');
}

const struct writer txt_writer = {".txt", write_txt_vectors, write_txt_matrix};
const struct writer csv_writer = {".csv", write_csv_vectors, write_csv_matrix};
