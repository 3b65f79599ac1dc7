/* General matrices: every result, what is refused, and batches. */
#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "general.h"
#include "sweeps.h"

static void try_lapack_like_calls(uint64_t seed)
{
    struct recipe recipe =
        random_recipe(seed, (struct range){1, 6}, (struct range){1, seed % 8 ? 12 : 70});
    recipe.tile = 0;
    recipe.shape =
        (struct shape){recipe.shape.type, recipe.shape.n, recipe.shape.b, .a = recipe.shape.a};
    struct general general = draw_general(recipe);
    expect_ok(run_general_lapack_like(&general));
    end_general(&general);
}

static const struct shape small = {SERINV_COMPLEX_DOUBLE, .n = 4, .b = 3};

/* Plans it, and makes two matrices. */
static struct general open_small(int partitions, serinv_matrix **b)
{
    struct general x =
        draw_general((struct recipe){.seed = 1, .shape = small, .partitions = partitions});
    expect_ok(plan_trial_with(x.trial, x.options));
    expect_ok(serinv_matrix_create(x.trial->plan, &x.trial->matrix));
    expect_ok(serinv_matrix_create(x.trial->plan, b));
    return x;
}

static void fill_small(serinv_matrix *matrix, struct dense x)
{
    const serinv_blocks blocks = to_blocks(&small, x, SERINV_COL_MAJOR, false);
    expect_ok(serinv_fill_general_blocks(matrix, &blocks));
}

static void expect_words(const char *words)
{
    expect(strstr(serinv_error_message(), words), "the message is: %s", serinv_error_message());
}

/* Rounding keeps these pivots from being zero. One raised pivot mends a rank that is one short. */
static void blocks_that_are_singular_to_rounding_are_repaired(void **state)
{
    (void)state;
    serinv_matrix *b;
    struct general x = open_small(1, &b);
    serinv_matrix *a = x.trial->matrix;
    uint64_t seed = 0;
    for (int round = 0; round < 20; round++) {
        const struct dense spoilt = part(x.a, 0, 0, x.a.rows, x.a.cols),
                           deficient = times(random_dense(&seed, small.type, 3, 2),
                                             random_dense(&seed, small.type, 2, 3)),
                           update =
                               times(times(block_in(&small, x.a, 1, 0),
                                           inverse_of(block_in(&small, x.a, 0, 0), NULL, NULL)),
                                     block_in(&small, x.a, 0, 1));
        const int k = round % 2;
        put_block(&small, spoilt, k, k, plus(deficient, k, update));
        fill_small(a, spoilt);
        fill_small(b, x.a);
        expect_ok(serinv_submit_factor(a));
        expect_ok(serinv_submit_quadratic(a, b, SERINV_UNSYMMETRIC));
        const struct dense g = inverse_of(spoilt, NULL, NULL),
                           exact = on_pattern(&small, times(times(g, x.a), adjoint(g)));
        struct dense result;
        int64_t raised;
        expect_ok(fetch_blocks(&small, b, &result));
        expect_ok(serinv_get_raised_pivots(a, &raised));
        assert_in_range(raised, 1, 3);
        assert_true(largest_entry(plus(result, -1, exact)) <
                    30 * DBL_EPSILON * condition_of(spoilt, g) * largest_entry(exact));
        /* The plain elimination has lost them, whether or not it met an exact zero. */
        const serinv_status status = serinv_get_interface_term(b, 3, result.values, 3);
        assert_true(status == SERINV_ERROR_INACCURATE || status == SERINV_ERROR_SINGULAR);
    }
    serinv_matrix_destroy(b);
    end_general(&x);
}

static void a_bad_scale_is_no_singularity(void **state)
{
    (void)state;
    serinv_matrix *b;
    struct general x = open_small(1, &b);
    const struct dense scaling = identity(x.a.rows);
    for (int i = 0; i < x.a.rows; i++)
        *at(scaling, i, i) = ldexp(1, 60 * (i % 3 - 1));
    fill_small(b, times(x.a, scaling));
    struct dense inverse;
    expect_ok(serinv_submit_factor(b));
    expect_ok(serinv_submit_invert(b));
    expect_ok(fetch_blocks(&small, b, &inverse));
    assert_true(largest_entry(plus(times(scaling, inverse), -1, on_pattern(&small, x.inverse))) <
                x.trial->problem.tolerance * largest_entry(x.inverse));
    serinv_matrix_destroy(b);
    end_general(&x);
}

static void a_nan_in_b_spares_a(void **state)
{
    (void)state;
    serinv_matrix *b;
    struct general x = open_small(2, &b);
    const struct dense spoilt = identity(x.a.rows);
    *at(spoilt, 2, 4) = NAN;
    fill_small(x.trial->matrix, x.a);
    fill_small(b, spoilt);
    expect_ok(serinv_submit_factor(x.trial->matrix));
    expect_ok(serinv_submit_quadratic(x.trial->matrix, b, SERINV_UNSYMMETRIC));
    expect_status(serinv_wait(b), SERINV_ERROR_VALUE);
    expect_words("(3, 5)");

    /* A^-1 A A^-H = A^-H, though A is gone before the wait. */
    struct dense result;
    fill_small(b, x.a);
    expect_ok(serinv_submit_quadratic(x.trial->matrix, b, SERINV_UNSYMMETRIC));
    serinv_matrix_destroy(x.trial->matrix);
    x.trial->matrix = b;
    expect_ok(fetch_blocks(&small, b, &result));
    assert_true(largest_entry(plus(result, -1, on_pattern(&small, adjoint(x.inverse)))) <
                x.trial->problem.tolerance * largest_entry(x.inverse));
    end_general(&x);
}

/* The quadratic solve waits for A, which must not swallow the failure. */
static void a_failed_solve_is_reported_by_the_next_fill(void **state)
{
    (void)state;
    serinv_matrix *b;
    struct general x = open_small(1, &b);
    serinv_matrix *a = x.trial->matrix;
    const serinv_blocks blocks = to_blocks(&small, x.a, SERINV_COL_MAJOR, false);
    serinv_complex_double y[12] = {NAN};
    fill_small(a, x.a);
    fill_small(b, x.a);
    expect_ok(serinv_submit_factor(a));
    expect_ok(serinv_submit_solve(a, 1, y, x.a.rows));
    expect_ok(serinv_submit_quadratic(a, b, SERINV_UNSYMMETRIC));
    expect_status(serinv_fill_general_blocks(a, &blocks), SERINV_ERROR_VALUE);
    expect_ok(serinv_fill_general_blocks(a, &blocks));
    expect_ok(serinv_submit_factor(a));
    expect_ok(serinv_wait(a));
    serinv_matrix_destroy(b);
    end_general(&x);
}

static void calls_that_do_not_fit_are_refused(void **state)
{
    (void)state;
    serinv_matrix *b;
    struct general x = open_small(2, &b);
    serinv_matrix *a = x.trial->matrix;
    struct trial *hermitian = start_trial((struct recipe){.seed = 1, .shape = small});
    double complex out[12 * 12];
    double *real = (double *)out;
    expect_status(serinv_fill_general_blocks(hermitian->matrix, &(serinv_blocks){0}),
                  SERINV_ERROR_STATE);
    expect_status(serinv_fill_general_blocks(a, &(serinv_blocks){0}), SERINV_ERROR_ARGUMENT);
    expect_status(serinv_fill_general_blocks(a, NULL), SERINV_ERROR_ARGUMENT);
    expect_status(serinv_fill_blocks(a, SERINV_COL_MAJOR, out, out, NULL, NULL),
                  SERINV_ERROR_STATE);
    fill_small(a, x.a);
    fill_small(b, x.a);
    expect_status(serinv_submit_quadratic(a, b, SERINV_UNSYMMETRIC), SERINV_ERROR_STATE);
    expect_ok(serinv_submit_factor(a));
    expect_status(serinv_submit_quadratic(a, a, SERINV_UNSYMMETRIC), SERINV_ERROR_STATE);
    expect_status(serinv_submit_quadratic(a, NULL, SERINV_UNSYMMETRIC), SERINV_ERROR_ARGUMENT);
    expect_status(serinv_submit_quadratic(a, b, (serinv_symmetry)3), SERINV_ERROR_ARGUMENT);
    expect_ok(fill_trial(hermitian));
    expect_status(serinv_submit_quadratic(a, hermitian->matrix, 0), SERINV_ERROR_ARGUMENT);
    expect_status(serinv_submit_sample(a, 0, 1, out, 12), SERINV_ERROR_STATE);
    expect_status(serinv_submit_half_solve(a, SERINV_FORWARD, 1, out, 12), SERINV_ERROR_STATE);
    expect_status(serinv_get_general_diagonal(a, out), SERINV_ERROR_STATE);
    expect_status(serinv_get_corner_block(a, (serinv_corner)2, out, 3), SERINV_ERROR_ARGUMENT);
    expect_status(serinv_get_corner_block(a, SERINV_LOWER_CORNER, out, 2), SERINV_ERROR_ARGUMENT);
    expect_ok(serinv_submit_quadratic(a, b, SERINV_UNSYMMETRIC));
    expect_status(serinv_get_inverse_diagonal(a, real), SERINV_ERROR_STATE);
    expect_status(serinv_get_interface_term(b, 1, out, 3), SERINV_ERROR_STATE);
    expect_status(serinv_get_logdet(b, real), SERINV_ERROR_STATE);
    expect_status(serinv_get_phase(b, out), SERINV_ERROR_STATE);
    expect_status(serinv_submit_solve(b, 1, out, 12), SERINV_ERROR_STATE);
    expect_status(serinv_submit_invert(b), SERINV_ERROR_STATE);
    expect_status(serinv_gebtaf(small.type, 2, 3, 0,
                                &(serinv_blocks){SERINV_COL_MAJOR, 0, out, .lower = out}, NULL,
                                NULL),
                  SERINV_ERROR_ARGUMENT);
    serinv_plan *plan;
    expect_ok(serinv_options_set_int(x.options, SERINV_OPTION_VERIFY, 1));
    expect_status(serinv_plan_dense(small.type, 12, 3, 0, x.options, &plan), SERINV_ERROR_ARGUMENT);
    end_trial(hermitian);
    serinv_matrix_destroy(b);
    end_general(&x);
}

static void a_long_chain_is_partitioned_for_many_workers(void **state)
{
    (void)state;
    serinv_options *options;
    serinv_plan *plan;
    expect_ok(serinv_options_create(&options));
    expect_ok(serinv_options_set_int(options, SERINV_OPTION_GENERAL, 1));
    expect_ok(serinv_options_set_int(options, SERINV_OPTION_WORKERS, 32));
    expect_ok(serinv_options_set_int(options, SERINV_OPTION_RANKS, 8));
    expect_ok(serinv_plan_dense(SERINV_COMPLEX_DOUBLE, 64000, 64, 0, options, &plan));
    assert_true(plan_int(plan, SERINV_PLAN_PARTITIONS) >= 16);
    serinv_plan_destroy(plan);
    serinv_options_destroy(options);
}

/* With A = z M and B = M, the result is M^-H / |z|^2. A is refilled while B's tasks still run. */
static void a_batch_needs_no_more_memory_as_it_goes(void **state)
{
    (void)state;
    serinv_matrix *b[2];
    struct general x = open_small(2, &b[0]);
    expect_ok(serinv_matrix_create(x.trial->plan, &b[1]));
    const struct dense expected = on_pattern(&small, adjoint(x.inverse));
    int64_t live = 0;
    for (int z = 1; z <= repetitions(400); z++) {
        fill_small(x.trial->matrix, plus(x.a, z - 1, x.a));
        expect_ok(serinv_submit_factor(x.trial->matrix));
        fill_small(b[z % 2], x.a);
        expect_ok(serinv_submit_quadratic(x.trial->matrix, b[z % 2], SERINV_UNSYMMETRIC));
        if (z == 1)
            continue;
        struct dense result;
        expect_ok(fetch_blocks(&small, b[1 - z % 2], &result));
        assert_true(largest_entry(plus(expected, -(z - 1) * (z - 1), result)) <
                    x.trial->problem.tolerance * largest_entry(expected));
        expect_ok(serinv_wait(b[z % 2]));
        live = z == 4 ? sv_live_allocations() : live;
        assert_true(z < 4 || sv_live_allocations() == live);
    }
    serinv_matrix_destroy(b[0]);
    serinv_matrix_destroy(b[1]);
    end_general(&x);
}

/* About one member in a thousand rounds so that a probe looks right where a result is not. */
static void lucky_probes_are_not_trusted(void **state)
{
    (void)state;
    try_general_lattice_at_the_band_centre(400122); /* both adjoint twins have the factors' error */
    try_general_lattice_at_the_band_centre(402454); /* the twins cancel exactly, and X does not */
    try_general_cyclic_band(430106);                /* X underflows */
    try_general_cyclic_band(430634);                /* growth swallows a term of both twins */
    try_general_small_diagonal(423990);             /* the condition excuses solves, but not X */
}

enum {
    SIDE = 40,
    CELLS = SIDE * SIDE,
    FACES = 2 * SIDE * (SIDE - 1),
    FLOW_ROWS = FACES + CELLS - 1
};

/* One of the two cells that a face lies between. */
static int cell_beside(int face, int end)
{
    const int line = face % (FACES / 2) % SIDE, step = face % (FACES / 2) / SIDE + end;
    return face < FACES / 2 ? step * SIDE + line : line * SIDE + step;
}

/* Darcy's flow: a velocity on each face, then a pressure in each cell but the last. */
static double plan_flow(serinv_order order, bool is_definite, int64_t *permutation)
{
    static int64_t rows[3 * FACES + CELLS], cols[3 * FACES + CELLS];
    int64_t count = 0;
    for (int row = 0; row < (is_definite ? FLOW_ROWS : FACES); row++, count++)
        rows[count] = cols[count] = row;
    for (int i = 0; i < 2 * FACES; i++) {
        rows[count] = FACES + cell_beside(i / 2, i % 2);
        cols[count] = i / 2;
        count += rows[count] < FLOW_ROWS;
    }
    serinv_options *options;
    serinv_plan *plan;
    double flops;
    expect_ok(serinv_options_create(&options));
    expect_ok(serinv_options_set_int(options, SERINV_OPTION_ORDER, order));
    expect_ok(serinv_options_set_int(options, SERINV_OPTION_GENERAL, !is_definite));
    expect_ok(serinv_options_set_int(options, SERINV_OPTION_SYMMETRY, SERINV_HERMITIAN));
    expect_ok(serinv_plan_sparse(SERINV_DOUBLE, FLOW_ROWS, SERINV_AUTO, SERINV_AUTO, SERINV_COO,
                                 count, rows, cols, options, &plan));
    expect_ok(serinv_plan_get_real(plan, SERINV_PLAN_FLOPS, &flops));
    expect_ok(serinv_plan_get_permutation(plan, permutation));
    serinv_plan_destroy(plan);
    serinv_options_destroy(options);
    return flops;
}

/* A leading part is singular just when it has every pressure of some cells that its faces join. */
static void a_saddle_point_has_regular_leading_parts_and_thin_separators(void **state)
{
    (void)state;
    static const serinv_order orders[] = {SERINV_ORDER_DISSECTION, SERINV_ORDER_MINIMUM_DEGREE};
    static int64_t permutation[FLOW_ROWS];
    for (int o = 0; o < COUNT(orders); o++) {
        const double definite = plan_flow(orders[o], true, permutation);
        assert_true(plan_flow(orders[o], false, permutation) < 2 * definite);
        int joined[CELLS], left[CELLS];
        for (int cell = 0; cell < CELLS; cell++)
            joined[cell] = cell, left[cell] = 1;
        for (int i = 0; i < FLOW_ROWS; i++) {
            const int row = (int)permutation[i];
            int ends[2];
            for (int end = 0; end < 2; end++) {
                ends[end] = row < FACES ? cell_beside(row, end) : row - FACES;
                while (joined[ends[end]] != ends[end])
                    ends[end] = joined[ends[end]];
            }
            if (row >= FACES)
                assert_true(--left[ends[0]] > 0);
            else if (ends[0] != ends[1])
                left[joined[ends[1]] = ends[0]] += left[ends[1]];
        }
    }
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        sweep_test(try_general_chains, 300000, 240),
        sweep_test(try_general_partitions, 310000, 80),
        sweep_test(try_long_general_chains, 320000, 8),
        sweep_test(try_large_general_blocks, 330000, 12),
        sweep_test(try_general_graphs, 450000, 120),
        sweep_test(try_large_general_graphs, 460000, 8),
        sweep_test(try_indefinite_graphs, 470000, 200),
        sweep_test(try_indefinite_chains, 480000, 96),
        sweep_test(try_definite_quadratic_solves, 490000, 120),
        sweep_test(try_singular_general_block, 340000, 40),
        sweep_test(try_general_in_least_memory, 360000, 7),
        sweep_test(try_general_with_fewer_partitions, 380004, 1),
        sweep_test(try_general_streaming, 370000, 6),
        sweep_test(try_general_lattice_at_the_band_centre, 400000, 96),
        sweep_test(try_general_level_at_zero, 440000, 48),
        sweep_test(try_general_superconducting_wire, 410000, 96),
        sweep_test(try_general_small_diagonal, 420000, 192),
        sweep_test(try_general_cyclic_band, 430000, 96),
        sweep_test(try_exactly_singular_general_matrix, 440000, 400),
        sweep_test(try_lapack_like_calls, 350001, 32),
        cmocka_unit_test(lucky_probes_are_not_trusted),
        cmocka_unit_test(blocks_that_are_singular_to_rounding_are_repaired),
        cmocka_unit_test(a_saddle_point_has_regular_leading_parts_and_thin_separators),
        cmocka_unit_test(a_bad_scale_is_no_singularity),
        cmocka_unit_test(a_nan_in_b_spares_a),
        cmocka_unit_test(a_failed_solve_is_reported_by_the_next_fill),
        cmocka_unit_test(calls_that_do_not_fit_are_refused),
        cmocka_unit_test(a_long_chain_is_partitioned_for_many_workers),
        cmocka_unit_test(a_batch_needs_no_more_memory_as_it_goes),
    };
    return run_suite(tests, argc, argv);
}
