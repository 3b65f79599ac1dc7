#include "dense.h"

#include <cblas.h>
#include <lapacke.h>
#include <math.h>

static struct block {
    struct block *next;
    max_align_t values[];
} * blocks;

void *dense_array(size_t count, size_t size)
{
    struct block *block = test_array(sizeof *block + count * size, 1);
    block->next = blocks;
    blocks = block;
    return block->values;
}

void free_dense(void)
{
    for (struct block *block; (block = blocks);) {
        blocks = block->next;
        free(block);
    }
}

struct dense zeros(int rows, int cols)
{
    /* OpenBLAS's complex kernels read a little beyond their operands. */
    return (struct dense){rows, cols,
                          dense_array((size_t)rows * (cols + 1), sizeof(double complex))};
}

struct dense identity(int order)
{
    const struct dense x = zeros(order, order);
    for (int i = 0; i < order; i++)
        *at(x, i, i) = 1;
    return x;
}

struct dense random_dense(uint64_t *seed, serinv_type type, int rows, int cols)
{
    const struct dense x = zeros(rows, cols);
    for (int i = 0; i < rows * cols; i++)
        x.values[i] = round_scalar(type, random_scalar(seed, type));
    return x;
}

struct dense columns_of(struct dense x, int first, int count)
{
    return (struct dense){x.rows, count, at(x, 0, first)};
}

struct dense part(struct dense x, int row, int col, int rows, int cols)
{
    const struct dense y = zeros(rows, cols);
    for (int j = 0; j < cols; j++)
        for (int i = 0; i < rows; i++)
            *at(y, i, j) = *at(x, row + i, col + j);
    return y;
}

struct dense adjoint(struct dense x)
{
    const struct dense y = zeros(x.cols, x.rows);
    for (int j = 0; j < x.cols; j++)
        for (int i = 0; i < x.rows; i++)
            *at(y, j, i) = conj(*at(x, i, j));
    return y;
}

struct dense times(struct dense x, struct dense y)
{
    const struct dense z = zeros(x.rows, y.cols);
    if (x.rows > 0 && x.cols > 0 && y.cols > 0)
        cblas_zgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, z.rows, z.cols, x.cols,
                    &(double complex){1}, x.values, x.rows, y.values, y.rows, &(double complex){0},
                    z.values, z.rows);
    return z;
}

struct dense plus(struct dense x, double factor, struct dense y)
{
    const struct dense z = zeros(x.rows, x.cols);
    for (int j = 0; j < x.cols; j++)
        for (int i = 0; i < x.rows; i++)
            *at(z, i, j) = *at(x, i, j) + factor * *at(y, i, y.cols > 1 ? j : 0);
    return z;
}

struct dense inverse_of(struct dense x, double *logdet, double complex *phase)
{
    const int n = x.rows;
    const struct dense lu = part(x, 0, 0, n, n), inverse = identity(n);
    int *swaps = dense_array(n, sizeof *swaps);
    expect(n == 0 || LAPACKE_zgesv_work(LAPACK_COL_MAJOR, n, n, lu.values, n, swaps, inverse.values,
                                        n) == 0,
           "LAPACK finds a matrix singular");
    double complex logarithm = 0;
    for (int i = 0; i < n; i++)
        logarithm += clog(swaps[i] == i + 1 ? *at(lu, i, i) : -*at(lu, i, i));
    if (logdet)
        *logdet = creal(logarithm);
    if (phase)
        *phase = cexp(cimag(logarithm) * I);
    return inverse;
}

bool try_stable_inverse(struct dense x, struct dense *inverse, double *logdet)
{
    const int n = x.rows;
    const struct dense qr = part(x, 0, 0, n, n);
    *inverse = identity(n);
    if (LAPACKE_zgels(LAPACK_COL_MAJOR, 'N', n, n, n, qr.values, n, inverse->values, n) != 0)
        return false;
    *logdet = 0;
    for (int i = 0; i < n; i++)
        *logdet += log(cabs(*at(qr, i, i)));
    return true;
}

/* NaN if any entry is. */
double largest_entry(struct dense x)
{
    double largest = 0;
    for (int i = 0; i < x.rows * x.cols && !isnan(largest); i++)
        if (!(cabs(x.values[i]) <= largest))
            largest = cabs(x.values[i]);
    return largest;
}

void *narrowed(serinv_type type, struct dense x)
{
    void *values = dense_array((size_t)x.rows * x.cols, type_bytes(type));
    for (int i = 0; i < x.rows * x.cols; i++)
        set_scalar(type, values, i, x.values[i]);
    return values;
}

struct dense widened(serinv_type type, const void *values, int rows, int cols)
{
    const struct dense x = zeros(rows, cols);
    for (int i = 0; i < rows * cols; i++)
        x.values[i] = get_scalar(type, values, i);
    return x;
}

struct dense rounded(serinv_type type, struct dense x)
{
    return widened(type, narrowed(type, x), x.rows, x.cols);
}

static void set_index(void *array, int bits, int64_t place, int64_t index)
{
    if (bits == 32)
        ((int32_t *)array)[place] = (int32_t)index;
    else
        ((int64_t *)array)[place] = index;
}

serinv_operand random_operand(uint64_t *seed, serinv_type type, int base, struct dense x)
{
    const serinv_format format = random_int(seed, SERINV_CSC, SERINV_DENSE);
    const int bits = random_int(seed, 1, 2) * 32;
    const bool by_rows = format == SERINV_CSR || format == SERINV_DENSE;
    const int lines = by_rows ? x.rows : x.cols, length = by_rows ? x.cols : x.rows;
    const size_t room = 2 * (size_t)lines * length + lines + 1;
    void *outer = dense_array(room, bits / 8), *inner = dense_array(room, bits / 8),
         *values = dense_array(room, type_bytes(type));
    int64_t count = 0;
    for (int line = 0; line < lines; line++) {
        if (format != SERINV_COO)
            set_index(outer, bits, line, count + base);
        for (int i = length - 1; i >= 0; i--) {
            const double complex value = by_rows ? *at(x, line, i) : *at(x, i, line);
            if (format == SERINV_DENSE) {
                set_scalar(type, values, (int64_t)line * length + i, value);
                continue;
            }
            const int copies =
                value == 0 ? random_int(seed, 0, 500) == 0 : 1 + (random_int(seed, 0, 7) == 0);
            for (int copy = 0; copy < copies; copy++, count++) {
                if (format == SERINV_COO)
                    set_index(outer, bits, count, line + base);
                set_index(inner, bits, count, i + base);
                set_scalar(type, values, count, value / copies);
            }
        }
    }
    if (format != SERINV_COO)
        set_index(outer, bits, lines, count + base);
    return (serinv_operand){
        x.rows, format, bits, count, by_rows ? outer : inner, by_rows ? inner : outer, values};
}
