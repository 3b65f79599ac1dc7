/*
 * Substitution with one panel of a bundle, for a set that has included lanes.h. The vectors lie row
 * by row, so a row is one scalar or a few registers, wherever the panel's indices point.
 */

enum {
    ROW_LANES = 512 / VECTOR_BITS, /* in a row of several vectors */
    ROW_SCALARS = ROW_LANES * LANES,
    ROWS_AT_ONCE = ROW_LANES * PARTS > 2 ? 2 : 4,
    COLUMNS_AT_ONCE = 4, /* for one vector */
};

/* ---- One vector ---- */

INLINE scalar row_times(int width, const scalar *l, ptrdiff_t ld, const scalar *x)
{
    scalar sum = times(l[0], x[0]);
    UNROLLED_FOR (int t = 1; t < width; t++)
        sum += times(l[t * ld], x[t]);
    return sum;
}

/* y -= L x, for `width` columns */
INLINE void subtract_columns(int width, int rows, const scalar *l, ptrdiff_t ld, const scalar *x,
                             scalar *y)
{
    int i = 0;
    for (; i + LANES <= rows; i += LANES) {
        lanes sum = {0};
        UNROLLED_FOR (int t = 0; t < width; t++)
            sum = add_product(sum, load_unordered(l + at(i, t, ld)), x + t);
        store_unordered(y + i, add_scaled(load_unordered(y + i), sum, -1));
    }
    for (; i < rows; i++)
        y[i] -= row_times(width, l + i, ld, x);
}

/*
 * A bundle's panels are consecutive, but memory serves four streams faster than one. So addresses
 * are cut into windows, and for each cache line of these columns this prefetches one of the next
 * window, from its quarters in turn. Long columns are such streams themselves.
 */
INLINE void prefetch_window(const scalar *columns, size_t scalars, bool backward)
{
    enum { STREAMS = 4, STEP = STREAMS * 64, WINDOW = 64 << 10, LONG = 8 << 10 };
    const size_t bytes = scalars * sizeof(scalar);
    /* Negated addresses rise in a backward sweep, so the streams always go upwards. */
    const uintptr_t first = (uintptr_t)columns, start = backward ? -(first + bytes) : first;
    for (uintptr_t step = start / STEP; bytes <= LONG && step < (start + bytes) / STEP; step++) {
        const uintptr_t next = step * STEP / WINDOW * WINDOW + WINDOW,
                        line =
                            (backward ? -(next + WINDOW) : next) + step * STEP % WINDOW / STREAMS;
        UNROLLED_FOR (size_t quarter = 0; quarter < WINDOW; quarter += WINDOW / STREAMS)
            __builtin_prefetch((const char *)columns + (ptrdiff_t)(line + quarter - first), 0, 2);
    }
}

/* Columns j to j + width. A narrow panel goes straight to its rows, and a wider one through y. */
INLINE void forward_columns(int width, int j, const struct kernel_call *call, scalar *y)
{
    const ptrdiff_t ld = call->lda;
    const scalar *l = (const scalar *)call->a + at(j, j, ld);
    scalar *all = call->c, *pivots = all + call->first_row + j, x[COLUMNS_AT_ONCE];
    prefetch_window(l - j, width * ld, false);
    UNROLLED_FOR (int t = 0; t < width; t++)
        pivots[t] = x[t] =
            (t ? pivots[t] - row_times(t, l + t, ld, x) : pivots[t]) * (1 / (real)l[at(t, t, ld)]);
    const int later = call->n - j, below = call->m - call->n;
    if (y) {
        subtract_columns(width, later - width, l + width, ld, x, pivots + width);
        subtract_columns(width, below, l + later, ld, x, y);
        return;
    }
    for (int i = 0; i < below; i++)
        all[call->rows[i]] -= row_times(width, l + width + i, ld, x);
}

/* sums += L^H y, for `width` columns */
INLINE void add_dots(int width, int rows, const scalar *l, ptrdiff_t ld, const scalar *y,
                     scalar *sums)
{
    int i = 0;
    if (rows >= 2 * LANES) {
        lanes dots[COLUMNS_AT_ONCE] = {0};
        for (; i + LANES <= rows; i += LANES) {
            const lanes right = load(y + i);
            UNROLLED_FOR (int t = 0; t < width; t++) {
                const lanes left = load(l + at(i, t, ld));
                dots[t].part[RE] += left.part[RE] * right.part[RE];
                if (SCALAR_COMPLEX) {
                    dots[t].part[RE] += left.part[IM] * right.part[IM];
                    dots[t].part[IM] +=
                        left.part[RE] * right.part[IM] - left.part[IM] * right.part[RE];
                }
            }
        }
        UNROLLED_FOR (int t = 0; t < width; t++)
            UNROLLED_FOR (int lane = 0; lane < LANES; lane++)
                sums[t] += get_lane(&dots[t], lane);
    }
    for (; i < rows; i++)
        UNROLLED_FOR (int t = 0; t < width; t++)
            sums[t] += times(conjugate(l[at(i, t, ld)]), y[i]);
}

INLINE void backward_columns(int width, int j, const struct kernel_call *call, const scalar *y)
{
    const ptrdiff_t ld = call->lda;
    const scalar *l = (const scalar *)call->a + at(j, j, ld);
    scalar *all = call->c, *x = all + call->first_row + j, sums[COLUMNS_AT_ONCE] = {0};
    prefetch_window(l - j, width * ld, true);
    const int later = call->n - j, below = call->m - call->n;
    if (y) {
        add_dots(width, below, l + later, ld, y, sums);
        add_dots(width, later - width, l + width, ld, x + width, sums);
    }
    for (int i = 0; !y && i < below; i++)
        add_dots(width, 1, l + width + i, ld, all + call->rows[i], sums);
    UNROLLED_FOR (int t = width - 1; t >= 0; t--) {
        x[t] = (x[t] - sums[t]) * (1 / (real)l[at(t, t, ld)]);
        add_dots(t, 1, l + t, ld, x + t, sums);
    }
}

/* Each width gets code of its own. */
#define WITH_WIDTH(function, width, ...)                                                           \
    ((width) >= 4   ? function(4, __VA_ARGS__)                                                     \
     : (width) == 3 ? function(3, __VA_ARGS__)                                                     \
     : (width) == 2 ? function(2, __VA_ARGS__)                                                     \
                    : function(1, __VA_ARGS__))

static void forward_vector(const struct kernel_call *call, scalar *y)
{
    const int n = call->n, below = call->m - n;
    if (n <= COLUMNS_AT_ONCE) {
        WITH_WIDTH(forward_columns, n, 0, call, NULL);
        return;
    }
    memset(y, 0, below * sizeof *y);
    for (int j = 0; j < n; j += COLUMNS_AT_ONCE)
        WITH_WIDTH(forward_columns, n - j, j, call, y);
    for (int i = 0; i < below; i++)
        ((scalar *)call->c)[call->rows[i]] += y[i];
}

static void backward_vector(const struct kernel_call *call, scalar *y)
{
    const int n = call->n;
    if (n <= COLUMNS_AT_ONCE) {
        WITH_WIDTH(backward_columns, n, 0, call, NULL);
        return;
    }
    for (int i = 0; i < call->m - n; i++)
        y[i] = ((const scalar *)call->c)[call->rows[i]];
    for (int j = (n - 1) / COLUMNS_AT_ONCE * COLUMNS_AT_ONCE; j >= 0; j -= COLUMNS_AT_ONCE)
        WITH_WIDTH(backward_columns, n - j, j, call, y);
}

/* For `width` columns of a tile: j, j + step and so on. */
INLINE void subtract_some(int width, int j, int step, const struct kernel_call *call)
{
    const scalar *l = (const scalar *)call->a + at(0, j, call->lda), *x = call->b;
    const ptrdiff_t ld = at(0, step, call->lda);
    scalar *y = call->c, few[COLUMNS_AT_ONCE] = {0};
    if (call->adjoint_a) {
        add_dots(width, call->k, l, ld, x, few);
        UNROLLED_FOR (int t = 0; t < width; t++)
            y[at(j, t, step)] -= few[t];
    } else {
        UNROLLED_FOR (int t = 0; t < width; t++)
            few[t] = x[at(j, t, step)];
        subtract_columns(width, call->m, l, ld, few, y);
    }
}

/*
 * The GEMM y -= op(L) x. It reads the tile's quarters side by side: memory serves four long streams
 * faster than one, or than the many short ones that neighbouring columns would make.
 */
static inline void subtract_vector(const struct kernel_call *call)
{
    const int cols = call->adjoint_a ? call->m : call->k, step = cols / COLUMNS_AT_ONCE;
    for (int j = 0; j < step; j++)
        subtract_some(COLUMNS_AT_ONCE, j, step, call);
    for (int j = step * COLUMNS_AT_ONCE; j < cols; j++)
        subtract_some(1, j, 1, call);
}

/* ---- Several vectors ---- */

struct row {
    lanes of[ROW_LANES];
};

/* The vectors' entries beside a pivot, or beside a row below the pivots. */
INLINE scalar *row_beside(const struct kernel_call *call, int i, bool is_pivot)
{
    return (scalar *)call->c +
           at(0, is_pivot ? call->first_row + i : call->rows[i - call->n], ROW_SCALARS);
}

/* sums[t] += op(l[t stride]) x */
INLINE void add_multiples(int count, struct row *sums, const scalar *l, ptrdiff_t stride,
                          bool conjugates, const scalar *x)
{
    UNROLLED_FOR (int v = 0; v < ROW_LANES; v++) {
        const lanes some = load_unordered(x + at(0, v, LANES));
        UNROLLED_FOR (int t = 0; t < count; t++) {
            const scalar factor = conjugates ? conjugate(l[t * stride]) : l[t * stride];
            sums[t].of[v] = add_product(sums[t].of[v], some, &factor);
        }
    }
}

/* x = (x - sum) factor */
INLINE void finish_row(scalar *x, const struct row *sum, real factor)
{
    UNROLLED_FOR (int v = 0; v < ROW_LANES; v++, x += LANES)
        store_unordered(x, scale(add_scaled(load_unordered(x), sum->of[v], -1), factor));
}

/* Rows i to i + count, which are all pivots or all below them. */
INLINE void forward_rows(int count, int i, const struct kernel_call *call, bool are_pivots)
{
    const scalar *l = (const scalar *)call->a + i, *x = row_beside(call, 0, true);
    const ptrdiff_t ld = call->lda;
    struct row sums[ROWS_AT_ONCE] = {0};
    for (int j = 0, end = are_pivots ? i : call->n; j < end; j++)
        add_multiples(count, sums, l + j * ld, 1, false, x + at(0, j, ROW_SCALARS));
    UNROLLED_FOR (int t = 0; t < count; t++) {
        scalar *row = row_beside(call, i + t, are_pivots);
        finish_row(row, &sums[t], are_pivots ? 1 / (real)l[at(t, i + t, ld)] : 1);
        if (are_pivots)
            add_multiples(count - t - 1, sums + t + 1, l + at(t + 1, i + t, ld), 1, false, row);
    }
}

INLINE void backward_rows(int count, int j, const struct kernel_call *call)
{
    const ptrdiff_t ld = call->lda;
    const scalar *l = (const scalar *)call->a + j * ld;
    struct row sums[ROWS_AT_ONCE] = {0};
    for (int i = call->n; i < call->m; i++)
        add_multiples(count, sums, l + i, ld, true, row_beside(call, i, false));
    for (int i = j + count; i < call->n; i++)
        add_multiples(count, sums, l + i, ld, true, row_beside(call, i, true));
    UNROLLED_FOR (int t = count - 1; t >= 0; t--) {
        scalar *row = row_beside(call, j + t, true);
        finish_row(row, &sums[t], 1 / (real)l[at(j + t, t, ld)]);
        add_multiples(t, sums, l + j + t, ld, true, row);
    }
}

INLINE void forward_range(int i, int end, const struct kernel_call *call, bool are_pivots)
{
    for (; i + ROWS_AT_ONCE <= end; i += ROWS_AT_ONCE)
        forward_rows(ROWS_AT_ONCE, i, call, are_pivots);
    for (; i < end; i++)
        forward_rows(1, i, call, are_pivots);
}

#include "kernels/block_substitution.h"

static bool forward_panel(const struct kernel_call *call, void *scratch)
{
    if (call->pivot_rows != TRIANGLE) {
        (call->k == 1 ? forward_block_vector : forward_block_rows)(*call, scratch);
        return true;
    }
    if (call->k == 1) {
        forward_vector(call, scratch);
        return true;
    }
    const struct kernel_call own = *call; /* which the stores cannot change */
    forward_range(0, own.n, &own, true);
    forward_range(own.n, own.m, &own, false);
    return true;
}

static bool backward_panel(const struct kernel_call *call, void *scratch)
{
    if (call->pivot_rows != TRIANGLE) {
        (call->k == 1 ? backward_block_vector : backward_block_rows)(*call, scratch);
        return true;
    }
    if (call->k == 1) {
        backward_vector(call, scratch);
        return true;
    }
    const struct kernel_call own = *call;
    int end = own.n;
    for (; end >= ROWS_AT_ONCE; end -= ROWS_AT_ONCE)
        backward_rows(ROWS_AT_ONCE, end - ROWS_AT_ONCE, &own);
    for (; end > 0; end--)
        backward_rows(1, end - 1, &own);
    return true;
}
