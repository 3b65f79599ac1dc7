#include "accuracy/capacitance.h"

#include "base/memory.h"

bool sv_create_capacitance(struct capacitance *c, serinv_type type, int k, double tolerated)
{
    const int64_t count = (int64_t)k * k;
    *c = (struct capacitance){type,
                              k,
                              sv_allocate(count, sizeof *c->c),
                              sv_allocate(count, sizeof *c->work),
                              sv_allocate(k, sizeof *c->pivots),
                              sv_allocate(k, sizeof *c->swaps),
                              .tolerated = tolerated,
                              .scratch = sv_allocate_pages(larger(
                                  KERNEL_SCRATCH_BYTES, sizeof *c->c * k * INERTIA_COLUMNS))};
    return c->c && c->work && c->pivots && c->swaps && c->scratch;
}

void sv_destroy_capacitance(struct capacitance *c)
{
    FREE_ALL(c->c, c->work, c->pivots, c->swaps, c->scratch);
}

static double scale_at(const struct repair *r, int64_t i, int64_t j)
{
    return sqrt(cabs(r->d[i])) * sqrt(cabs(r->d[j]));
}

/* A call on a copy of C, or of its transpose. */
static struct kernel_call call_on_copy(const struct capacitance *c, bool transposed)
{
    sv_copy_rectangle(SERINV_COMPLEX_DOUBLE, c->k, c->k, (struct rectangle){c->c, c->k, false},
                      false, (struct rectangle){c->work, c->k, transposed});
    return (struct kernel_call){KERNEL_GETRI,
                                c->k,
                                c->k,
                                INERTIA_COLUMNS,
                                .c = c->work,
                                .ldc = c->k,
                                .swaps = c->swaps,
                                .pivots = c->pivots};
}

/* Leaves the inverse in `work`, and gives its Frobenius norm: infinite if there is none. */
static double invert(const struct capacitance *c, bool transposed)
{
    struct kernel_call call = call_on_copy(c, transposed);
    int bad_pivot = 0;
    call.bad_pivot = &bad_pivot;
    sv_enter_kernels();
    const bool has_run =
        sv_blas_kernels(SERINV_COMPLEX_DOUBLE)->run[KERNEL_GETRI](&call, c->scratch);
    sv_leave_kernels();
    double norm = has_run && !bad_pivot ? 0 : INFINITY;
    for (int64_t i = 0; i < (int64_t)c->k * c->k; i++)
        norm = hypot(norm, cabs(c->work[i]));
    return norm;
}

static int count_negative(const struct capacitance *c, const struct repair *r)
{
    const struct kernel_call call = call_on_copy(c, false);
    sv_enter_kernels();
    int count = sv_blas_kernels(SERINV_COMPLEX_DOUBLE)->count_negative(&call, c->scratch);
    sv_leave_kernels();
    for (int j = 0; j < c->k; j++)
        count -= creal(r->d[j]) < 0;
    return count;
}

/* The logarithm of det D det C, from the pivots of the latest inversion. */
static void take_determinant(const struct capacitance *c, struct repair *r)
{
    r->logdet = 0;
    r->phase = 1;
    for (int j = 0; j < c->k; j++) {
        r->logdet += log(cabs(c->pivots[j]));
        r->phase *= (c->swaps[j] == j + 1 ? 1 : -1) * c->pivots[j] / cabs(c->pivots[j]) * r->d[j] /
                    cabs(r->d[j]);
    }
}

serinv_status sv_invert_capacitance(struct capacitance *c, struct repair *r, struct rectangle p,
                                    bool has_inertia)
{
    const int64_t k = c->k;
    for (int64_t j = 0; j < k; j++)
        for (int64_t i = 0; i < k; i++)
            c->c[i + j * k] = ((i == j ? 1 / r->d[i] : 0) -
                               read_scalar(c->type, p.data, entry_index(p, r->cols[i], j))) *
                              scale_at(r, i, j);
    r->negatives = has_inertia ? count_negative(c, r) : 0;
    c->amplification = invert(c, false);

    /* GETRI makes only C^-1 C - I small, and refinement starts from a small C C^-1 - I. */
    const struct rectangle inverse = {c->work, k, needs_refinement(c)};
    if (!isfinite(inverse.row_major ? invert(c, true) : c->amplification))
        return FAIL(SERINV_ERROR_SINGULAR, "the matrix is singular");
    for (int64_t j = 0; j < k; j++)
        for (int64_t i = 0; i < k; i++)
            write_scalar(c->type, r->mixing, i + j * k,
                         c->work[entry_index(inverse, i, j)] * scale_at(r, i, j));
    take_determinant(c, r);
    r->determinant_error = epsilon_of(c->type) * c->amplification;
    return SERINV_OK;
}

/* A step of elimination with complete pivoting on `work`, unless no entry exceeds the bound. */
static double complex eliminate_largest(const struct capacitance *c, double bound, int64_t *row,
                                        int64_t *col)
{
    const int64_t k = c->k;
    double complex *m = c->work, *column = c->pivots, pivot = 0;
    for (int64_t j = 0; j < k; j++)
        for (int64_t i = 0; i < k; i++)
            if (cabs(m[i + j * k]) > bound)
                pivot = m[i + j * k], bound = cabs(pivot), *row = i, *col = j;
    for (int64_t i = 0; pivot != 0 && i < k; i++)
        column[i] = i == *row ? 1 : m[i + *col * k] / pivot;
    for (int64_t j = 0; pivot != 0 && j < k; j++) {
        const double complex factor = m[*row + j * k];
        for (int64_t i = 0; i < k; i++)
            m[i + j * k] = j == *col ? 0 : m[i + j * k] - column[i] * factor;
    }
    return pivot;
}

/*
 * The large part of C^-1 is known to full precision, and so is the large part of C. Jacobi's
 * theorem on minors joins the two: if C' is C with its columns I replaced by the unit vectors J,
 * then det C = det C' / det (C^-1)_IJ.
 */
void sv_refine_determinant(struct capacitance *c, struct repair *r)
{
    const int64_t k = c->k;
    for (int64_t j = 0; j < k; j++)
        for (int64_t i = 0; i < k; i++)
            c->work[i + j * k] = read_scalar(c->type, r->mixing, i + j * k) / scale_at(r, i, j);
    double log_minor = 0, least_pivot = c->amplification;
    double complex phase_of_minor = 1, pivot;
    int64_t i = 0, j = 0;
    while ((pivot = eliminate_largest(c, sqrt(c->amplification), &i, &j)) != 0) {
        log_minor += log(cabs(pivot));
        phase_of_minor *= pivot / cabs(pivot);
        least_pivot = fmin(least_pivot, cabs(pivot));
        for (int64_t row = 0; row < k; row++)
            c->c[row + i * k] = row == j;
    }
    const double error = epsilon_of(c->type) * (c->amplification / least_pivot + invert(c, false));
    if (!(error < r->determinant_error))
        return;
    take_determinant(c, r);
    r->logdet -= log_minor;
    r->phase /= phase_of_minor;
    r->determinant_error = error;
}
