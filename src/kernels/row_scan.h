/*
 * The scan of struct scan, for the BLAS and the native templates alike. Its weights are real, so a
 * complex tile is a real one of twice the height.
 */
#include <stdint.h>
#include <string.h>

#include "kernels/scalar.h"

#define SCAN_BYTES (VECTOR_BITS / 8)

typedef real reals __attribute__((vector_size(SCAN_BYTES)));
typedef PASTE(int, SCALAR_BITS, _t) real_bits __attribute__((vector_size(SCAN_BYTES)));

enum {
    REALS = SCAN_BYTES / sizeof(real),
    SCAN_PARTS = SCALAR_COMPLEX ? 2 : 1,
    SCAN_STRIP = 4, /* vectors whose sums stay in registers */
    SCAN_BAND = 16, /* columns that pass through them */
};

struct totals {
    reals first, second, largest;
};

/* The first `count` lanes, and zeros. */
INLINE reals load_reals(const real *from, int count)
{
    reals x = {0};
    if (count >= REALS)
        memcpy(&x, from, sizeof x);
    else
        for (int lane = 0; lane < count; lane++)
            x[lane] = from[lane];
    return x;
}

INLINE void add_terms(struct totals *totals, reals x, reals first, reals second)
{
    const reals term = x * first, size = (reals)((real_bits)term & ~(real_bits)(-(reals){0}));
    const real_bits wins = size > totals->largest;
    totals->first += term;
    totals->second += x * second;
    totals->largest = (reals)(((real_bits)size & wins) | ((real_bits)totals->largest & ~wins));
}

/* `count` is for the last vector. The results have room for whole ones. */
INLINE void scan_strip(const struct scan *scan, int top, int vectors, int count, int first, int end)
{
    reals *const out[] = {(reals *)scan->sums[0] + top, (reals *)scan->sums[1] + top,
                          (reals *)scan->largest + top};
    struct totals totals[SCAN_STRIP] = {0};
    UNROLLED_FOR (int v = 0; v < vectors; v++)
        if (first > 0)
            totals[v] = (struct totals){out[0][v], out[1][v], out[2][v]};
    for (int j = first; j < end; j++) {
        const real *x = (const real *)scan->tile + at(0, j, scan->ld * SCAN_PARTS);
        UNROLLED_FOR (int v = 0; v < vectors; v++)
            add_terms(&totals[v], load_reals(x + at(0, top + v, REALS), count),
                      ((const real *)scan->weights[0])[j] - (reals){0},
                      ((const real *)scan->weights[1])[j] - (reals){0});
    }
    UNROLLED_FOR (int v = 0; v < vectors; v++) {
        out[0][v] = totals[v].first;
        out[1][v] = totals[v].second;
        out[2][v] = totals[v].largest;
    }
}

static void scan_rows(const struct scan *scan)
{
    const int length = scan->rows * SCAN_PARTS, whole = length / REALS;
    for (int first = 0; first < scan->cols; first += SCAN_BAND) {
        const int end = first + SCAN_BAND < scan->cols ? first + SCAN_BAND : scan->cols;
        int top = 0;
        for (; top + SCAN_STRIP <= whole; top += SCAN_STRIP)
            scan_strip(scan, top, SCAN_STRIP, REALS, first, end);
        for (; top < whole; top++)
            scan_strip(scan, top, 1, REALS, first, end);
        if (length % REALS)
            scan_strip(scan, top, 1, length % REALS, first, end);
    }
}

/* Of a complex column the odd lanes have the imaginary parts, which the weights conjugate. */
static void scan_columns(const struct scan *scan)
{
    const int length = scan->rows * SCAN_PARTS;
    real *first = scan->weights[0], *second = scan->weights[1];
    for (ptrdiff_t i = (SCALAR_COMPLEX ? scan->rows : 0) - 1; i >= 0; i--) {
        first[2 * i + 1] = -(first[2 * i] = first[i]);
        second[2 * i + 1] = -(second[2 * i] = second[i]);
    }
    for (int j = 0; j < scan->cols; j++) {
        const real *x = (const real *)scan->tile + at(0, j, scan->ld * SCAN_PARTS);
        struct totals totals = {0};
        int i = 0;
        for (; i + REALS <= length; i += REALS)
            add_terms(&totals, load_reals(x + i, REALS), load_reals(first + i, REALS),
                      load_reals(second + i, REALS));
        if (i < length)
            add_terms(&totals, load_reals(x + i, length - i), load_reals(first + i, length - i),
                      load_reals(second + i, length - i));
        UNROLLED_FOR (int part = 0; part < SCAN_PARTS; part++) {
            real sums[] = {0, 0}, largest = 0;
            UNROLLED_FOR (int lane = part; lane < REALS; lane += SCAN_PARTS) {
                sums[0] += totals.first[lane];
                sums[1] += totals.second[lane];
                largest = totals.largest[lane] > largest ? totals.largest[lane] : largest;
            }
            const ptrdiff_t place = at(part, j, SCAN_PARTS);
            ((real *)scan->sums[0])[place] = sums[0];
            ((real *)scan->sums[1])[place] = sums[1];
            ((real *)scan->largest)[place] = largest;
        }
    }
}

static void scan_tile(const struct scan *scan)
{
    (scan->adjoint ? scan_columns : scan_rows)(scan);
}
