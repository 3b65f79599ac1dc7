/* Constrained models with vague or missing priors, from 1e-18 to 1e18, against Z (Z^H A Z)^-1 Z^H.
 */
#include <lapacke.h>
#include <math.h>

#include "dense.h"
#include "sweeps.h"

struct vague {
    serinv_type type;
    struct dense a, c;
};

/* The first rows of a random, well-conditioned model lose their prior, or nearly. */
static struct vague draw_vague_unknowns(uint64_t *seed, serinv_type type, double vagueness)
{
    const int count = random_int(seed, 1, 3), size = count + random_int(seed, 2, 30);
    const struct dense root = random_dense(seed, type, size, size),
                       a = plus(identity(size), 1.0 / size, times(root, adjoint(root))),
                       c = random_dense(seed, type, count, size);
    for (int i = random_int(seed, 0, count - 1); i < count; i++) {
        for (int j = 0; j < size; j++)
            *at(a, i, j) = *at(a, j, i) = 0;
        *at(a, i, i) = vagueness;
        *at(c, i, i) = 4;
    }
    if (random_int(seed, 0, 3) == 0) /* then the last of them is fixed */
        for (int j = 0; j < size; j++)
            *at(c, count - 1, j) = j == count - 1;
    return (struct vague){type, a, c};
}

/* A proper part, and a walk whose level alone is vague. Their sum is constrained. */
static struct vague draw_vague_level(uint64_t *seed, serinv_type type, double vagueness)
{
    const int proper = random_int(seed, 2, 10), size = proper + random_int(seed, 2, 10);
    const struct dense a = identity(size), c = zeros(1, size);
    for (int i = 0; i < size; i++) {
        *at(c, 0, i) = 1;
        if (i >= proper)
            *at(a, i, i) = vagueness + (i > proper) + (i < size - 1);
        if (i > proper)
            *at(a, i, i - 1) = *at(a, i - 1, i) = -1;
    }
    return (struct vague){type, a, c};
}

static struct dense null_space(struct dense c)
{
    const struct dense q = zeros(c.cols, c.cols), tall = adjoint(c);
    double complex *tau = dense_array(c.rows, sizeof *tau);
    for (int i = 0; i < c.rows * c.cols; i++)
        q.values[i] = tall.values[i];
    expect(!LAPACKE_zgeqrf(LAPACK_COL_MAJOR, c.cols, c.rows, q.values, c.cols, tau) &&
               !LAPACKE_zungqr(LAPACK_COL_MAJOR, c.cols, c.cols, c.rows, q.values, c.cols, tau),
           "LAPACK's QR fails");
    return columns_of(q, c.rows, c.cols - c.rows);
}

static int read_dense(void *user, int64_t row, int64_t col, int64_t rows, int64_t cols, void *out,
                      int64_t ld)
{
    const struct vague *x = user;
    for (int j = 0; j < cols; j++)
        for (int i = 0; i < rows; i++)
            set_scalar(x->type, out, i + j * ld, *at(x->a, (int)row + i, (int)col + j));
    return 0;
}

/* As a full block, or with all of its entries listed. */
static serinv_matrix *factor_vague(struct vague *x, uint64_t *seed)
{
    const int size = x->a.rows;
    const bool is_sparse = random_int(seed, 0, 1);
    int64_t *rows = dense_array((size_t)size * size, sizeof *rows),
            *cols = dense_array((size_t)size * size, sizeof *cols);
    for (int i = 0; i < size * size; i++) {
        rows[i] = i % size;
        cols[i] = i / size;
    }
    serinv_options *options = recipe_options(
        &(struct recipe){.goal = SERINV_GOAL_DIAGONAL, .tile = random_int(seed, 0, 8)});
    const serinv_operand c = random_operand(seed, x->type, 0, x->c);
    serinv_plan *plan;
    serinv_matrix *matrix;
    expect_ok(serinv_options_set_constraints(options, &c, NULL));
    expect_ok(is_sparse ? serinv_plan_sparse(x->type, size, size, 0, SERINV_COO,
                                             (int64_t)size * size, rows, cols, options, &plan)
                        : serinv_plan_dense(x->type, size, size, 0, options, &plan));
    expect_ok(serinv_matrix_create(plan, &matrix));
    serinv_options_destroy(options);
    serinv_plan_destroy(plan);
    expect_ok(is_sparse ? serinv_fill_values(matrix, narrowed(x->type, x->a))
                        : serinv_fill_callback(matrix, read_dense, x));
    expect_ok(serinv_submit_factor(matrix));
    return matrix;
}

void try_constraints_at_any_scale(uint64_t seed)
{
    name_case("seed %lld", (long long)seed);
    const serinv_type type = seed % 4;
    /* In single precision, the vague entries must stay within the limits of the type. */
    const int power = random_int(&seed, -18, 18),
              vaguest = type_is_single(type) ? (int)fmin(18, power + 28) : 18;
    const double vagueness = random_int(&seed, 0, 2) ? pow(10, -random_int(&seed, 0, vaguest)) : 0;
    struct vague x =
        (random_int(&seed, 0, 2) ? draw_vague_unknowns : draw_vague_level)(&seed, type, vagueness);
    const int size = x.a.rows;
    x.a = rounded(type, plus(zeros(size, size), pow(10, power) / 2, plus(x.a, 1, adjoint(x.a))));
    x.c = rounded(type, x.c);

    double exact_logdet, logdet, *variances = dense_array(size, sizeof *variances);
    const struct dense z = null_space(x.c), reduced = times(adjoint(z), times(x.a, z)),
                       inverse = inverse_of(reduced, &exact_logdet, NULL),
                       covariance = times(z, times(inverse, adjoint(z))),
                       y = rounded(type, random_dense(&seed, type, size, 1));
    const double condition = size * largest_entry(reduced) * largest_entry(inverse);

    serinv_matrix *matrix = factor_vague(&x, &seed);
    void *solution = narrowed(type, y);
    expect_ok(serinv_submit_solve(matrix, 1, solution, size));
    expect_ok(serinv_get_logdet(matrix, &logdet));
    expect_ok(serinv_submit_invert(matrix));
    expect_ok(serinv_get_inverse_diagonal(matrix, variances));
    double error = largest_entry(plus(widened(type, solution, size, 1), -1, times(covariance, y)));
    for (int i = 0; i < size; i++)
        error = fmax(error, fabs(variances[i] - creal(*at(covariance, i, i))));
    error /= largest_entry(covariance);
    const double allowed = 100 * condition * type_epsilon(type);
    expect(error <= allowed, "off by %g at the condition %g", error, condition);
    expect(fabs(logdet - exact_logdet) <= allowed + 4 * DBL_EPSILON * fabs(logdet) * size,
           "log det is off by %g", logdet - exact_logdet);
    expect(error <= 10 * pow(10, -serinv_digits()) && pow(10, -serinv_digits()) <= 100 * allowed,
           "off by %g, with %d digits", error, serinv_digits());
    expect(!serinv_warning_message(), "%s", serinv_warning_message());
    serinv_matrix_destroy(matrix);
    free_dense();
}
