/*
 * What the fused kernels work on: copies of a small front in the scratch, padded so that whole
 * vectors and groups of columns never need a test, and multiplied where they lie.
 */
enum {
    GROUP = 4,                               /* columns in registers */
    STRIP = PARTS == 1 ? 3 : REGISTERS / 16, /* vectors in each of them */
    PADDING = LANES > GROUP ? LANES : GROUP,
};
_Static_assert(FUSED_PADDING % PADDING == 0, "fused_scalars allows for the padding");

struct slab {
    scalar *data;
    ptrdiff_t ld;
};

INLINE int padded(int count)
{
    return (count + PADDING - 1) / PADDING * PADDING;
}

INLINE struct slab slab_at(struct slab x, int i, int j)
{
    return (struct slab){x.data + at(i, j, x.ld), x.ld};
}

/* The next slab of the scratch. It has room for a vector or group that starts in its last row. */
INLINE struct slab take_slab(scalar **scratch, int rows, int cols)
{
    const struct slab slab = {*scratch, padded(rows) + PADDING};
    *scratch += slab.ld * padded(cols);
    return slab;
}

/* In whole registers: a wide load would have to wait for the narrow stores of a memcpy. */
INLINE void copy_vector(scalar *to, const scalar *from)
{
    typedef vector unaligned __attribute__((aligned(sizeof(real)), may_alias));
    UNROLLED_FOR (int p = 0; p < PARTS; p++)
        ((unaligned *)to)[p] = ((const unaligned *)from)[p];
}

/* The last vector overlaps the one before it, so nothing beyond `rows` is touched. */
INLINE void copy_columns(int cols, int top, int rows, struct slab from, struct slab to)
{
    for (int i = top; i < rows - LANES; i += LANES)
        UNROLLED_FOR (int j = 0; j < cols; j++)
            copy_vector(to.data + at(i, j, to.ld), from.data + at(i, j, from.ld));
    UNROLLED_FOR (int j = 0; j < cols; j++)
        copy_vector(to.data + at(rows - LANES, j, to.ld), from.data + at(rows - LANES, j, from.ld));
}

/* If `is_lower`, most of what lies above the diagonal is left out. */
INLINE void copy_rows(int rows, int cols, bool is_lower, struct slab from, struct slab to)
{
    if (rows < LANES) {
        for (int i = 0; i < rows; i++)
            PARTLY_UNROLLED_FOR (int j = 0; j < cols; j++)
                to.data[at(i, j, to.ld)] = from.data[at(i, j, from.ld)];
        return;
    }
    int j = 0;
    for (; j + GROUP <= cols; j += GROUP)
        copy_columns(GROUP, is_lower ? j / PADDING * PADDING : 0, rows, slab_at(from, 0, j),
                     slab_at(to, 0, j));
    for (; j < cols; j++)
        copy_columns(1, is_lower ? j / PADDING * PADDING : 0, rows, slab_at(from, 0, j),
                     slab_at(to, 0, j));
}

/* to += sign from */
INLINE void add_rows(int rows, int cols, struct slab from, real sign, struct slab to)
{
    int i = 0;
    for (; i + LANES <= rows; i += LANES)
        UNROLLED_FOR (int j = 0; j < cols; j++) {
            scalar *sum = to.data + at(i, j, to.ld);
            store(sum, add_scaled(load(sum), load(from.data + at(i, j, from.ld)), sign));
        }
    for (; i < rows; i++)
        UNROLLED_FOR (int j = 0; j < cols; j++)
            to.data[at(i, j, to.ld)] += sign * from.data[at(i, j, from.ld)];
}

INLINE void load_adjoint(struct slab from, lanes square[LANES])
{
    UNROLLED_FOR (int j = 0; j < LANES; j++)
        square[j] = conjugate_lanes(load(from.data + j * from.ld));
    transpose(square);
}

/* sum + x conj(y), for one scalar y in memory */
INLINE lanes add_conjugate_product(lanes sum, lanes x, const scalar *y)
{
    const scalar conjugated = conjugate(*y);
    return add_product(sum, x, SCALAR_COMPLEX ? &conjugated : y);
}

/* C = beta C + alpha A(:, first : end) op(B)(first : end, :), for GROUP columns. */
struct slab_product {
    struct slab a, b, c;
    bool adjoint_b;
    int first, end;
    real alpha, beta;
    enum { FULL_A, LOWER_A, UPPER_A } zeros; /* those of a triangle are mostly skipped */
    struct slab ahead; /* no data, or memory shaped like C to ask for meanwhile */
};

INLINE void prefetch_group(struct slab x, int top, int rows)
{
    UNROLLED_FOR (int j = 0; j < GROUP; j++)
        for (size_t byte = 0; byte < rows * sizeof(scalar); byte += CACHE_LINE)
            __builtin_prefetch((const char *)(x.data + at(top, j, x.ld)) + byte, 1, 2);
}

INLINE void multiply_strip(int vectors, const struct slab_product *x, int i)
{
    lanes sum[GROUP][STRIP];
    UNROLLED_FOR (int j = 0; j < GROUP; j++) {
        UNROLLED_FOR (int v = 0; v < vectors; v++)
            sum[j][v] = (lanes){0};
    }
    if (x->ahead.data)
        prefetch_group(x->ahead, i, vectors * LANES);
    const ptrdiff_t down = x->adjoint_b ? x->b.ld : 1, across = x->adjoint_b ? 1 : x->b.ld;
    const int first = x->zeros == UPPER_A ? max(x->first, i) : x->first,
              end = x->zeros == LOWER_A ? min(x->end, i + vectors * LANES) : x->end;
    const scalar *a = x->a.data + at(i, first, x->a.ld), *b = x->b.data + first * down;
    for (int p = first; p < end; p++, a += x->a.ld, b += down) {
        lanes column[STRIP];
        UNROLLED_FOR (int v = 0; v < vectors; v++)
            column[v] = load(a + at(0, v, LANES));
        UNROLLED_FOR (int j = 0; j < GROUP; j++) {
            UNROLLED_FOR (int v = 0; v < vectors; v++)
                sum[j][v] = x->adjoint_b
                                ? add_conjugate_product(sum[j][v], column[v], b + j * across)
                                : add_product(sum[j][v], column[v], b + j * across);
        }
    }
    UNROLLED_FOR (int j = 0; j < GROUP; j++) {
        UNROLLED_FOR (int v = 0; v < vectors; v++) {
            scalar *to = x->c.data + at(i + v * LANES, j, x->c.ld);
            store(to, x->beta == 0 ? scale(sum[j][v], x->alpha)
                                   : add_scaled(load(to), sum[j][v], x->alpha));
        }
    }
}

/* On the rows from `top` to `bottom`, and up to a vector beyond. Beta is 0 or 1. */
INLINE void multiply_group(const struct slab_product *x, int top, int bottom)
{
    int i = top;
    for (; bottom - i > (STRIP - 1) * LANES; i += STRIP * LANES)
        multiply_strip(STRIP, x, i);
    if (STRIP > 2 && bottom - i > LANES)
        multiply_strip(STRIP > 2 ? 2 : 1, x, i);
    else if (STRIP > 1 && bottom > i)
        multiply_strip(1, x, i);
}
