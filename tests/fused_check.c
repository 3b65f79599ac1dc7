#include "fused_check.h"

#include <math.h>
#include <string.h>

#include "base/scalars.h"
#include "random.h"
#include "unit.h"

/* One front, whole for BLAS, and in a panel and pieces that end with their last entries. */
struct front {
    serinv_type type;
    int m, n, vectors, tiles;
    int starts[MAX_FUSED_TILES + 2]; /* of the pivots' rows, of each tile's, and their end */
    void *whole, *rhs, *panel;
    struct kernel_piece square[MAX_PIECES];
    void
        *by_rows; /* the right-hand sides row by row: the other rows in reverse, then the pivots' */
    int *rows;
};

static _Alignas(64) char scratch[KERNEL_SCRATCH_BYTES];

static void *at(const struct front *f, void *array, int i, int j)
{
    return scalar_at(f->type, array, i + (int64_t)j * f->m);
}

/* What is above the diagonal, and between the columns, is NaN. */
static struct kernel_piece cut_out(const struct front *f, void *array, int top, int end, int left,
                                   int right)
{
    const int ld = end - top + 1, count = ld * (right - left) - 1;
    struct kernel_piece piece = {test_array(count, type_bytes(f->type)), end - top, ld};
    for (int index = 0; index < count; index++) {
        const int i = top + index % ld, j = left + index / ld;
        set_scalar(f->type, piece.data, index,
                   i == end || (array == f->whole && i < j)
                       ? NAN
                       : get_scalar(f->type, at(f, array, i, j), 0));
    }
    return piece;
}

static void expect_piece(const struct front *f, const char *name, struct kernel_piece piece,
                         void *array, int top, int left, int right)
{
    const double tolerance = 32 * type_epsilon(f->type) * sqrt(f->m);
    for (int j = left; j < right; j++)
        for (int i = 0; i <= piece.rows - (j == right - 1); i++) {
            const double complex got = get_scalar(f->type, piece.data, i + (j - left) * piece.ld);
            if (i == piece.rows)
                require(isnan(creal(got)), "%s writes between the columns", name);
            else if (array != f->whole || top + i >= j)
                require(cabs(got - get_scalar(f->type, at(f, array, top + i, j), 0)) <= tolerance,
                        "%s, type %d, m %d, n %d, %d tiles: entry (%d, %d) is wrong", name, f->type,
                        f->m, f->n, f->tiles, top + i, j);
        }
}

static struct front random_front(uint64_t *seed, serinv_type type, int largest)
{
    struct front f = {.type = type,
                      .n = random_int(seed, 1, largest),
                      .vectors = random_int(seed, 0, 1) ? vectors_in_row(type) : 1,
                      .tiles = random_int(seed, 0, MAX_FUSED_TILES)};
    f.starts[1] = f.n;
    for (int t = 1; t <= f.tiles; t++)
        f.starts[t + 1] = f.starts[t] + random_int(seed, 1, 1 + largest / f.tiles);
    f.m = f.starts[f.tiles + 1];
    f.whole = test_array((size_t)f.m * f.m, type_bytes(type));
    f.rhs = test_array((size_t)f.m * f.vectors, type_bytes(type));
    for (int index = 0; index < f.m * f.m; index++) {
        const double complex value = random_scalar(seed, type);
        set_scalar(type, f.whole, index, index % (f.m + 1) ? value / f.m : 2.5 + creal(value));
    }
    f.panel = cut_out(&f, f.whole, 0, f.m, 0, f.n).data;
    for (int j = 1, p = 0; j <= f.tiles; j++)
        for (int i = j; i <= f.tiles; i++)
            f.square[p++] =
                cut_out(&f, f.whole, f.starts[i], f.starts[i + 1], f.starts[j], f.starts[j + 1]);
    f.by_rows = test_array((size_t)f.m * f.vectors, type_bytes(type));
    f.rows = test_array(f.m, sizeof *f.rows);
    for (int i = 0; i < f.m; i++) {
        f.rows[i] = i < f.n ? f.m - f.n + i : f.m - 1 - i;
        for (int v = 0; v < f.vectors; v++) {
            const double complex value = random_scalar(seed, type);
            set_scalar(type, at(&f, f.rhs, i, v), 0, value);
            set_scalar(type, f.by_rows, f.rows[i] * f.vectors + v, value);
        }
    }
    return f;
}

/* Operations on no rows are left out. Unless the call says otherwise, C = C - op(A) op(B). */
static void blas(const struct front *f, struct kernel_call call)
{
    int bad_pivot;
    call.lda = call.ldb = call.ldc = f->m;
    call.alpha = -1;
    call.beta = call.op != KERNEL_HEMM;
    call.bad_pivot = &bad_pivot;
    if (call.m > 0 && call.k >= 0)
        assert_true(sv_blas_kernels(f->type)->run[call.op](&call, scratch));
}

static void step_by_blas(const struct front *f, enum kernel_op op)
{
    const int n = f->n, q = f->m - n, depth = q ? q : -1, v = f->vectors;
    void *l = f->whole, *below = at(f, l, n, 0), *square = q ? at(f, l, n, n) : NULL, *y = f->rhs,
         *rest = at(f, y, n, 0), *u = test_array((size_t)f->m * n, type_bytes(f->type));
    if (op == KERNEL_FACTOR) {
        blas(f, (struct kernel_call){KERNEL_POTRF, n, n, .c = l});
        blas(f, (struct kernel_call){KERNEL_TRSM, q, n, .adjoint_a = true, .a = l, .c = below});
        blas(f, (struct kernel_call){KERNEL_HERK, q, q, n, .a = below, .c = square});
    } else if (op == KERNEL_FORWARD) {
        blas(f, (struct kernel_call){KERNEL_TRSM, n, v, .left = true, .a = l, .c = y});
        blas(f, (struct kernel_call){KERNEL_GEMM, q, v, n, .a = below, .b = y, .c = rest});
    } else if (op == KERNEL_BACKWARD) {
        blas(f, (struct kernel_call){KERNEL_GEMM, n, v, depth, .adjoint_a = true, .a = below,
                                     .b = rest, .c = y});
        blas(f, (struct kernel_call){KERNEL_TRSM, n, v, .adjoint_a = true, .left = true, .a = l,
                                     .c = y});
    } else {
        blas(f, (struct kernel_call){KERNEL_TRTRI, n, n, .c = l});
        blas(f, (struct kernel_call){KERNEL_TRMM, q, n, .a = below, .b = l, .c = u});
        blas(f, (struct kernel_call){KERNEL_HEMM, q, n, .a = square, .b = u, .c = below});
        blas(f, (struct kernel_call){KERNEL_LAUUM, n, n, .c = l});
        blas(f, (struct kernel_call){KERNEL_HER2K, n, n, depth, .a = u, .b = below, .c = l});
    }
    free(u);
}

/* The scratch is full of NaN, which must not reach a result. Returns the bad pivot. */
static int step_fused(const struct kernel_set *set, const struct front *f, enum kernel_op op)
{
    int bad_pivot = 0;
    memset(scratch, 0xff, fused_scalars(f->n, f->m - f->n) * type_bytes(f->type));
    const struct kernel_call call = {op,
                                     f->m,
                                     f->n,
                                     f->vectors,
                                     .a = f->panel,
                                     .c = op < KERNEL_FORWARD ? f->panel : f->by_rows,
                                     .lda = f->m + 1,
                                     .ldc = f->m + 1,
                                     .pieces = f->square,
                                     .first_row = f->rows[0],
                                     .rows = f->rows + f->n,
                                     .tiles = f->tiles,
                                     .bad_pivot = &bad_pivot};
    assert_true(set->run[op](&call, scratch));
    return bad_pivot;
}

static void expect_same(const struct front *f, const char *name)
{
    expect_piece(f, name, (struct kernel_piece){f->panel, f->m, f->m + 1}, f->whole, 0, 0, f->n);
    for (int j = 1, p = 0; j <= f->tiles; j++)
        for (int i = j; i <= f->tiles; i++)
            expect_piece(f, name, f->square[p++], f->whole, f->starts[i], f->starts[j],
                         f->starts[j + 1]);
    for (int i = 0; i < f->m; i++)
        for (int v = 0; v < f->vectors; v++)
            require(cabs(get_scalar(f->type, f->by_rows, f->rows[i] * f->vectors + v) -
                         get_scalar(f->type, at(f, f->rhs, i, v), 0)) <=
                        32 * type_epsilon(f->type) * sqrt(f->m),
                    "%s, type %d, m %d, n %d: row %d of vector %d is wrong", name, f->type, f->m,
                    f->n, i, v);
}

void check_fused_kernels(const struct kernel_set *set, serinv_type type, int trials, int largest)
{
    static const enum kernel_op steps[] = {KERNEL_FACTOR, KERNEL_FORWARD, KERNEL_BACKWARD,
                                           KERNEL_INVERT};
    uint64_t seed = type + 10U * largest;
    for (int trial = 0; trial < trials; trial++) {
        struct front f = random_front(&seed, type, largest);
        for (int step = 0; step < 4; step++) {
            assert_int_equal(step_fused(set, &f, steps[step]), 0);
            step_by_blas(&f, steps[step]);
            expect_same(&f, (const char *[]){"factor", "forward", "backward", "invert"}[step]);
        }
        const int spoiled = random_int(&seed, 1, f.n);
        set_scalar(type, f.panel, (int64_t)(spoiled - 1) * (f.m + 2), -1);
        assert_int_equal(step_fused(set, &f, KERNEL_FACTOR), spoiled);
        for (int p = 0; p < MAX_PIECES; p++)
            free(f.square[p].data);
        free(f.by_rows);
        free(f.rows);
        free(f.whole);
        free(f.rhs);
        free(f.panel);
    }
}
