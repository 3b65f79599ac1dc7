/* What sparse and dense inputs must both satisfy, and the messages when they do not. */
#ifndef SERINV_IO_MATRICES_HERMITIAN_H
#define SERINV_IO_MATRICES_HERMITIAN_H

#include "io/doubles.h"
#include "io/refusal.h"

/* A(row, col) and A(col, row), for row >= col, numbered as a message should show them. */
struct mirror_pair {
    int64_t row, col;
    double complex lower, upper;
    double error; /* their difference, relative to the scale */
};

/* The difference that rounding to single precision explains, relative to the scale. */
#define HERMITIAN_TOLERANCE 1e-5

/* The entry of (A + A^H) / 2 below the diagonal. Entries that agree are kept to the bit. */
static inline double complex hermitian_mean(double complex lower, double complex upper)
{
    return lower == conj(upper) ? lower : lower / 2 + conj(upper) / 2;
}

/* Keeps the worse pair. The scale is sqrt(A(row, row) A(col, col)), which bounds both entries. */
void hermitian_compare(struct mirror_pair *worst, struct mirror_pair pair, double row_diagonal,
                       double col_diagonal);

bool hermitian_check_pair(const struct io_context *context, const struct mirror_pair *worst);
bool hermitian_check_shape(const struct io_context *context, int64_t rows, int64_t cols);
bool hermitian_check_size(const struct io_context *context, int64_t rows, int64_t size_of_a);
bool hermitian_check_diagonal(const struct io_context *context, int64_t row, double value);

#endif
