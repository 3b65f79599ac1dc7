/* Calls out of order and bad values get a status and a message, and the matrix stays usable. */
#include <math.h>

#include "misuse.h"

static void expect_no_factor(serinv_matrix *matrix)
{
    bad_state(serinv_submit_solve(matrix, 1, numbers, SIZE));
    bad_state(serinv_submit_sample(matrix, 0, 1, numbers, SIZE));
    bad_state(serinv_submit_invert(matrix));
}

static void expect_no_inverse(serinv_matrix *matrix)
{
    bad_state(serinv_get_inverse_diagonal(matrix, numbers));
    bad_state(serinv_get_inverse_values(matrix, numbers));
    bad_state(serinv_get_inverse_block(matrix, 0, 0, 1, 1, numbers, 1));
    bad_state(serinv_get_residual(matrix, numbers));
}

static void calls_out_of_order_are_refused(void **state)
{
    (void)state;
    struct trial *trial = small_trial(true, SERINV_GOAL_BLOCKS);
    serinv_matrix *matrix = trial->matrix;
    bad_state(serinv_submit_factor(matrix));
    for (int round = 0; round < 2; round++) {
        expect_no_factor(matrix);
        expect_ok(fill_trial(trial));
        bad_state(serinv_get_logdet(matrix, numbers));
        expect_no_factor(matrix);
        expect_no_inverse(matrix);
        expect_ok(serinv_submit_factor(matrix));
        bad_state(serinv_submit_factor(matrix));
        expect_no_inverse(matrix);
        expect_ok(serinv_submit_invert(matrix));
        bad_state(serinv_submit_factor(matrix));
        expect_inverse_blocks(&trial->problem, matrix);
    }
    end_trial(trial);
}

static void calls_beyond_the_plan_are_refused(void **state)
{
    (void)state;
    for (serinv_goal goal = SERINV_GOAL_LOGDET; goal <= SERINV_GOAL_PATTERN; goal++) {
        struct trial *trial = small_trial(true, goal);
        serinv_matrix *matrix = trial->matrix;
        const serinv_event *events;
        serinv_tile_data tile;
        int64_t count;
        expect_correct(trial);
        if (goal == SERINV_GOAL_LOGDET) {
            expect_no_factor(matrix);
            bad_state(serinv_matrix_get_tile(matrix, 0, &tile));
        }
        if (goal <= SERINV_GOAL_SOLVE)
            bad_state(serinv_submit_invert(matrix));
        if (goal <= SERINV_GOAL_DIAGONAL)
            bad_state(serinv_get_inverse_values(matrix, numbers));
        bad_state(serinv_get_inverse_block(matrix, 0, 0, 1, 1, numbers, 1));
        bad_state(serinv_get_residual(matrix, numbers));
        bad_state(serinv_get_trace(matrix, &events, &count));
        bad_state(serinv_fill_callback(matrix, read_problem, &trial->problem));
        end_trial(trial);
    }
    struct trial *dense = small_trial(false, SERINV_GOAL_PATTERN);
    bad_state(serinv_fill_values(dense->matrix, numbers));
    expect_correct(dense);
    bad_state(serinv_get_inverse_values(dense->matrix, numbers));
    end_trial(dense);
}

/* What a task finds may be reported by the fill, the submission or the wait. */
static serinv_status factor_after(serinv_status fill, serinv_matrix *matrix)
{
    serinv_status status = fill == SERINV_OK ? serinv_submit_factor(matrix) : fill;
    return status == SERINV_OK ? serinv_wait(matrix) : status;
}

static void bad_values_are_found(void **state)
{
    (void)state;
    const double values[] = {NAN, INFINITY, -INFINITY};
    for (int i = 0; i < 2 * COUNT(values); i++) {
        struct trial *trial = small_trial(i % 2, SERINV_GOAL_PATTERN);
        double complex *spoiled = &trial->problem.matrix[entry(&trial->problem, B + 1, B + 1)];
        const double complex sound = *spoiled;
        *spoiled = values[i / 2];
        expect_refusal(factor_after(fill_trial(trial), trial->matrix), SERINV_ERROR_VALUE);
        assert_int_equal(serinv_error_row(), B + 1);
        *spoiled = sound;
        expect_correct(trial);
        end_trial(trial);
    }
}

/* The refill meets the previous run's leftovers in the partitions' copies of the boundary. */
static void a_nan_in_the_tip_is_blamed_in_every_order(void **state)
{
    (void)state;
    for (int seed = 0; seed < 8; seed++) {
        struct trial *trial =
            start_trial((struct recipe){.seed = seed,
                                        .shape = {.type = SERINV_DOUBLE, .n = 9, .b = B, .a = A},
                                        .goal = SERINV_GOAL_BLOCKS,
                                        .tile = 2,
                                        .partitions = 2 + seed % 3,
                                        .scheme = seed % 2,
                                        .nrhs = 1});
        const int last = trial->problem.size - 1;
        expect_correct(trial);
        trial->problem.matrix[entry(&trial->problem, last, last)] = NAN;
        expect_status(factor_after(fill_trial(trial), trial->matrix), SERINV_ERROR_VALUE);
        assert_int_equal(serinv_error_row(), last);
        end_trial(trial);
    }
}

static void a_refill_does_not_hide_a_failed_solve(void **state)
{
    (void)state;
    struct trial *trial = small_trial(true, SERINV_GOAL_SOLVE);
    double complex *corner = &trial->problem.matrix[0], sound = *corner;
    double rhs[SIZE] = {1};
    *corner = -1;
    expect_ok(fill_trial(trial));
    expect_ok(serinv_submit_factor(trial->matrix));
    expect_ok(serinv_submit_solve(trial->matrix, 1, rhs, SIZE));
    *corner = sound;
    expect_status(fill_trial(trial), SERINV_ERROR_NOT_POSITIVE);
    expect_correct(trial);
    end_trial(trial);
}

static void a_nan_fails_only_its_own_solve(void **state)
{
    (void)state;
    struct trial *trial = small_trial(true, SERINV_GOAL_BLOCKS);
    struct system system = random_system(1, &trial->problem, SERINV_COL_MAJOR, 2);
    double bad[2 * SIZE] = {1, [SIZE + 5] = NAN};
    expect_ok(fill_trial(trial));
    expect_ok(serinv_submit_factor(trial->matrix));
    expect_ok(serinv_submit_solve(trial->matrix, 2, bad, SIZE));
    expect_ok(serinv_submit_solve(trial->matrix, system.nrhs, system.rhs, system.ld));
    expect_refusal(serinv_wait(trial->matrix), SERINV_ERROR_VALUE);
    assert_int_equal(serinv_error_row(), 5);
    assert_true(bad[0] == 1);
    expect_solved(&system);
    expect_ok(serinv_submit_invert(trial->matrix));
    expect_inverse_blocks(&trial->problem, trial->matrix);
    free_system(&system);
    end_trial(trial);
}

#define expect_overflow(call)                                                                      \
    do {                                                                                           \
        expect_refusal(call, SERINV_ERROR_VALUE);                                                  \
        expect(strstr(serinv_error_message(), "overflows"), "%s", serinv_error_message());         \
    } while (0)

/* 1e-20 I of order 2, in single precision. */
static serinv_matrix *factor_tiny(const serinv_options *options)
{
    const int64_t places[] = {0, 1};
    serinv_plan *plan;
    serinv_matrix *matrix;
    expect_ok(
        serinv_plan_sparse(SERINV_FLOAT, 2, 1, 0, SERINV_COO, 2, places, places, options, &plan));
    expect_ok(serinv_matrix_create(plan, &matrix));
    serinv_plan_destroy(plan);
    expect_ok(serinv_fill_values(matrix, (float[]){1e-20F, 1e-20F}));
    expect_ok(serinv_submit_factor(matrix));
    return matrix;
}

static serinv_status wait_after(serinv_status status, serinv_matrix *matrix)
{
    return status ? status : serinv_wait(matrix);
}

/* It solves for (1, -1), which sums to zero. */
static void expect_usable_and_destroy(serinv_matrix *matrix)
{
    float x[] = {1, -1};
    expect_ok(wait_after(serinv_submit_solve(matrix, 1, x, 2), matrix));
    assert_true(fabs(x[0] / 1e20 - 1) < 1e-5 && fabs(x[1] / 1e20 + 1) < 1e-5);
    serinv_matrix_destroy(matrix);
}

static void an_overflow_fails_only_its_own_solve(void **state)
{
    (void)state;
    serinv_matrix *m = factor_tiny(NULL);
    expect_overflow(wait_after(serinv_submit_solve(m, 2, (float[]){1, 1, 1, 1e30F}, 2), m));
    for (serinv_half half = SERINV_FORWARD; half <= SERINV_BACKWARD; half++)
        expect_overflow(
            wait_after(serinv_submit_half_solve(m, half, 1, (float[]){1e30F, 1}, 2), m));
    /* Only the sum with the mean overflows. */
    expect_overflow(wait_after(
        serinv_submit_sample_from_noise(m, (float[]){3e38F, 0}, 1, (float[]){1e28F, 0}, 2), m));

    /* A fill does not hide it. */
    float x[] = {1e30F, 1};
    expect_ok(serinv_submit_solve(m, 1, x, 2));
    expect_overflow(serinv_fill_values(m, (float[]){1, 1}));
    expect_usable_and_destroy(m);

    serinv_options *options;
    const serinv_operand sum = {1, SERINV_DENSE, .values = (float[]){1, 1}};
    expect_ok(serinv_options_create(&options));
    expect_ok(serinv_options_set_constraints(options, &sum, NULL));
    m = factor_tiny(options);
    expect_overflow(serinv_submit_solve(m, 1, (float[]){1e30F, -1e30F}, 2));
    expect_overflow(serinv_submit_sample_from_noise(m, NULL, 1, (float[]){1e30F, -1e30F}, 2));
    expect_usable_and_destroy(m);

    expect_ok(serinv_options_set_constraints(options, NULL, NULL));
    expect_ok(serinv_options_set_int(options, SERINV_OPTION_GENERAL, 1));
    m = factor_tiny(options);
    expect_overflow(wait_after(serinv_submit_solve(m, 1, (float[]){1e30F, 1}, 2), m));
    expect_overflow(wait_after(serinv_submit_adjoint_solve(m, 1, (float[]){1e30F, 1}, 2), m));
    expect_usable_and_destroy(m);
    serinv_options_destroy(options);
}

static void an_overflow_fails_the_lapack_like_solves(void **state)
{
    (void)state;
    const double factor = 1e-100;
    const serinv_blocks factors = {SERINV_ROW_MAJOR, .diagonal = &(double){1e100}};
    expect_overflow(serinv_dpobtas(SERINV_ROW_MAJOR, 1, 1, 0, &factor, NULL, NULL, NULL, 2,
                                   (double[]){1, 1e200}, 2));
    expect_overflow(serinv_dpobtas_half(SERINV_COL_MAJOR, SERINV_FORWARD, 1, 1, 0, &factor, NULL,
                                        NULL, NULL, 1, &(double){1e300}, 1));
    expect_overflow(serinv_gebtas(SERINV_DOUBLE, 1, 1, 0, &factors, 0, 1, &(double){1e300}, 1));
}

static void a_pivot_near_underflow_is_refused(void **state)
{
    (void)state;
    double tiny = 1e-300, small = 1e-280, logdet;
    expect_refusal(serinv_dpobtaf(SERINV_COL_MAJOR, 1, 1, 0, &tiny, NULL, NULL, NULL, &logdet),
                   SERINV_ERROR_VALUE);
    expect_ok(serinv_dpobtaf(SERINV_COL_MAJOR, 1, 1, 0, &small, NULL, NULL, NULL, &logdet));
    assert_true(fabs(logdet / log(1e-280) - 1) < 1e-15);
}

static void triangles_that_disagree_are_found(void **state)
{
    (void)state;
    struct trial *trial = small_trial(true, SERINV_GOAL_PATTERN);
    const struct element *element = trial->pattern.elements;
    while (element->row == element->col)
        element++;
    trial->problem.matrix[entry(&trial->problem, element->row, element->col)] *= 1.01;
    expect_refusal(factor_after(fill_trial(trial), trial->matrix), SERINV_ERROR_VALUE);
    end_trial(trial);
}

static int fail_on_the_last_row(void *user, int64_t row, int64_t col, int64_t rows, int64_t cols,
                                void *out, int64_t ld)
{
    return row + rows == SIZE ? 5 : read_problem(user, row, col, rows, cols, out, ld);
}

static void a_failing_callback_is_reported(void **state)
{
    (void)state;
    struct trial *trial = small_trial(false, SERINV_GOAL_PATTERN);
    serinv_status fill = serinv_fill_callback(trial->matrix, fail_on_the_last_row, &trial->problem);
    expect_status(factor_after(fill, trial->matrix), SERINV_ERROR_CALLBACK);
    expect_correct(trial);
    end_trial(trial);
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(calls_out_of_order_are_refused),
        cmocka_unit_test(calls_beyond_the_plan_are_refused),
        cmocka_unit_test(bad_values_are_found),
        cmocka_unit_test(a_nan_in_the_tip_is_blamed_in_every_order),
        cmocka_unit_test(a_refill_does_not_hide_a_failed_solve),
        cmocka_unit_test(a_nan_fails_only_its_own_solve),
        cmocka_unit_test(an_overflow_fails_only_its_own_solve),
        cmocka_unit_test(an_overflow_fails_the_lapack_like_solves),
        cmocka_unit_test(a_pivot_near_underflow_is_refused),
        cmocka_unit_test(triangles_that_disagree_are_found),
        cmocka_unit_test(a_failing_callback_is_reported),
    };
    return run_suite(tests, argc, argv);
}
