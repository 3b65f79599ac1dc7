/* A forked child computes on plans of its own, and with the matrices that were at rest. */
#include <signal.h>
#include <stdio.h>
#include <sys/wait.h>
#include <unistd.h>

#include "starpu_serinv_starpu.h"
#include "sweeps.h"
#include "trial.h"

/* The alarm only turns a hang into a failure. */
static void in_a_child(void (*run)(struct trial *), struct trial *trial)
{
    fflush(NULL);
    const pid_t child = fork();
    assert_true(child >= 0);
    if (child == 0) {
        setenv("CMOCKA_TEST_ABORT", "1", 1);
        signal(SIGABRT, SIG_DFL);
        alarm(120);
        run(trial);
        _exit(0);
    }
    int status;
    assert_int_equal(waitpid(child, &status, 0), child);
    assert_int_equal(status, 0);
}

static struct trial *some_trial(uint64_t seed)
{
    struct recipe recipe = random_recipe(seed, (struct range){6, 12}, (struct range){10, 30});
    recipe.goal = SERINV_GOAL_BLOCKS;
    return start_trial(recipe);
}

static void compute_afresh(struct trial *unused)
{
    (void)unused;
    for (uint64_t seed = 0; seed < 6; seed++) {
        try_few_blocks(seed);
        try_bad_pivot_in_any_order(seed);
        try_small_graphs(seed);
    }
    try_least_memory(1);
    double four = 4;
    expect_ok(serinv_dpobtaf(SERINV_COL_MAJOR, 1, 1, 0, &four, NULL, NULL, NULL, NULL));
    assert_true(four == 2);
}

static void compute_finalize_and_fork(struct trial *unused)
{
    compute_afresh(unused);
    expect_ok(serinv_finalize());
    in_a_child(compute_afresh, NULL);
}

static void a_child_computes_on_its_own_plans(void **state)
{
    (void)state;
    try_few_blocks(1);
    in_a_child(compute_finalize_and_fork, NULL);
    try_few_blocks(2);
    expect_ok(serinv_finalize());
    in_a_child(compute_finalize_and_fork, NULL);
}

static void a_child_of_a_starpu_program_computes(void **state)
{
    (void)state;
    expect_ok(serinv_finalize());
    assert_int_equal(starpu_init(NULL), 0);
    in_a_child(compute_afresh, NULL);
    starpu_shutdown();
}

static void invert_and_refill(struct trial *trial)
{
    serinv_tile_data tile;
    expect_ok(serinv_submit_invert(trial->matrix));
    expect_inverse_blocks(&trial->problem, trial->matrix);
    expect_status(serinv_matrix_get_tile(trial->matrix, 0, &tile), SERINV_ERROR_STATE);
    expect_correct(trial);
    end_trial(trial);
    expect_ok(serinv_finalize());
}

static void a_matrix_at_rest_goes_on_in_both(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 4; seed++) {
        struct trial *trial = some_trial(seed);
        expect_ok(fill_trial(trial));
        expect_ok(serinv_submit_factor(trial->matrix));
        expect_ok(serinv_wait(trial->matrix));
        in_a_child(invert_and_refill, trial);
        expect_ok(serinv_submit_invert(trial->matrix));
        expect_inverse_blocks(&trial->problem, trial->matrix);
        end_trial(trial);
    }
}

static void replace_the_matrix(struct trial *trial)
{
    double logdet;
    expect_status(serinv_wait(trial->matrix), SERINV_ERROR_STATE);
    expect_status(serinv_get_logdet(trial->matrix, &logdet), SERINV_ERROR_STATE);
    expect_status(serinv_submit_invert(trial->matrix), SERINV_ERROR_STATE);
    expect_status(fill_trial(trial), SERINV_ERROR_STATE);
    serinv_matrix_destroy(trial->matrix);
    expect_ok(serinv_matrix_create(trial->plan, &trial->matrix));
    expect_correct(trial);
}

static void a_matrix_in_flight_stays_with_the_parent(void **state)
{
    (void)state;
    for (int seed = 0; seed < repetitions(16); seed++) {
        struct trial *trial = some_trial(seed);
        expect_ok(fill_trial(trial));
        expect_ok(serinv_submit_factor(trial->matrix));
#ifdef __SANITIZE_ADDRESS__
        /* Its malloc, unlike libc's, stays locked in the child if a worker was inside it. */
        assert_int_equal(starpu_task_wait_for_all(), 0);
#endif
        in_a_child(replace_the_matrix, trial);
        expect_ok(serinv_submit_invert(trial->matrix));
        expect_inverse_blocks(&trial->problem, trial->matrix);
        end_trial(trial);
    }
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_child_computes_on_its_own_plans),
        cmocka_unit_test(a_child_of_a_starpu_program_computes),
        cmocka_unit_test(a_matrix_at_rest_goes_on_in_both),
        cmocka_unit_test(a_matrix_in_flight_stays_with_the_parent),
    };
    return run_suite(tests, argc, argv);
}
