/* Every result of the library against dense LAPACK, on seeded random cases. */
#include <cblas.h>
#include <lapacke.h>

#include "sweeps.h"
#include "trial.h"

static struct trial *draw_lapack_trial(uint64_t seed)
{
    const struct range few = {1, 9}, many = {40, 120}, small = {1, 24}, tiny = {1, 5};
    struct recipe recipe = seed % 16 == 0  ? random_recipe(seed, tiny, (struct range){150, 260})
                           : seed % 4 == 0 ? random_recipe(seed, many, tiny)
                                           : random_recipe(seed, few, small);
    const struct shape drawn = recipe.shape;
    struct trial *trial = draw_trial((struct recipe){
        .seed = seed,
        .shape = {.type = drawn.type, .n = drawn.n, .b = drawn.b, .a = drawn.a},
        .goal = SERINV_GOAL_BLOCKS,
        .layout = random_int(&seed, SERINV_ROW_MAJOR, SERINV_COL_MAJOR),
        .nrhs = recipe.nrhs,
    });
    trial->arrays = whole_arrays(&trial->problem, trial->recipe.layout);
    return trial;
}

/* LAPACK's own test: |L L^H - A| / (N |A| epsilon) < 30. Upper triangles count as part of L. */
static void expect_small_backward_error(const struct arrays *arrays)
{
    const struct problem *problem = arrays->problem;
    const int size = problem->size;
    const int64_t count = (int64_t)size * size;
    double complex *factor = test_array(count, sizeof *factor);
    double complex *error = narrow_copy(SERINV_COMPLEX_DOUBLE, problem->matrix, count);
    scatter_arrays(arrays, factor);
    for (int j = 0; j < size; j++)
        for (int i = 0; i < j; i++)
            expect(factor[entry(problem, i, j)] == 0, "L(%d, %d) is not zero", i, j);
    cblas_zherk(CblasColMajor, CblasLower, CblasNoTrans, size, size, 1, factor, size, -1, error,
                size);
    const double ratio = LAPACKE_zlanhe(LAPACK_COL_MAJOR, '1', 'L', size, error, size) /
                         LAPACKE_zlanhe(LAPACK_COL_MAJOR, '1', 'L', size, problem->matrix, size) /
                         (size * type_epsilon(problem->shape.type));
    expect(ratio >= 0 && ratio < 30, "the backward error is %g N |A| epsilon", ratio);
    free(error);
    free(factor);
}

static void try_lapack_like_calls(uint64_t seed)
{
    struct trial *trial = draw_lapack_trial(seed);
    const struct arrays *arrays = &trial->arrays;
    double logdet;
    expect_ok(call_pobtaf(arrays, seed % 5 ? &logdet : NULL));
    if (seed % 5)
        expect_logdet(&trial->problem, logdet);
    expect_small_backward_error(arrays);

    struct system system = random_system(seed, &trial->problem, arrays->layout, trial->recipe.nrhs);
    expect_ok(call_pobtas(arrays, system.nrhs, system.rhs, system.ld));
    expect_solved(&system);
    free_system(&system);

    expect_ok(call_pobtasi(arrays));
    expect_inverse_in_arrays(arrays);
    end_trial(trial);
}

static void try_lapack_like_failure(uint64_t seed)
{
    struct trial *trial = draw_lapack_trial(seed);
    struct problem *problem = &trial->problem;
    spoil_pivot(problem, random_int(&seed, 0, problem->size - 1));
    void *dense =
        narrow_copy(problem->shape.type, problem->matrix, (int64_t)problem->size * problem->size);
    const int row = lapack_factor(problem->shape.type, problem->size, dense);
    free(dense);

    struct arrays spoiled = whole_arrays(problem, trial->recipe.layout);
    expect_status(call_pobtaf(&spoiled, NULL), SERINV_ERROR_NOT_POSITIVE);
    expect(serinv_error_row() == row, "row %lld is blamed, but LAPACK stops at %d",
           (long long)serinv_error_row(), row);
    free_arrays(&spoiled);
    end_trial(trial);
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        sweep_test(try_few_blocks, 10000, 600),
        sweep_test(try_many_partitions, 20000, 240),
        sweep_test(try_tiny_blocks, 30000, 32),
        sweep_test(try_large_blocks, 40000, 16),
        sweep_test(try_many_right_hand_sides, 50000, 16),
        sweep_test(try_least_memory, 60000, 24),
        sweep_test(try_bad_pivot_in_natural_order, 70000, 64),
        sweep_test(try_bad_pivot_in_any_order, 80000, 64),
        sweep_test(try_lapack_like_calls, 90000, 96),
        sweep_test(try_lapack_like_failure, 100001, 32),
        sweep_test(try_samples, 110000, 16),
        sweep_test(try_small_graphs, 120000, 512),
        sweep_test(try_large_graphs, 130016, 32),
        sweep_test(try_fronts_under_a_core, 135003, 8),
        sweep_test(try_graphs_in_least_memory, 140000, 8),
        sweep_test(try_bad_pivot_in_a_graph, 150016, 64),
        sweep_test(try_samples_of_a_graph, 160016, 16),
        sweep_test(try_unequal_blocks, 170000, 160),
        sweep_test(try_interruption, 180000, 24),
    };
    return run_suite(tests, argc, argv);
}
