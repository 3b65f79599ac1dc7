/*
 * C^H P = B [R_1 R_2], by a QR factorization with pivoting. B is then formed from the independent
 * rows and R_1, which keeps the zeros of constraints on separate parts of a model.
 */
#include "statistics/constraints.h"

#include <inttypes.h>
#include <lapacke.h>

#include "base/error.h"
#include "base/integers.h"
#include "base/memory.h"
#include "kernels/kernels.h"

enum { LAPACK_BLOCK = 64 };

struct qr {
    const struct row_list *c;
    serinv_type wide; /* the plan's type in double precision */
    int size, count, height;
    void *tall;        /* size x count */
    double complex *r; /* height x count */
    double complex *work, *tau;
    double *weights, *norms;
    int *order; /* P, from 1 */
};

static int work_scalars(const struct qr *qr)
{
    return (int)smaller((qr->count + 1LL) * LAPACK_BLOCK, INT32_MAX);
}

static void *column_of(const struct qr *qr, int64_t j)
{
    return scalar_at(qr->wide, qr->tall, j * qr->size);
}

static void spread_row(const struct qr *qr, int row, void *column)
{
    sv_clear_rectangle(qr->wide, qr->size, 1, (struct rectangle){column, qr->size, false});
    for (struct term x = before_terms(qr->c, row); next_term(&x);)
        add_to_scalar(qr->wide, column, x.unknown, conj(x.value) * qr->weights[row]);
}

/* Slightly falling weights decide the ties of a pivot search, which rounding would otherwise. */
static double preference(int64_t index, int64_t count)
{
    return 1 - 0.25 * (double)index / (double)count;
}

static void weigh_row(const struct qr *qr, int row)
{
    double largest = DBL_MIN;
    for (struct term x = before_terms(qr->c, row); next_term(&x);)
        largest = fmax(largest, cabs(x.value));
    qr->weights[row] = 1 / largest;
    void *column = column_of(qr, row);
    spread_row(qr, row, column);
    const double length = sqrt(creal(sv_dot(qr->wide, qr->size, column, column)));
    qr->weights[row] = length > 0 ? preference(row, qr->count) / largest / length : 1;
    spread_row(qr, row, column);
}

/* The rounding of the rows as they were given, and that of their sums here. */
static double noise_of(const struct qr *qr)
{
    return 16 * sqrt(qr->count) * epsilon_of(qr->c->type) + qr->size * DBL_EPSILON;
}

/* The tall part needs no pivoting, and so runs in blocks. Returns the rank. */
static int factor_rows(const struct qr *qr)
{
    for (int row = 0; row < qr->count; row++)
        weigh_row(qr, row);
    if (is_complex(qr->wide))
        LAPACKE_zgeqrf_work(LAPACK_COL_MAJOR, qr->size, qr->count, qr->tall, qr->size, qr->tau,
                            qr->work, work_scalars(qr));
    else
        LAPACKE_dgeqrf_work(LAPACK_COL_MAJOR, qr->size, qr->count, qr->tall, qr->size,
                            (double *)qr->tau, (double *)qr->work, work_scalars(qr));
    for (int64_t j = 0; j < qr->count; j++)
        for (int i = 0; i <= j && i < qr->height; i++)
            qr->r[i + j * qr->height] = read_scalar(qr->wide, column_of(qr, j), i);
    LAPACKE_zgeqp3_work(LAPACK_COL_MAJOR, qr->height, qr->count, qr->r, qr->height, qr->order,
                        qr->tau, qr->work, work_scalars(qr), qr->norms);
    int rank = 0;
    while (rank < qr->height && cabs(qr->r[rank * (qr->height + 1LL)]) > noise_of(qr))
        rank++;
    return rank;
}

/* A dependent row's e may be off by half the digits of its terms, plus rounding in the others. */
static double allowed_misfit(const struct qr *qr, const double complex *r,
                             const struct constraints *out)
{
    double length = 0, terms = 0;
    for (int i = 0; i < out->count; i++) {
        length = hypot(length, cabs(out->targets[i]));
        terms += cabs(r[i] * out->targets[i]);
    }
    return sqrt(epsilon_of(qr->c->type)) * terms + noise_of(qr) * length;
}

/* R_1^H d = e on the independent rows, and R_2^H d must be e on the others. */
static serinv_status find_targets(const struct qr *qr, const void *equals, struct constraints *out)
{
    for (int64_t j = 0; equals && j < qr->count; j++) {
        const int row = qr->order[j] - 1;
        const double complex *r = qr->r + j * qr->height;
        const double complex rest =
            read_scalar(qr->c->type, equals, row) * qr->weights[row] -
            sv_dot(SERINV_COMPLEX_DOUBLE, smaller(j, out->count), r, out->targets);
        if (j < out->count) {
            out->targets[j] = rest / creal(r[j]);
        } else if (!(cabs(rest) <= allowed_misfit(qr, r, out))) {
            return FAIL(SERINV_ERROR_VALUE,
                        "the constraints are inconsistent: no x satisfies row %d and the others",
                        row + 1);
        }
    }
    return SERINV_OK;
}

static void form_basis(const struct qr *qr, struct constraints *out)
{
    const int rank = out->count;
    void *lower = qr->work; /* R_1^H */
    for (int64_t j = 0; j < rank; j++) {
        spread_row(qr, qr->order[j] - 1, column_of(qr, j));
        for (int64_t i = 0; i <= j; i++)
            write_scalar(qr->wide, lower, j + i * rank, conj(qr->r[i + j * qr->height]));
    }
    const struct kernel_call solve = {KERNEL_TRSM, qr->size,      rank,        .adjoint_a = true,
                                      .a = lower,  .c = qr->tall, .lda = rank, .ldc = qr->size};
    sv_blas_kernels(qr->wide)->run[KERNEL_TRSM](&solve, NULL);
    for (int64_t i = 0; i < (int64_t)qr->size * rank; i++)
        write_scalar(qr->c->type, out->basis, i, read_scalar(qr->wide, qr->tall, i));
}

void sv_find_pivot_rows(serinv_type wide, int size, int count, void *tall, int *swaps,
                        int64_t *rows)
{
    if (is_complex(wide))
        LAPACKE_zgetrf_work(LAPACK_COL_MAJOR, size, count, tall, size, swaps);
    else
        LAPACKE_dgetrf_work(LAPACK_COL_MAJOR, size, count, tall, size, swaps);
    for (int j = 0; j < count; j++) {
        rows[j] = swaps[j] - 1;
        for (int earlier = j - 1; earlier >= 0; earlier--)
            if (rows[j] == swaps[earlier] - 1)
                rows[j] = earlier;
    }
}

/* The pivot rows of B's LU factorization. */
static void choose_pins(const struct qr *qr, struct constraints *out)
{
    for (int j = 0; j < out->count; j++)
        for (int i = 0; i < qr->size; i++)
            write_scalar(qr->wide, column_of(qr, j), i,
                         read_scalar(qr->wide, column_of(qr, j), i) * preference(i, qr->size));
    sv_find_pivot_rows(qr->wide, qr->size, out->count, qr->tall, qr->order, out->pins);
}

static serinv_status fill_constraints(const struct qr *qr, const void *equals,
                                      struct constraints *out)
{
    out->count = factor_rows(qr);
    out->basis = sv_allocate((int64_t)qr->size * out->count, scalar_bytes(qr->c->type));
    out->targets = sv_allocate(out->count, sizeof *out->targets);
    out->pins = sv_allocate(out->count, sizeof *out->pins);
    if (!out->basis || !out->targets || !out->pins)
        return FAIL_MEMORY();
    const serinv_status status = find_targets(qr, equals, out);
    if (!status && out->count > 0) {
        form_basis(qr, out);
        choose_pins(qr, out);
    }
    return status;
}

serinv_status sv_make_constraints(const struct row_list *c, const void *equals,
                                  struct constraints *constraints)
{
    const int64_t bad = equals ? sv_find_not_finite(c->type, equals, c->count) : -1;
    if (bad >= 0)
        return FAIL(SERINV_ERROR_VALUE, "constraint %" PRId64 " equals NaN or infinity", bad + 1);
    struct qr qr = {c, wide_type(c->type), (int)c->index.size, (int)c->count,
                    .height = (int)smaller(c->index.size, c->count)};
    qr.tall = sv_allocate((int64_t)qr.size * qr.count, scalar_bytes(qr.wide));
    qr.r = sv_allocate((int64_t)qr.height * qr.count, sizeof *qr.r);
    qr.work =
        sv_allocate(larger(work_scalars(&qr), (int64_t)qr.height * qr.height), sizeof *qr.work);
    qr.tau = sv_allocate(qr.count, sizeof *qr.tau);
    qr.weights = sv_allocate(qr.count, sizeof *qr.weights);
    qr.norms = sv_allocate(2LL * qr.count, sizeof *qr.norms);
    qr.order = sv_allocate(qr.count, sizeof *qr.order);
    const bool has_room =
        qr.tall && qr.r && qr.work && qr.tau && qr.weights && qr.norms && qr.order;
    const serinv_status status =
        has_room ? fill_constraints(&qr, equals, constraints) : FAIL_MEMORY();
    FREE_ALL(qr.tall, qr.r, qr.work, qr.tau, qr.weights, qr.norms, qr.order);
    return status;
}

void sv_free_constraints(struct constraints *constraints)
{
    if (!constraints)
        return;
    FREE_ALL(constraints->basis, constraints->targets, constraints->pins, constraints);
}
