/*
 * If A is nearly singular and Ã is not, then C is, and U = P C^-1 errs by epsilon times A's
 * condition. Dense LU can do far better, as on a lattice whose two sublattices keep a level at
 * exactly zero; raising breaks that symmetry. But U solves A U = E D, so iterative refinement with
 * residuals in twice the precision makes it accurate. Then C^-1 = D (I + F^T U).
 */
#include "accuracy/assessment.h"
#include "base/memory.h"

/*
 * Some columns of A U - E D, in fixed point. Each sum is high + low. The high part starts at a bias
 * that is far larger than its terms, so it takes whole multiples of the bias's last place. These
 * add exactly, in any order and over the ranks, and the low part collects what they leave.
 */
struct residual {
    serinv_matrix *matrix;
    int first, count;
    double *sizes;         /* of those columns of U, scaled */
    double (*sums)[2];     /* by row, then column, then real and imaginary part */
    struct rectangle step; /* the residual as a right-hand side, and then its solution */
};

static double complex u_at(const serinv_matrix *matrix, int64_t row, int64_t j)
{
    return conj(read_scalar(type_of(matrix), matrix->repair.left, j + row * matrix->repair.rank));
}

static void add_product(double sum[2], double a, double b)
{
    const double high = fma(a, b, sum[0]);
    sum[1] += fma(a, b, sum[0] - high);
    sum[0] = high;
}

static int64_t first_sum(const struct residual *r, int64_t row, int j)
{
    return (row * r->count + j) * parts_of(type_of(r->matrix));
}

static void add_term(const void *job, int64_t row, int64_t col, double complex a)
{
    const struct residual *r = job;
    for (int j = 0; j < r->count; j++) {
        const double complex u = u_at(r->matrix, col, r->first + j);
        double(*sums)[2] = r->sums + first_sum(r, row, j);
        add_product(sums[0], creal(a), creal(u));
        if (is_complex(type_of(r->matrix))) {
            add_product(sums[0], -cimag(a), cimag(u));
            add_product(sums[1], creal(a), cimag(u));
            add_product(sums[1], cimag(a), creal(u));
        }
    }
}

/* The largest entry of a column of U, or of the step, in the scaled matrix. */
static double column_size(const struct residual *r, bool of_step, int j)
{
    const serinv_matrix *matrix = r->matrix;
    double size = 0;
    for (int64_t i = 0; i < size_of(matrix); i++) {
        const int64_t row = row_at(plan_of(matrix), i);
        const double complex x =
            of_step ? read_scalar(type_of(matrix), r->step.data, entry_index(r->step, row, j))
                    : u_at(matrix, row, r->first + j);
        const double scaled =
            (fabs(creal(x)) + fabs(cimag(x))) / matrix->host.measures.col_scales[i];
        size = isnan(scaled) ? INFINITY : fmax(size, scaled);
    }
    return size;
}

/* A row's scale bounds its scaled entries, of which there are at most N. */
static void add_bias(const struct residual *r, double sign)
{
    const serinv_matrix *matrix = r->matrix;
    for (int64_t i = 0; i < size_of(matrix); i++)
        for (int j = 0; j < r->count; j++) {
            const double bias =
                8 * (double)size_of(matrix) * matrix->host.measures.row_scales[i] * r->sizes[j];
            for (int part = 0; part < parts_of(type_of(matrix)); part++)
                r->sums[first_sum(r, row_at(plan_of(matrix), i), j) + part][0] += sign * bias;
        }
}

static serinv_status find_residual(const struct residual *r)
{
    serinv_matrix *matrix = r->matrix;
    const serinv_type type = type_of(matrix);
    const int64_t sums = first_sum(r, size_of(matrix), 0);
    memset(r->sums, 0, sums * sizeof *r->sums);
    add_bias(r, 1);
    TRY(sv_visit_terms(matrix, (struct term_visitor){add_term, r}));
    add_bias(r, -1);
    sv_reduce(&matrix->channel, REDUCE_SUM, *r->sums, 2 * sums);
    for (int j = 0; j < r->count; j++)
        for (int64_t row = 0; row < size_of(matrix); row++) {
            const int raise = r->first + j;
            const double complex d =
                row == matrix->repair.rows[raise] ? matrix->repair.d[raise] : 0;
            double(*re)[2] = r->sums + first_sum(r, row, j), (*im)[2] = re + is_complex(type);
            write_scalar(type, r->step.data, entry_index(r->step, row, j),
                         CMPLX((*re)[0] - creal(d) + (*re)[1], (*im)[0] - cimag(d) + (*im)[1]));
        }
    return SERINV_OK;
}

static const double DIVERGENT = 0.1;

/* Corrects these columns of U, except where that would not converge. Gives the largest change. */
static serinv_status take_step(const struct residual *r, double *change)
{
    serinv_matrix *matrix = r->matrix;
    const serinv_type type = type_of(matrix);
    for (int j = 0; j < r->count; j++)
        r->sizes[j] = column_size(r, false, j);
    TRY(find_residual(r));
    TRY(sv_probe_solve(matrix, false, r->step.data, r->count));
    for (int j = 0; j < r->count; j++) {
        const double relative = column_size(r, true, j) / r->sizes[j];
        *change = fmax(*change, relative);
        if (!(relative < DIVERGENT))
            continue;
        for (int64_t row = 0; row < size_of(matrix); row++)
            add_to_scalar(type, matrix->repair.left, r->first + j + row * matrix->repair.rank,
                          -conj(read_scalar(type, r->step.data, entry_index(r->step, row, j))));
    }
    return SERINV_OK;
}

static void update_mixing(serinv_matrix *matrix)
{
    const struct repair *r = &matrix->repair;
    for (int64_t j = 0; j < r->rank; j++)
        for (int64_t i = 0; i < r->rank; i++)
            write_scalar(type_of(matrix), r->mixing, i + j * r->rank,
                         r->d[i] * ((i == j) + u_at(matrix, r->cols[i], j)));
}

/* The solves use U too, so each step squares its error. */
static serinv_status refine(struct residual r, int at_once)
{
    enum { STEPS = 4 };
    struct repair *repair = &r.matrix->repair;
    double change = 0;
    for (int step = 0; step < STEPS && change < DIVERGENT && !repair->is_refined; step++) {
        change = 0;
        for (r.first = 0; r.first < repair->rank; r.first += at_once) {
            r.count = (int)smaller(at_once, repair->rank - r.first);
            TRY(take_step(&r, &change));
        }
        sv_reduce(&r.matrix->channel, REDUCE_MAX, &change, 1);
        repair->is_refined = change * change <= epsilon_of(type_of(r.matrix));
    }
    update_mixing(r.matrix);
    return SERINV_OK;
}

/* A fifth of the columns at a time fits the memory in which P was found. */
serinv_status sv_refine_correction(serinv_matrix *matrix)
{
    const int at_once = (int)divide_up(matrix->repair.rank, 5);
    const int64_t scalars = size_of(matrix) * at_once;
    const struct residual r = {
        matrix, .sizes = sv_allocate(at_once, sizeof *r.sizes),
        .sums = sv_allocate(scalars * parts_of(type_of(matrix)), sizeof *r.sums),
        .step = {sv_allocate(scalars, scalar_bytes(type_of(matrix))), size_of(matrix), false}};
    serinv_status status = sv_agree_on_memory(&matrix->channel, r.sizes && r.sums && r.step.data);
    if (!status && r.sizes && r.sums)
        status = refine(r, at_once);
    FREE_ALL(r.sizes, r.sums, r.step.data);
    return status;
}
