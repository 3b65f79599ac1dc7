/* Dense complex algebra for references, and its way to the library's operands. */
#ifndef SERINV_TESTS_DENSE_H
#define SERINV_TESTS_DENSE_H

#include "expect.h"
#include "pattern.h"

/* Column-major. All that these functions allocate lives until free_dense. */
struct dense {
    int rows, cols;
    double complex *values;
};

void *dense_array(size_t count, size_t size);
void free_dense(void);

static inline double complex *at(struct dense x, int i, int j)
{
    return &x.values[i + (size_t)j * x.rows];
}

struct dense zeros(int rows, int cols);
struct dense identity(int order);
struct dense random_dense(uint64_t *seed, serinv_type type, int rows, int cols);
struct dense columns_of(struct dense x, int first, int count);
struct dense part(struct dense x, int row, int col, int rows, int cols);
struct dense adjoint(struct dense x);
struct dense times(struct dense x, struct dense y);

/* x + factor y. A single column of y is added to each of x's. */
struct dense plus(struct dense x, double factor, struct dense y);

/* By LAPACK's LU factorization, which also gives log |det| and the phase unless they are NULL. */
struct dense inverse_of(struct dense x, double *logdet, double complex *phase);

/* By QR, since partial pivoting too is unstable on a cyclic band. False if x is singular. */
bool try_stable_inverse(struct dense x, struct dense *inverse, double *logdet);

double largest_entry(struct dense x);

/* To and from the arrays of a type. */
void *narrowed(serinv_type type, struct dense x);
struct dense widened(serinv_type type, const void *values, int rows, int cols);
struct dense rounded(serinv_type type, struct dense x);

/* In a random format and index width, with some entries split in two. */
serinv_operand random_operand(uint64_t *seed, serinv_type type, int base, struct dense x);

#endif
