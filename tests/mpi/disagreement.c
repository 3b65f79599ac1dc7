#include "disagreement.h"

#include <math.h>
#include <string.h>

#include "../general.h"
#include "starpu_serinv_mpi.h"

static int own_rank(void)
{
    int rank;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    return rank;
}

static int rank_count(void)
{
    int ranks;
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    return ranks;
}

static bool is_last(void)
{
    return own_rank() == rank_count() - 1;
}

static void expect_difference(serinv_status status, const char *words)
{
    expect_status(status, SERINV_ERROR_ARGUMENT);
    expect(strstr(serinv_error_message(), "the ranks were given different") &&
               strstr(serinv_error_message(), words),
           "the message is: %s", serinv_error_message());
    expect_agreement(status);
}

/* A few units in the last place, and other ones on each rank. */
static double rounding(serinv_type type)
{
    const bool is_float = type == SERINV_FLOAT || type == SERINV_COMPLEX_FLOAT;
    return 1 + own_rank() % 3 * (is_float ? 0x1p-23 : 0x1p-52);
}

void try_different_matrices(uint64_t seed)
{
    struct recipe recipe = random_recipe(seed, (struct range){1, 9}, (struct range){1, 9});
    recipe.layout = own_rank() % 2 && seed % 2 ? SERINV_ROW_MAJOR : SERINV_COL_MAJOR;
    struct trial *trial = start_trial(recipe);
    const struct problem *problem = &trial->problem;
    const int row = random_int(&seed, 0, problem->size - 1);
    int col = random_int(&seed, 0, problem->size - 1);
    col = problem->matrix[entry(problem, row, col)] != 0 ? col : row;
    const double factor = random_int(&seed, 0, rank_count() - 1) == own_rank() ? 64 : 1;
    problem->matrix[entry(problem, row, col)] *= factor;
    problem->matrix[entry(problem, col, row)] *= row == col ? 1 : factor;
    expect_difference(fill_trial(trial), "the matrix");
    problem->matrix[entry(problem, row, col)] /= factor;
    problem->matrix[entry(problem, col, row)] /= row == col ? 1 : factor;

    for (int64_t i = 0; i < (int64_t)problem->size * problem->size; i++)
        problem->matrix[i] *= rounding(recipe.shape.type);
    expect_correct(trial);
    end_trial(trial);
}

static serinv_status fill_general(const struct general *general, serinv_matrix *matrix)
{
    const serinv_blocks blocks =
        to_blocks(&general->trial->problem.shape, general->a,
                  own_rank() % 2 ? SERINV_ROW_MAJOR : SERINV_COL_MAJOR, is_last());
    return serinv_fill_general_blocks(matrix, &blocks);
}

void try_different_general_blocks(uint64_t seed)
{
    struct recipe recipe = random_recipe(seed, (struct range){2, 9}, (struct range){1, 6});
    recipe.shape.sparse = false;
    struct general general = draw_general(recipe);
    struct trial *trial = general.trial;
    const struct shape *shape = &trial->problem.shape;
    double logdet;
    expect_ok(plan_trial_with(trial, general.options));
    expect_ok(serinv_matrix_create(trial->plan, &trial->matrix));
    expect_ok(fill_general(&general, trial->matrix));
    expect_ok(serinv_submit_factor(trial->matrix));
    expect_ok(serinv_get_logdet(trial->matrix, &logdet));
    expect(fabs(logdet - general.logdet) < 1e-3 * (1 + fabs(logdet)), "log det is %g", logdet);
    const int block = random_int(&seed, 0, shape->n - 2), is_upper = random_int(&seed, 0, 1);
    *at(general.a, block_start(shape, block + !is_upper), block_start(shape, block + is_upper)) +=
        is_last();
    expect_difference(fill_general(&general, trial->matrix), "the matrix");
    expect_difference(is_last() ? serinv_fill_callback(trial->matrix, read_problem, NULL)
                                : fill_general(&general, trial->matrix),
                      "ways to fill");
    end_general(&general);
}

void try_tiles_left_out(uint64_t seed)
{
    struct recipe recipe = random_recipe(seed, (struct range){6, 12}, (struct range){2, 9});
    recipe.shape.sparse = recipe.shape.arrow_first = false;
    recipe.layout = SERINV_COL_MAJOR;
    recipe.partitions = 1 + seed / 2 % 2;
    struct trial *trial = start_trial(recipe);
    const struct problem *problem = &trial->problem;
    const int64_t entries = (int64_t)problem->size * problem->size;
    double complex *whole = problem->matrix, *own = test_array(entries, sizeof *own);
    for (int64_t i = 0; i < entries; i++)
        own[i] = seed % 2 ? NAN : 0;
    for (int64_t t = 0; t < plan_int(trial->plan, SERINV_PLAN_STORED_TILES); t++) {
        serinv_tile_info tile;
        expect_ok(serinv_plan_get_tile(trial->plan, t, &tile));
        for (int64_t j = tile.col; tile.rank == own_rank() && j < tile.col + tile.cols; j++)
            for (int64_t i = tile.row; i < tile.row + tile.rows; i++) {
                own[entry(problem, i, j)] = whole[entry(problem, i, j)];
                own[entry(problem, j, i)] = whole[entry(problem, j, i)];
            }
    }
    double logdet;
    trial->problem.matrix = own;
    expect_ok(fill_trial(trial));
    trial->problem.matrix = whole;
    expect_ok(serinv_submit_factor(trial->matrix));
    expect_ok(serinv_get_logdet(trial->matrix, &logdet));
    expect_logdet(problem, logdet);
    free(own);
    end_trial(trial);
}

/* A diagonal matrix, with C x = e if `c` is given. */
enum { N = 4 };

struct small {
    serinv_plan *plan;
    serinv_matrix *matrix;
};

static serinv_status plan_small(struct small *x, const double *c, const double *e)
{
    static const int64_t places[] = {0, 1, 2, 3};
    const serinv_operand operand = {1, SERINV_DENSE, .values = c};
    serinv_options *options;
    expect_ok(serinv_options_create(&options));
    amend_options(options);
    expect_ok(serinv_options_set_constraints(options, c ? &operand : NULL, e));
    const serinv_status status = serinv_plan_sparse(SERINV_DOUBLE, N, 1, 0, SERINV_COO, N, places,
                                                    places, options, &x->plan);
    serinv_options_destroy(options);
    return status;
}

static struct small factor_small(const double *c, const double *e)
{
    struct small x;
    expect_ok(plan_small(&x, c, e));
    expect_ok(serinv_matrix_create(x.plan, &x.matrix));
    expect_ok(serinv_fill_values(x.matrix, (double[]){4, 4, 4, 4}));
    expect_ok(serinv_submit_factor(x.matrix));
    return x;
}

static void end_small(struct small x)
{
    serinv_matrix_destroy(x.matrix);
    serinv_plan_destroy(x.plan);
}

void different_vectors_are_refused(void **state)
{
    (void)state;
    name_case("different vectors");
    const struct small x = factor_small(NULL, NULL);
    double same[N] = {1, 2, 3, 4}, other[N] = {1, 2, 3 + is_last(), 4}, density;
    expect_difference(serinv_submit_solve(x.matrix, 1, other, N),
                      "entry (3, 1) has 3 on one and 4");
    expect_difference(serinv_submit_half_solve(x.matrix, SERINV_FORWARD, 1, other, N),
                      "right-hand");
    expect_difference(serinv_submit_sample_from_noise(x.matrix, same, 1, other, N), "noise");
    expect_difference(serinv_submit_sample_from_noise(x.matrix, other, 1, same, N), "the mean");
    expect_difference(
        serinv_submit_sample_with_mean(x.matrix, is_last() ? NULL : same, 0, 1, other, N), "mean");
    expect_difference(serinv_get_log_densities(x.matrix, other, 1, same, N, &density), "the mean");
    expect_difference(serinv_get_log_densities(x.matrix, same, 1, other, N, &density), "of x");

    /* Rounding, a sum that has cancelled, the sign of zero and padding make no difference. */
    const int ld = N + own_rank() % 2;
    const double zero[N] = {0};
    double rhs[2 * N + 2] = {rounding(SERINV_DOUBLE), 1e-17 * own_rank(), is_last() ? -0.0 : 0, 2};
    rhs[N] = own_rank();
    memcpy(rhs + ld, same, sizeof same);
    expect_ok(serinv_submit_solve(x.matrix, 2, rhs, ld));
    expect_ok(serinv_submit_sample_from_noise(x.matrix, is_last() ? NULL : zero, 1, same, N));
    expect_ok(serinv_wait(x.matrix));
    assert_true(fabs(rhs[0] - 0.25) < 1e-15 && rhs[ld + 3] == 1 && same[3] == 2);
    end_small(x);
}

void different_operands_are_refused(void **state)
{
    (void)state;
    name_case("different operands");
    const double ones[N] = {1, 1, 1, rounding(SERINV_DOUBLE)}, other[N] = {1, 1 + is_last(), 1, 1};
    const int64_t places[] = {0, 1, 2, 3};
    struct small x;
    expect_difference(plan_small(&x, other, NULL), "of C: entry (1, 2)");
    expect_difference(plan_small(&x, ones, other + 1), "the constraints' e");
    expect_difference(plan_small(&x, ones, is_last() ? NULL : ones), "the constraints' e");

    x = factor_small(ones, ones + 3);
    double result, rhs[N] = {is_last()};
    expect_difference(serinv_submit_solve(x.matrix, 1, rhs, N), "right-hand side");
    expect_ok(serinv_submit_invert(x.matrix));
    serinv_operand m = {1, SERINV_DENSE, .values = other},
                   da = {N, SERINV_COO, 64, N, places, places, other};
    expect_difference(serinv_get_variances(x.matrix, &m, &result), "of M");
    expect_difference(serinv_get_logdet_derivative(x.matrix, &da, &result), "of dA");
    da.values = ones;
    expect_ok(serinv_get_logdet_derivative(x.matrix, &da, &result));
    assert_true(fabs(result - 0.75) < 1e-14);
    end_small(x);
}

void different_arrows_of_slices_are_refused(void **state)
{
    (void)state;
    name_case("different arrows of slices");
    const double diagonal = 1 + own_rank(), lower = 0, arrow[] = {0, 0};
    double tip[] = {4, is_last(), own_rank(), 4}, rhs[] = {diagonal, 4, 8 + is_last()};
    serinv_matrix *factor;
    expect_difference(serinv_dppobtaf(MPI_COMM_WORLD, SERINV_COL_MAJOR, 1, 1, 2, &diagonal, &lower,
                                      arrow, tip, NULL, &factor),
                      "the tip: entry (2, 1)");
    assert_null(factor);
    tip[1] = 0;
    expect_ok(serinv_dppobtaf(MPI_COMM_WORLD, SERINV_COL_MAJOR, 1, 1, 2, &diagonal, &lower, arrow,
                              tip, NULL, &factor));
    expect_difference(serinv_dppobtas(factor, 1, rhs, 3), "the arrow's rows");
    rhs[2] = 8;
    expect_ok(serinv_dppobtas(factor, 1, rhs, 3));
    assert_true(fabs(rhs[0] - 1) < 1e-15 && rhs[1] == 1 && rhs[2] == 2);
    serinv_matrix_destroy(factor);
}

/* A penalty on one unknown, and a NaN where another rank reads. The factor outlives the refusals.
 */
void a_large_value_hides_no_difference(void **state)
{
    (void)state;
    name_case("a large value");
    const struct small x = factor_small(NULL, NULL);
    double logdet;
    expect_difference(serinv_fill_values(x.matrix, (double[]){1e30, 1, 1 + 1e-6 * is_last(), 1}),
                      "entry (3, 3)");
    expect_difference(serinv_fill_values(x.matrix, (double[]){is_last() ? NAN : 1, 1, 1, 1}),
                      "entry (1, 1)");
    expect_ok(serinv_get_logdet(x.matrix, &logdet));
    assert_true(fabs(logdet - N * log(4)) < 1e-14);
    end_small(x);
}
