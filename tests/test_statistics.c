/* Constraints, singular models, combinations, half solves, densities and derivatives. */
#include <math.h>
#include <string.h>

#include "model.h"
#include "sweeps.h"

/* A real model that is given by hand. */
struct hand {
    struct dense a, c;
    const double *e;
    bool keeps_factor;
    serinv_plan *plan;
    serinv_matrix *matrix;
};

static serinv_operand dense_operand(struct dense x)
{
    return (serinv_operand){x.rows, SERINV_DENSE, .values = narrowed(SERINV_DOUBLE, adjoint(x))};
}

static serinv_status factor_by_hand(struct hand *h)
{
    const int size = h->a.rows;
    int64_t count = 0, *rows = dense_array(8 * (size_t)size, sizeof *rows),
            *cols = dense_array(8 * (size_t)size, sizeof *cols);
    double *values = dense_array(8 * (size_t)size, sizeof *values);
    for (int j = 0; j < size; j++)
        for (int i = j; i < size; i++)
            if (*at(h->a, i, j) != 0) {
                rows[count] = i;
                cols[count] = j;
                values[count++] = creal(*at(h->a, i, j));
            }
    serinv_options *options;
    const serinv_operand c = dense_operand(h->c);
    expect_ok(serinv_options_create(&options));
    expect_ok(serinv_options_set_constraints(options, &c, h->e));
    expect_ok(serinv_options_set_int(options, SERINV_OPTION_KEEP_FACTOR, h->keeps_factor));
    const serinv_status status =
        serinv_plan_sparse(SERINV_DOUBLE, size, SERINV_AUTO, SERINV_AUTO, SERINV_COO, count, rows,
                           cols, options, &h->plan);
    serinv_options_destroy(options);
    OR_RETURN(status);
    expect_ok(serinv_matrix_create(h->plan, &h->matrix));
    expect_ok(serinv_fill_values(h->matrix, values));
    OR_RETURN(serinv_submit_factor(h->matrix));
    return serinv_wait(h->matrix);
}

static void let_go(struct hand *h)
{
    serinv_matrix_destroy(h->matrix);
    serinv_plan_destroy(h->plan);
    h->matrix = NULL;
    h->plan = NULL;
}

static void expect_refusal(struct hand h, serinv_status status, const char *words)
{
    expect_status(factor_by_hand(&h), status);
    expect(strstr(serinv_error_message(), words), "the message is: %s", serinv_error_message());
    let_go(&h);
}

static double *variances_by_hand(struct hand *h)
{
    double *variances = dense_array(h->a.rows, sizeof *variances);
    expect_ok(factor_by_hand(h));
    expect_ok(serinv_submit_invert(h->matrix));
    expect_ok(serinv_get_inverse_diagonal(h->matrix, variances));
    return variances;
}

/* D^T D, for differences of this order. */
static struct dense walk(int steps, int order)
{
    struct dense d = identity(steps);
    for (; order > 0; order--)
        d = plus(columns_of(d, 1, d.cols - 1), -1, columns_of(d, 0, d.cols - 1));
    return times(d, adjoint(d));
}

static struct dense powers(int steps, int count, double origin)
{
    const struct dense c = zeros(count, steps);
    for (int row = 0; row < count; row++)
        for (int t = 0; t < steps; t++)
            *at(c, row, t) = pow(origin + t, row);
    return c;
}

static double sum_of(const double *values, int count)
{
    double sum = 0;
    for (int i = 0; i < count; i++)
        sum += values[i];
    return sum;
}

/* The product of its eigenvalues is n^2 (n^2 - 1) / 12, and their inverses' sum is known too. */
static void a_second_order_walk_needs_no_jitter(void **state)
{
    (void)state;
    enum { N = 300 };
    struct hand h = {walk(N, 2), .c = powers(N, 2, 1990)};
    const double trace = sum_of(variances_by_hand(&h), N), n2 = N * N;
    double logdet;
    expect_ok(serinv_get_logdet(h.matrix, &logdet));
    expect(fabs(logdet - log(n2 * (n2 - 1) / 12)) < 1e-7, "log det is %.17g", logdet);
    expect(fabs(trace / ((n2 - 4) * (n2 + 5) / 420) - 1) < 1e-7, "the trace is %.17g", trace);
    let_go(&h);
    free_dense();
}

/* The product of two walks, summing to zero along every row and column, one of them redundantly. */
static void an_interaction_takes_many_constraints(void **state)
{
    (void)state;
    enum { P = 40, Q = 30 };
    const struct dense space = walk(P, 1), time = walk(Q, 1);
    struct hand h = {zeros(P * Q, P * Q), .c = zeros(P + Q, P * Q)};
    for (int j = 0; j < P * Q; j++) {
        *at(h.c, j % P, j) = *at(h.c, P + j / P, j) = 1;
        for (int i = 0; i < P * Q; i++)
            *at(h.a, i, j) = *at(space, i % P, j % P) * *at(time, i / P, j / P);
    }
    const double trace = sum_of(variances_by_hand(&h), P * Q);
    double logdet;
    expect_ok(serinv_get_logdet(h.matrix, &logdet));
    assert_int_equal(plan_int(h.plan, SERINV_PLAN_CONSTRAINTS), P + Q - 1);
    expect(fabs(logdet - (Q - 1) * log(P) - (P - 1) * log(Q)) < 1e-9, "log det is %.17g", logdet);
    expect(fabs(trace / ((P * P - 1) * (Q * Q - 1) / 36.0) - 1) < 1e-10, "the trace is %.17g",
           trace);
    let_go(&h);
    free_dense();
}

static void an_unknown_without_entries_can_be_fixed(void **state)
{
    (void)state;
    struct hand h = {identity(3), zeros(1, 3), .e = (double[]){6}};
    *at(h.a, 1, 1) = 0;
    *at(h.c, 0, 1) = 2;
    const double *variances = variances_by_hand(&h);
    assert_true(fabs(variances[0] - 1) < 1e-15 && variances[1] < 1e-15 && variances[1] >= 0);
    let_go(&h);

    /* x_1 = -5 x_0 / 2, though the first pin goes to x_0 */
    *at(h.c, 0, 0) = 5;
    variances = variances_by_hand(&h);
    expect(fabs(variances[1] - 6.25) < 1e-13, "the variance is %.17g", variances[1]);
    let_go(&h);
    free_dense();
}

static void constraints_that_fall_short_are_refused(void **state)
{
    (void)state;
    for (int steps = 5; steps < 200; steps += 13) {
        const struct dense contrast = zeros(1, steps);
        *at(contrast, 0, 1) = 1;
        *at(contrast, 0, steps - 1) = -1;
        expect_refusal((struct hand){walk(steps, 2), .c = powers(steps, 1, 0)},
                       SERINV_ERROR_NOT_POSITIVE, "do not suffice");
        expect_refusal((struct hand){walk(steps, 3), .c = powers(steps, 1, 0)},
                       SERINV_ERROR_NOT_POSITIVE, "do not suffice");
        expect_refusal((struct hand){walk(steps, 1), .c = contrast}, SERINV_ERROR_NOT_POSITIVE,
                       "do not suffice");
    }
    expect_refusal((struct hand){plus(walk(9, 1), -1, identity(9)), .c = powers(9, 1, 0)},
                   SERINV_ERROR_NOT_POSITIVE, "not positive definite");
    free_dense();
}

static void contradictions_are_refused(void **state)
{
    (void)state;
    const struct dense twice = zeros(3, 4);
    *at(twice, 0, 0) = *at(twice, 0, 1) = 1;
    *at(twice, 1, 0) = *at(twice, 1, 1) = 3;
    expect_refusal((struct hand){identity(4), twice, .e = (double[]){1, 3.001, 0}},
                   SERINV_ERROR_VALUE, "inconsistent");
    expect_refusal((struct hand){identity(4), twice, .e = (double[]){1, 3, 0.1}},
                   SERINV_ERROR_VALUE, "row 3");
    expect_refusal((struct hand){identity(4), twice, .e = (double[]){1, NAN, 0}},
                   SERINV_ERROR_VALUE, "NaN");
    *at(twice, 2, 2) = 1;
    expect_refusal((struct hand){identity(4), twice, .e = (double[]){0, 1, 1e9}},
                   SERINV_ERROR_VALUE, "inconsistent");
    *at(twice, 2, 2) = INFINITY;
    expect_refusal((struct hand){identity(4), .c = twice}, SERINV_ERROR_VALUE, "infinite");
    free_dense();
}

static void constraints_may_fix_everything_or_nothing(void **state)
{
    (void)state;
    struct hand h = {walk(3, 1), powers(3, 4, 1), .e = (double[]){3, 6, 14, 36}};
    double x[] = {5, 6, 7}, logdet;
    expect_ok(factor_by_hand(&h));
    expect_ok(serinv_submit_solve(h.matrix, 1, x, 3));
    expect_ok(serinv_get_logdet(h.matrix, &logdet));
    assert_true(fabs(logdet) < 1e-12 && fabs(x[0] - 1) + fabs(x[1] - 1) + fabs(x[2] - 1) < 1e-12);
    let_go(&h);
    h = (struct hand){identity(3), .c = zeros(2, 3)};
    assert_true(sum_of(variances_by_hand(&h), 3) == 3);
    let_go(&h);
    free_dense();
}

/* Drawn samples of a walk: x_(t + 1) - x_t is white noise. */
static void drawn_samples_have_their_moments(void **state)
{
    (void)state;
    enum { N = 12, MANY = 20000 };
    struct hand h = {walk(N, 1), powers(N, 1, 0), .e = (double[]){3}};
    double *x = dense_array((size_t)N * MANY, sizeof *x), mean[N], moments[N - 1][N] = {{0}};
    for (int t = 0; t < N; t++)
        mean[t] = t * t;
    expect_ok(factor_by_hand(&h));
    expect_ok(serinv_submit_sample_with_mean(h.matrix, mean, 9, MANY, x, N));
    for (const double *column = x; column < x + (size_t)N * MANY; column += N) {
        assert_true(fabs(sum_of(column, N) - 3) < 1e-11);
        for (int s = 0; s < N - 1; s++)
            for (int t = 0; t < N; t++)
                moments[s][t] += (column[s + 1] - column[s] - 2 * s - 1) *
                                 (t < N - 1 ? column[t + 1] - column[t] - 2 * t - 1 : 1) / MANY;
    }
    for (int s = 0; s < N - 1; s++)
        for (int t = 0; t < N; t++)
            expect(fabs(moments[s][t] - (s == t)) < 6 * sqrt(2.0 / MANY), "moment (%d, %d) is %g",
                   s, t, moments[s][t]);
    let_go(&h);
    free_dense();
}

/* With almost no prior on their level, neighbours have huge variances, but their difference has 1.
 */
static void a_contrast_does_not_cancel(void **state)
{
    (void)state;
    struct hand h = {walk(50, 1), zeros(0, 50), .keeps_factor = true};
    *at(h.a, 0, 0) += 0x1p-30;
    const struct dense m = zeros(1, 50);
    *at(m, 0, 20) = 0.3;
    *at(m, 0, 21) = -0.3;
    const serinv_operand operand = dense_operand(m);
    double variance;
    assert_true(variances_by_hand(&h)[20] > 1e9);
    expect_ok(serinv_get_variances(h.matrix, &operand, &variance));
    expect(fabs(variance - 0.09) < 1e-13, "the variance is %.17g", variance);
    let_go(&h);
    free_dense();
}

static void what_needs_the_factor_says_so(void **state)
{
    (void)state;
    enum { N = 3000 };
    struct hand h = {identity(N), .c = zeros(0, N)};
    for (int i = 1; i < N; i++)
        *at(h.a, i, i - 1) = 0.49;
    const double ones[] = {1, 1};
    const int64_t rows[] = {0, 0}, cols[] = {N / 5, N - N / 3};
    double result;
    variances_by_hand(&h);
    expect_status(serinv_get_variances(
                      h.matrix, &(serinv_operand){1, SERINV_COO, 64, 2, rows, cols, ones}, &result),
                  SERINV_ERROR_STATE);
    expect_status(
        serinv_get_logdet_derivative(
            h.matrix, &(serinv_operand){N, SERINV_COO, 64, 1, cols + 1, cols, ones}, &result),
        SERINV_ERROR_STATE);
    expect(strstr(serinv_error_message(), "(2001, 601)"), "the message is: %s",
           serinv_error_message());
    let_go(&h);
    free_dense();
}

/* dA of order 3 gets the status that A would, in any format. */
static void try_triangles_of_a_derivative(uint64_t seed)
{
    static const struct {
        double complex entries[3][3];
        const char *refusal;
    } cases[] = {
        {{{0, 0, 0}, {1, 0, 0}, {0, 2, 0}}, NULL},
        {{{0, 1, 0}, {0, 0, 2}, {0, 0, 0}}, NULL},
        {{{0, 1, 0}, {1, 0, 2}, {0, 2 + 1e-10, 0}}, NULL},
        {{{0, 1 + I, 0}, {1 - I, 0, 2}, {0, 2, 0}}, NULL},
        {{{0, 1, 0}, {0, 0, 0}, {0, 2, 0}}, "(1, 2) of dA differs from its mirror image"},
        {{{0, 1, 0}, {1, 0, 2}, {0, 2.001, 0}}, "(2, 3) of dA differs from its mirror image"},
        {{{1e30, 0, 0}, {0, 0, 2}, {0, 3, 0}}, "(2, 3) of dA differs from its mirror image"},
        {{{0, 1 + I, 0}, {1 + I, 0, 2}, {0, 2, 0}}, "(1, 2) of dA differs from its mirror image"},
        {{{I, 1, 0}, {1, 0, 2}, {0, 2, 0}}, "(1, 1) of dA is not real"},
    };
    const int chosen = (int)(seed % COUNT(cases));
    name_case("seed %d", (int)seed);
    const struct dense da = zeros(3, 3);
    for (int i = 0; i < 9; i++)
        *at(da, i / 3, i % 3) = cases[chosen].entries[i / 3][i % 3];
    const serinv_operand operand = random_operand(&seed, SERINV_COMPLEX_DOUBLE, 0, da);
    const double complex a[] = {2, -1, 0, -1, 2, -1, 0, -1, 2}; /* X(2, 1) = X(3, 2) = 1/2 */
    serinv_plan *plan;
    serinv_matrix *matrix;
    double derivative;
    expect_ok(serinv_plan_dense(SERINV_COMPLEX_DOUBLE, 3, 3, 0, NULL, &plan));
    expect_ok(serinv_matrix_create(plan, &matrix));
    expect_ok(serinv_fill_blocks(matrix, SERINV_COL_MAJOR, a, NULL, NULL, NULL));
    expect_ok(serinv_submit_factor(matrix));
    expect_ok(serinv_submit_invert(matrix));
    const char *refusal = cases[chosen].refusal;
    expect_status(serinv_get_logdet_derivative(matrix, &operand, &derivative),
                  refusal ? SERINV_ERROR_VALUE : SERINV_OK);
    if (refusal)
        expect(strstr(serinv_error_message(), refusal), "the message is: %s",
               serinv_error_message());
    else
        expect(fabs(derivative - 3) < 1e-9, "the derivative is %.17g", derivative);
    serinv_matrix_destroy(matrix);
    serinv_plan_destroy(plan);
    free_dense();
}

static void a_density_that_overflows_is_refused(void **state)
{
    (void)state;
    struct hand h = {walk(4, 1), .c = zeros(0, 4)};
    *at(h.a, 0, 0) += 1;
    double density;
    expect_ok(factor_by_hand(&h));
    expect_status(serinv_get_log_densities(h.matrix, NULL, 1, (double[]){1e200, 3e200, 1e200, 0}, 4,
                                           &density),
                  SERINV_ERROR_VALUE);
    let_go(&h);
    free_dense();
}

static void bad_operands_are_refused(void **state)
{
    (void)state;
    const int64_t zero[] = {0, 0}, rising[] = {0, 1}, four[] = {4};
    const double one[] = {1}, bad[] = {NAN, 0, 0, 0};
    const serinv_operand operands[] = {
        {-1, SERINV_COO, 64, 1, zero, zero, one},   {1, SERINV_COO, 16, 1, zero, zero, one},
        {1, SERINV_COO, 64, 1, zero, four, one},    {1, SERINV_COO, 64, 1, rising + 1, zero, one},
        {1, SERINV_CSR, 64, 1, zero, zero, one},    {1, SERINV_CSR, 64, 1, rising, NULL, one},
        {1, SERINV_CSR, 64, 1, rising, zero, NULL}, {1, (serinv_format)4, 64, 1, zero, zero, one},
        {1, SERINV_COO, 64, -1, zero, zero, one},   {INT64_MAX, SERINV_DENSE, .values = one},
    };
    struct hand h = {identity(4), zeros(0, 4), .keeps_factor = true};
    double x[4] = {0}, result;
    variances_by_hand(&h);
    for (int i = 0; i < COUNT(operands); i++)
        expect_status(serinv_get_variances(h.matrix, &operands[i], x), SERINV_ERROR_ARGUMENT);
    const serinv_operand row = {1, SERINV_CSR, 64, 1, rising, zero, one};
    expect_status(
        serinv_get_variances(h.matrix, &(serinv_operand){1, SERINV_DENSE, .values = bad}, x),
        SERINV_ERROR_VALUE);
    expect_status(serinv_get_variances(h.matrix, NULL, x), SERINV_ERROR_ARGUMENT);
    expect_status(serinv_get_variances(h.matrix, &row, NULL), SERINV_ERROR_ARGUMENT);
    expect_status(serinv_get_variances(NULL, &row, x), SERINV_ERROR_ARGUMENT);
    expect_status(serinv_get_logdet_derivative(h.matrix, &row, &result), SERINV_ERROR_ARGUMENT);
    expect_status(serinv_get_log_densities(h.matrix, bad, 1, x, 4, &result), SERINV_ERROR_VALUE);
    expect_status(serinv_get_log_densities(h.matrix, NULL, 1, bad, 4, &result), SERINV_ERROR_VALUE);
    expect_status(serinv_get_log_densities(h.matrix, NULL, 1, x, 3, &result),
                  SERINV_ERROR_ARGUMENT);
    expect_status(serinv_submit_half_solve(h.matrix, (serinv_half)2, 1, x, 4),
                  SERINV_ERROR_ARGUMENT);
    expect_status(serinv_submit_half_solve(NULL, SERINV_FORWARD, 1, x, 4), SERINV_ERROR_ARGUMENT);
    expect_ok(serinv_submit_sample_with_mean(h.matrix, bad, 0, 1, x, 4));
    expect_status(serinv_wait(h.matrix), SERINV_ERROR_VALUE);
    expect_ok(serinv_get_variances(h.matrix, &row, &result));
    assert_true(result == 1);
    let_go(&h);
    free_dense();
}

static void try_lapack_like_halves(uint64_t seed)
{
    struct shape shape = random_recipe(seed, (struct range){1, 6}, (struct range){1, 12}).shape;
    shape = (struct shape){shape.type, shape.n, shape.b, .a = shape.a};
    name_case("seed %d", (int)seed);
    struct problem problem = random_problem(seed, shape);
    struct arrays x = whole_arrays(&problem, SERINV_COL_MAJOR);
    const int size = problem.size;
    const struct dense l = zeros(size, size), rhs = random_dense(&seed, shape.type, size, 2);
    expect_ok(call_pobtaf(&x, NULL));
    scatter_arrays(&x, l.values);
    for (serinv_half half = SERINV_FORWARD; half <= SERINV_BACKWARD; half++) {
        void *y = narrowed(shape.type, rhs);
        expect_ok(BY_TYPE(shape.type, pobtas_half, x.layout, half, shape.n, shape.b, shape.a,
                          x.diagonal, x.lower, x.arrow, x.tip, 2, y, size));
        const double error = largest_entry(
            plus(times(half ? adjoint(l) : l, widened(shape.type, y, size, 2)), -1, rhs));
        expect(error <= problem.tolerance, "half %d leaves a residual of %g", half, error);
    }
    free_arrays(&x);
    free_problem(&problem);
    free_dense();
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        sweep_test(try_statistics_of_a_chain, 200000, 200),
        sweep_test(try_statistics_of_a_graph, 210000, 200),
        sweep_test(try_statistics_in_least_memory, 220000, 24),
        sweep_test(try_lapack_like_halves, 230000, 24),
        sweep_test(try_triangles_of_a_derivative, 240000, 72),
        cmocka_unit_test(a_second_order_walk_needs_no_jitter),
        cmocka_unit_test(an_interaction_takes_many_constraints),
        cmocka_unit_test(an_unknown_without_entries_can_be_fixed),
        cmocka_unit_test(constraints_that_fall_short_are_refused),
        cmocka_unit_test(contradictions_are_refused),
        cmocka_unit_test(constraints_may_fix_everything_or_nothing),
        cmocka_unit_test(drawn_samples_have_their_moments),
        cmocka_unit_test(a_contrast_does_not_cancel),
        cmocka_unit_test(what_needs_the_factor_says_so),
        cmocka_unit_test(a_density_that_overflows_is_refused),
        cmocka_unit_test(bad_operands_are_refused),
    };
    return run_suite(tests, argc, argv);
}
