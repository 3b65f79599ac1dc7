#include "io/matrices/hermitian.h"

#include "io/text/decimal.h"

#define REMEDY "; --symmetrize would use (A + A^H)/2, and --general A as it is"

struct scalar_text {
    char text[2 * DECIMAL_LONGEST + 3];
};

static struct scalar_text scalar_text(double complex value)
{
    struct scalar_text shown = {{0}};
    char *end = decimal_print(shown.text, creal(value));
    if (cimag(value) != 0) {
        *end++ = cimag(value) < 0 ? '-' : '+';
        *decimal_print(end, fabs(cimag(value))) = 'i';
    }
    return shown;
}

void hermitian_compare(struct mirror_pair *worst, struct mirror_pair pair, double row_diagonal,
                       double col_diagonal)
{
    double scale = sqrt(fabs(row_diagonal)) * sqrt(fabs(col_diagonal));
    scale = fmax(scale, fmax(cabs(pair.lower), cabs(pair.upper)));
    pair.error = cabs(pair.lower / scale - conj(pair.upper) / scale);
    if (pair.error > worst->error)
        *worst = pair;
}

bool hermitian_check_pair(const struct io_context *context, const struct mirror_pair *worst)
{
    if (worst->error <= HERMITIAN_TOLERANCE)
        return true;
    if (worst->row == worst->col)
        return io_refuse(
            context, "not Hermitian: the diagonal entry (%" PRId64 ", %" PRId64 ") is %s" REMEDY,
            worst->row, worst->col, scalar_text(worst->lower).text);
    bool is_real = cimag(worst->lower) == 0 && cimag(worst->upper) == 0;
    return io_refuse(context,
                     "not %s: entry (%" PRId64 ", %" PRId64 ") is %s, but entry (%" PRId64
                     ", %" PRId64 ") is %s" REMEDY,
                     is_real ? "symmetric" : "Hermitian", worst->row, worst->col,
                     scalar_text(worst->lower).text, worst->col, worst->row,
                     scalar_text(worst->upper).text);
}

bool hermitian_check_shape(const struct io_context *context, int64_t rows, int64_t cols)
{
    if (rows != cols)
        return io_refuse(context, "the matrix is %" PRId64 " x %" PRId64 ", not square", rows,
                         cols);
    return rows > 0 || io_refuse(context, "the matrix has no rows");
}

bool hermitian_check_size(const struct io_context *context, int64_t rows, int64_t size_of_a)
{
    return rows == size_of_a ||
           io_refuse(context, "has %" PRId64 " rows, but the matrix has %" PRId64, rows, size_of_a);
}

bool hermitian_check_diagonal(const struct io_context *context, int64_t row, double value)
{
    return value > 0 || context->spares_diagonal ||
           io_fail(context, IO_NOT_POSITIVE,
                   "not positive definite: the diagonal entry of row %" PRId64 " is %s", row,
                   value == 0 ? "missing or zero" : scalar_text(value).text);
}
