/*
 * The sweeps on a communicator, the slice calls, and failures on one rank. tests/mpi/run.sh starts
 * this under mpirun. With --host, the program starts StarPU and StarPU-MPI itself.
 */
#include <sched.h>
#include <starpu_mpi.h>
#include <stdio.h>
#include <string.h>

#include "../general.h"
#include "../model.h"
#include "../starvation.h"
#include "../sweeps.h"
#include "base/memory.h"
#include "disagreement.h"
#include "starpu_serinv_mpi.h"

static MPI_Comm comm;
static int rank, ranks;

static void use_communicator(MPI_Comm chosen)
{
    comm = chosen;
    MPI_Comm_rank(comm, &rank);
    MPI_Comm_size(comm, &ranks);
}

static void distribute(serinv_options *options)
{
    expect_ok(serinv_options_set_communicator(options, comm));
}

void expect_agreement(serinv_status status)
{
    char own[512] = "no failure", first[sizeof own];
    if (status != SERINV_OK)
        snprintf(own, sizeof own, "status %d, row %lld: %s", status, (long long)serinv_error_row(),
                 serinv_error_message());
    memcpy(first, own, sizeof own);
    MPI_Bcast(first, sizeof first, MPI_CHAR, 0, comm);
    expect(strcmp(own, first) == 0, "rank %d has \"%s\", but rank 0 \"%s\"", rank, own, first);
}

static void try_shared_partitions(uint64_t seed)
{
    struct recipe recipe = random_recipe(seed, (struct range){3, 6}, (struct range){12, 30});
    recipe.partitions = ranks < 4 ? 1 : random_int(&seed, 1, 2);
    recipe.tile = (recipe.shape.b + 3) / 4;
    struct trial *trial = start_trial(recipe);
    serinv_partition partition;
    expect_ok(serinv_plan_get_partition(trial->plan, 0, &partition));
    assert_int_equal(plan_int(trial->plan, SERINV_PLAN_RANKS), ranks);
    expect(partition.ranks > 1, "the first partition has one rank of %d", ranks);
    expect_correct(trial);
    end_trial(trial);
}

static void try_more_ranks_than_blocks(uint64_t seed)
{
    try_recipe(random_recipe(seed, (struct range){1, ranks - 1}, (struct range){1, 9}));
}

static void try_a_partition_for_each_rank(uint64_t seed)
{
    struct recipe recipe =
        random_recipe(seed, (struct range){2 * ranks - 1, 4 * ranks}, (struct range){1, 8});
    recipe.partitions = ranks;
    recipe.scheme = seed % 2;
    recipe.nesting = (int)(seed % 3);
    try_recipe(recipe);
}

/* The odd and the even ranks, each in reverse order, work on different matrices at once. */
static void try_split_communicators(uint64_t seed)
{
    const int parity = rank % 2;
    MPI_Comm half;
    MPI_Comm_split(MPI_COMM_WORLD, parity, -rank, &half);
    use_communicator(half);
    try_many_partitions(2 * seed + parity);
    use_communicator(MPI_COMM_WORLD);
    MPI_Comm_free(&half);
}

/* Each block goes to a random rank's count, so slices are uneven and often empty. */
static struct arrays random_slice(uint64_t seed, const struct problem *problem)
{
    const int idle = seed % 2 ? random_int(&seed, 0, ranks - 1) : -1;
    int first = 0, count = 0;
    for (int block = 0; block < problem->shape.n; block++) {
        int owner = random_int(&seed, 0, ranks - 1);
        owner = owner == idle ? (owner + 1) % ranks : owner;
        first += owner < rank;
        count += owner == rank;
    }
    return slice_arrays(problem, random_int(&seed, SERINV_ROW_MAJOR, SERINV_COL_MAJOR), first,
                        count);
}

static struct trial *draw_sliced_trial(uint64_t seed)
{
    struct recipe recipe = random_recipe(seed, (struct range){1, 3 * ranks}, (struct range){1, 12});
    recipe.shape.missing = 0;
    recipe.shape.sparse = recipe.shape.arrow_first = false;
    recipe.goal = SERINV_GOAL_BLOCKS;
    return draw_trial(recipe);
}

/* Every other case leaves all options to the library. */
static serinv_status factor_slices(struct trial *trial)
{
    const struct shape *shape = &trial->problem.shape;
    const struct arrays *x = &trial->arrays;
    serinv_options *options = trial->recipe.seed % 4 < 2 ? recipe_options(&trial->recipe) : NULL;
    serinv_status status =
        BY_TYPE(shape->type, ppobtaf, comm, x->layout, x->count, shape->b, shape->a, x->diagonal,
                x->lower, x->arrow, x->tip, options, &trial->matrix);
    serinv_options_destroy(options);
    return status;
}

static void try_slices(uint64_t seed)
{
    struct trial *trial = draw_sliced_trial(seed);
    const struct problem *problem = &trial->problem;
    const serinv_type type = problem->shape.type;
    const struct arrays *x = &trial->arrays;
    trial->arrays = random_slice(seed, problem);
    double logdet;
    expect_ok(factor_slices(trial));
    expect_ok(serinv_get_logdet(trial->matrix, &logdet));
    expect_logdet(problem, logdet);

    struct system system =
        random_system_slice(seed, problem, x->layout, trial->recipe.nrhs, x->first, x->count);
    expect_ok(BY_TYPE(type, ppobtas, trial->matrix, system.nrhs, system.rhs, system.ld));
    expect_solved(&system);
    expect_ok(BY_TYPE(type, ppobtasi, trial->matrix, x->diagonal, x->lower, x->arrow, x->tip));
    expect_inverse_in_arrays(x);
    expect_status(BY_TYPE(type, ppobtas, trial->matrix, system.nrhs, system.rhs, system.ld),
                  SERINV_ERROR_STATE);
    free_system(&system);
    end_trial(trial);
}

static void try_bad_pivot_in_a_slice(uint64_t seed)
{
    struct trial *trial = draw_sliced_trial(seed);
    const int row = random_int(&seed, 0, trial->problem.size - 1);
    trial->problem.matrix[entry(&trial->problem, row, row)] = -1;
    trial->arrays = random_slice(seed, &trial->problem);
    expect_status(factor_slices(trial), SERINV_ERROR_NOT_POSITIVE);
    expect_agreement(SERINV_ERROR_NOT_POSITIVE);
    assert_int_equal(serinv_error_row(), row);
    end_trial(trial);
}

static void a_bad_argument_on_one_rank_fails_all(void **state)
{
    (void)state;
    name_case("bad arguments on the last rank");
    const bool culprit = rank == ranks - 1;
    double diagonal = 4, lower = 1;
    serinv_matrix *factor;
    expect_status(serinv_dppobtaf(comm, SERINV_COL_MAJOR, 1, 1, 0, culprit ? NULL : &diagonal,
                                  &lower, NULL, NULL, NULL, &factor),
                  SERINV_ERROR_ARGUMENT);
    expect_agreement(SERINV_ERROR_ARGUMENT);
    expect_status(serinv_dppobtaf(comm, SERINV_COL_MAJOR, culprit ? -1 : 1, 1, 0, &diagonal, &lower,
                                  NULL, NULL, NULL, &factor),
                  SERINV_ERROR_ARGUMENT);
    expect_agreement(SERINV_ERROR_ARGUMENT);
    expect_status(serinv_dppobtaf(MPI_COMM_NULL, SERINV_COL_MAJOR, 1, 1, 0, &diagonal, &lower, NULL,
                                  NULL, NULL, &factor),
                  SERINV_ERROR_ARGUMENT);
    expect_status(serinv_options_set_communicator(NULL, comm), SERINV_ERROR_ARGUMENT);
    expect_status(serinv_dppobtas(NULL, 1, &lower, 1), SERINV_ERROR_ARGUMENT);
    expect_status(serinv_dppobtasi(NULL, &diagonal, &lower, NULL, NULL), SERINV_ERROR_ARGUMENT);
}

static void an_overflow_in_one_slice_fails_all(void **state)
{
    (void)state;
    name_case("an overflow on the last rank");
    const double diagonal = 0x1p-600, lower = 0;
    double rhs = rank == ranks - 1 ? 0x1p600 : 1;
    serinv_matrix *factor;
    expect_ok(serinv_dppobtaf(comm, SERINV_COL_MAJOR, 1, 1, 0, &diagonal, &lower, NULL, NULL, NULL,
                              &factor));
    expect_status(serinv_dppobtas(factor, 1, &rhs, 1), SERINV_ERROR_VALUE);
    expect_agreement(SERINV_ERROR_VALUE);
    rhs = 1;
    expect_ok(serinv_dppobtas(factor, 1, &rhs, 1));
    assert_true(rhs == 0x1p600);
    serinv_matrix_destroy(factor);
}

static void ranks_that_ask_for_different_things_are_refused(void **state)
{
    (void)state;
    struct trial *trial = start_trial((struct recipe){
        .seed = 1, .shape = {.type = SERINV_DOUBLE, .n = 4, .b = 3}, .goal = SERINV_GOAL_BLOCKS});
    double numbers[24] = {0};
    expect_ok(fill_trial(trial));
    expect_ok(serinv_submit_factor(trial->matrix));
    expect_status(serinv_submit_solve(trial->matrix, 1 + (rank > 0), numbers, 12),
                  SERINV_ERROR_ARGUMENT);
    expect_ok(serinv_submit_invert(trial->matrix));
    expect_status(serinv_get_inverse_diagonal(trial->matrix, rank ? NULL : numbers),
                  SERINV_ERROR_ARGUMENT);
    expect_status(serinv_get_inverse_block(trial->matrix, rank > 0, 0, 2, 2, numbers, 2),
                  SERINV_ERROR_ARGUMENT);
    /* The leading dimension is each rank's own affair. */
    const int ld = 2 + rank % 2;
    expect_ok(serinv_get_inverse_block(trial->matrix, 0, 0, 2, 2, numbers, ld));
    expect_inverse_entry(&trial->problem, 1, 1, numbers[ld + 1]);
    end_trial(trial);
}

/* Fails ever later allocations of one rank, until the run needs no more than that. */
static void starve_one_rank(uint64_t seed, serinv_status (*run)(void *), void *subject)
{
    const int victim = random_int(&seed, 0, ranks - 1);
    expect_ok(run(subject));
    const int64_t live = sv_live_allocations();
    int failed = 1, refusals = 0;
    for (int64_t n = 1; failed; n += 1 + n * ranks / 16) {
        fail_allocation(rank == victim ? n : 0);
        const serinv_status status = run(subject);
        failed = allocation_failed();
        MPI_Bcast(&failed, 1, MPI_INT, victim, comm);
        expect_agreement(status);
        expect(status == SERINV_OK || (failed && status == SERINV_ERROR_MEMORY),
               "status %d when allocation %lld fails on rank %d", status, (long long)n, victim);
        expect(sv_live_allocations() == live, "a leak when allocation %lld fails", (long long)n);
        refusals += status != SERINV_OK;
    }
    expect(refusals > 0, "no allocation was seen");
}

static serinv_options *starved_options;

static serinv_status run_trial(void *trial)
{
    return run_until_failure(trial, starved_options);
}

static void try_failed_allocation_on_one_rank(uint64_t seed)
{
    struct trial *trial = draw_starved_trial((int)(seed % STARVED_TRIALS));
    starved_options = recipe_options(&trial->recipe);
    starve_one_rank(seed, run_trial, trial);
    serinv_options_destroy(starved_options);
    end_trial(trial);
}

static serinv_status run_statistics(void *model)
{
    return run_model(model);
}

static void try_failed_allocation_in_statistics(uint64_t seed)
{
    struct model model = draw_model(starved_model, COVERED, true);
    if (!is_quick_run())
        starve_one_rank(seed, run_statistics, &model);
    else
        expect_ok(run_model(&model));
    end_model(&model);
}

static serinv_status run_general_matrix(void *general)
{
    return run_general(general);
}

static void try_failed_allocation_in_general(uint64_t seed)
{
    struct general general = draw_general(starved_general);
    if (!is_quick_run())
        starve_one_rank(seed, run_general_matrix, &general);
    else
        expect_ok(run_general(&general));
    end_general(&general);
}

/* Ranks outnumber the cores here, and a spinning worker would delay a message by a time slice. */
static unsigned yield_when_idle(void *unused)
{
    (void)unused;
    if (starpu_task_nready() == 0)
        sched_yield();
    return 1;
}

static void start_starpu(int *argc, char ***argv)
{
    struct starpu_conf conf;
    starpu_conf_init(&conf);
    conf.ncpus = 1;
    setenv("STARPU_WORKERS_NOBIND", "1", 1);
    setenv("STARPU_MPI_NOBIND", "1", 1);
    require(starpu_init(&conf) == 0 && starpu_mpi_init(argc, argv, 0) == 0, "StarPU did not start");
    starpu_progression_hook_register(yield_when_idle, NULL);
}

int main(int argc, char **argv)
{
    int provided;
    MPI_Init_thread(&argc, &argv, MPI_THREAD_MULTIPLE, &provided);
    use_communicator(MPI_COMM_WORLD);
    const bool is_host = argc > 1 && strcmp(argv[1], "--host") == 0;
    if (is_host)
        start_starpu(&argc, &argv);
    /* One rank reports progress. A failure on any aborts it, upon which mpirun ends the others. */
    setenv("CMOCKA_TEST_ABORT", "1", 1);
    if (rank > 0 && !freopen("/dev/null", "w", stdout))
        return EXIT_FAILURE;
    require(serinv_mpi_init(comm, NULL) == SERINV_OK, "%s", serinv_error_message());
    amend_options = distribute;

    /* Each number of ranks has seeds of its own. */
    const uint64_t base = 1000000 * (uint64_t)ranks + (is_host ? 500 : 0);
    const struct CMUnitTest tests[] = {
        sweep_test(try_few_blocks, base + 1000, 24),
        sweep_test(try_many_partitions, base + 2000, 12),
        sweep_test(try_a_partition_for_each_rank, base + 3000, 12),
        sweep_test(try_shared_partitions, base + 4000, 4),
        sweep_test(try_more_ranks_than_blocks, base + 5000, 6),
        sweep_test(try_tiny_blocks, base + 6000, 3),
        sweep_test(try_many_right_hand_sides, base + 7000, 2),
        sweep_test(try_samples, base + 8000, 2),
        sweep_test(try_least_memory, base + 9000, 2),
        sweep_test(try_split_communicators, base + 10000, 4),
        sweep_test(try_slices, base + 11000, 24),
        sweep_test(try_bad_pivot_in_natural_order, base + 12000, 3),
        sweep_test(try_bad_pivot_in_any_order, base + 13000, 4),
        sweep_test(try_bad_pivot_in_a_slice, base + 14000, 4),
        sweep_test(try_failed_allocation_on_one_rank, base + 15000 + ranks, 3),
        sweep_test(try_small_graphs, base + 16016, 32),
        sweep_test(try_large_graphs, base + 17008, 9),
        sweep_test(try_fronts_under_a_core, base + 17503, 2),
        sweep_test(try_graphs_in_least_memory, base + 18000, 2),
        sweep_test(try_bad_pivot_in_a_graph, base + 19024, 8),
        sweep_test(try_unequal_blocks, base + 20000, 8),
        sweep_test(try_statistics_of_a_chain, base + 21000, 16),
        sweep_test(try_statistics_of_a_graph, base + 22000, 16),
        sweep_test(try_statistics_in_least_memory, base + 23001, 2),
        sweep_test(try_failed_allocation_in_statistics, base + 24000, 1),
        sweep_test(try_general_chains, base + 25000, 16),
        sweep_test(try_general_partitions, base + 26000, 8),
        sweep_test(try_long_general_chains, base + 27000, 1),
        sweep_test(try_large_general_blocks, base + 28001, 4),
        sweep_test(try_general_graphs, base + 41000, 8),
        sweep_test(try_indefinite_graphs, base + 42000, 12),
        sweep_test(try_indefinite_chains, base + 43000, 6),
        sweep_test(try_large_general_graphs, base + 44000, 2),
        sweep_test(try_definite_quadratic_solves, base + 45000, 8),
        sweep_test(try_singular_general_block, base + 29000, 4),
        sweep_test(try_general_in_least_memory, base + 39000, 3),
        sweep_test(try_general_streaming, base + 40000, 2),
        sweep_test(try_failed_allocation_in_general, base + 30000, 1),
        sweep_test(try_interruption, base + 31000, 4),
        sweep_test(try_different_matrices, base + 32000, 24),
        sweep_test(try_different_general_blocks, base + 33000, 8),
        sweep_test(try_tiles_left_out, base + 34000, 8),
        sweep_test(try_general_lattice_at_the_band_centre, base + 35000, 4),
        sweep_test(try_general_level_at_zero, base + 35500, 2),
        sweep_test(try_general_superconducting_wire, base + 36000, 2),
        sweep_test(try_general_cyclic_band, base + 37001, 2),
        sweep_test(try_exactly_singular_general_matrix, base + 38000, 4),
        sweep_test(try_constraints_at_any_scale, base + 39000, 8),
        cmocka_unit_test(different_vectors_are_refused),
        cmocka_unit_test(different_operands_are_refused),
        cmocka_unit_test(different_arrows_of_slices_are_refused),
        cmocka_unit_test(a_large_value_hides_no_difference),
        cmocka_unit_test(a_bad_argument_on_one_rank_fails_all),
        cmocka_unit_test(an_overflow_in_one_slice_fails_all),
        cmocka_unit_test(ranks_that_ask_for_different_things_are_refused),
    };
    const int failures = run_suite(tests, argc - is_host, argv + is_host);
    if (is_host) {
        require(starpu_is_initialized(), "the library shut down the program's StarPU");
        starpu_mpi_shutdown();
        starpu_shutdown();
    }
    MPI_Finalize();
    return failures;
}
