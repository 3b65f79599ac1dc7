/* Matrices in flight together, threads, and results that do not depend on the schedule. */
#include <math.h>
#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <string.h>

#include "general.h"
#include "model.h"

static struct recipe busy_recipe(uint64_t seed)
{
    struct recipe recipe = random_recipe(seed, (struct range){8, 16}, (struct range){8, 24});
    recipe.goal = SERINV_GOAL_PATTERN;
    return recipe;
}

/* The matrices hold different values, and outlive the caller's reference to their plan. */
static void try_many_matrices_on_one_plan(uint64_t seed)
{
    enum { MATRICES = 9 };
    struct recipe recipe = busy_recipe(seed);
    recipe.shape.sparse = false;
    struct trial *trials[MATRICES], *planner = draw_trial(recipe);
    expect_ok(plan_trial(planner));
    for (int i = 0; i < MATRICES; i++, recipe.seed += 1000) {
        trials[i] = draw_trial(recipe);
        expect_ok(serinv_matrix_create(planner->plan, &trials[i]->matrix));
    }
    end_trial(planner);

    const int spoiled = (int)(seed % MATRICES);
    spoil_pivot(&trials[spoiled]->problem, recipe.shape.b);
    for (int i = 0; i < MATRICES; i++) {
        expect_ok(fill_trial(trials[i]));
        expect_ok(serinv_submit_factor(trials[i]->matrix));
    }
    for (int i = 0; i < MATRICES; i++)
        expect_ok(serinv_submit_invert(trials[i]->matrix));
    for (int i = MATRICES - 1; i >= 0; i--) {
        if (i == spoiled)
            expect_status(serinv_wait(trials[i]->matrix), SERINV_ERROR_NOT_POSITIVE);
        else
            expect_inverse_blocks(&trials[i]->problem, trials[i]->matrix);
        end_trial(trials[i]);
    }
}

/* Each matrix has the values of the one before, times four. */
static void try_trees_in_flight(uint64_t seed)
{
    enum { MATRICES = 5 };
    struct recipe recipe = random_graph_recipe(seed, (struct range){150, 300});
    set_order(&recipe, seed % 2 ? SERINV_ORDER_DISSECTION : SERINV_ORDER_MINIMUM_DEGREE);
    recipe.goal = SERINV_GOAL_PATTERN;
    struct trial *trials[MATRICES];
    for (int i = 0; i < MATRICES; i++) {
        trials[i] = draw_trial(recipe);
        struct problem *problem = &trials[i]->problem;
        for (int64_t at = 0; at < (int64_t)problem->size * problem->size; at++) {
            problem->matrix[at] *= 1 << 2 * i;
            problem->inverse[at] /= 1 << 2 * i;
        }
        if (i == 0)
            expect_ok(plan_trial(trials[0]));
        expect_ok(serinv_matrix_create(trials[0]->plan, &trials[i]->matrix));
    }
    for (int i = 0; i < MATRICES; i++) {
        expect_ok(fill_trial(trials[i]));
        expect_ok(serinv_submit_factor(trials[i]->matrix));
    }
    for (int i = 0; i < MATRICES; i++)
        expect_ok(serinv_submit_invert(trials[i]->matrix));
    for (int i = 0; i < MATRICES; i++) {
        expect_inverse_values(&trials[i]->problem, &trials[i]->pattern, trials[i]->matrix);
        end_trial(trials[i]);
    }
}

static void try_destroying_and_refilling_in_flight(uint64_t seed)
{
    struct recipe recipe = busy_recipe(seed);
    recipe.layout = 0;
    struct trial *trial = start_trial(recipe);
    for (int round = 0; round < 2; round++) {
        expect_ok(fill_trial(trial));
        expect_ok(serinv_submit_factor(trial->matrix));
        expect_ok(serinv_submit_invert(trial->matrix));
        if (round == 0)
            expect_correct(trial);
    }
    end_trial(trial);
}

/* cmocka belongs to the main thread, so the others only count what went wrong. */
struct thread {
    struct trial *trial;
    serinv_plan *plan;
    int bad_row; /* or -1 */
    int surprises;
};

static void *invert_repeatedly(void *argument)
{
    struct thread *thread = argument;
    struct trial *trial = thread->trial;
    const serinv_status expected = thread->bad_row < 0 ? SERINV_OK : SERINV_ERROR_NOT_POSITIVE;
    for (int round = 0; round < 12; round++) {
        serinv_matrix_destroy(trial->matrix);
        thread->surprises +=
            serinv_matrix_create(thread->plan, &trial->matrix) != SERINV_OK ||
            fill_trial(trial) != SERINV_OK || serinv_submit_factor(trial->matrix) != SERINV_OK ||
            serinv_submit_invert(trial->matrix) != SERINV_OK ||
            serinv_wait(trial->matrix) != expected || serinv_error_row() != thread->bad_row;
    }
    return NULL;
}

/* The third thread always fails, and must be the only one to hear of it. */
static void try_threads_on_one_plan(uint64_t seed)
{
    enum { THREADS = 3 };
    struct recipe recipe = busy_recipe(seed);
    recipe.shape.sparse = false;
    struct thread threads[THREADS];
    pthread_t ids[THREADS];
    struct trial *planner = draw_trial(recipe);
    expect_ok(plan_trial(planner));
    for (int i = 0; i < THREADS; i++, recipe.seed += 1000)
        threads[i] = (struct thread){draw_trial(recipe), planner->plan, -1, 0};
    struct problem *indefinite = &threads[2].trial->problem;
    threads[2].bad_row = 5;
    indefinite->matrix[entry(indefinite, 5, 5)] = -1;

    for (int i = 0; i < THREADS; i++)
        assert_int_equal(pthread_create(&ids[i], NULL, invert_repeatedly, &threads[i]), 0);
    for (int i = 0; i < THREADS; i++)
        assert_int_equal(pthread_join(ids[i], NULL), 0);
    for (int i = 0; i < THREADS; i++) {
        expect(threads[i].surprises == 0, "thread %d failed %d times", i, threads[i].surprises);
        if (threads[i].bad_row < 0)
            expect_inverse_blocks(&threads[i].trial->problem, threads[i].trial->matrix);
        end_trial(threads[i].trial);
    }
    end_trial(planner);
}

static void restart_with(const char *scheduler)
{
    serinv_options *options;
    const char *running;
    expect_ok(serinv_finalize());
    expect_ok(serinv_options_create(&options));
    expect_ok(serinv_options_set_string(options, SERINV_OPTION_SCHEDULER, scheduler));
    expect_ok(serinv_init(options));
    serinv_options_destroy(options);
    expect_ok(serinv_runtime_get_string(SERINV_RUNTIME_SCHEDULER, &running));
    assert_string_equal(running, scheduler);
}

/* A thread that takes a problem from its plan to its results. */
struct caller {
    struct trial *trial;
    serinv_options *options; /* NULL for the LAPACK-like call */
    bool is_general;
    serinv_status status;
    double logdet;
    double complex *diagonal, *solution; /* with room for any type */
};

static serinv_status solve_and_invert(struct caller *caller)
{
    struct trial *trial = caller->trial;
    const int size = trial->problem.size;
    for (int i = 0; i < size; i++)
        set_scalar(trial->problem.shape.type, caller->solution, i, 1);
    OR_RETURN(plan_trial_with(trial, caller->options));
    OR_RETURN(serinv_matrix_create(trial->plan, &trial->matrix));
    OR_RETURN(fill_trial(trial));
    OR_RETURN(serinv_submit_factor(trial->matrix));
    OR_RETURN(serinv_submit_solve(trial->matrix, 1, caller->solution, size));
    OR_RETURN(serinv_submit_invert(trial->matrix));
    OR_RETURN(serinv_get_logdet(trial->matrix, &caller->logdet));
    return caller->is_general
               ? serinv_get_general_diagonal(trial->matrix, caller->diagonal)
               : serinv_get_inverse_diagonal(trial->matrix, (double *)caller->diagonal);
}

static void *call_repeatedly(void *argument)
{
    struct caller *caller = argument;
    struct trial *trial = caller->trial;
    for (int round = 0; round < 3 && !caller->status; round++) {
        if (caller->options) {
            caller->status = solve_and_invert(caller);
            serinv_matrix_destroy(trial->matrix);
            serinv_plan_destroy(trial->plan);
            trial->matrix = NULL;
            trial->plan = NULL;
        } else {
            struct arrays arrays = whole_arrays(&trial->problem, SERINV_COL_MAJOR);
            caller->status = call_pobtaf(&arrays, &caller->logdet);
            free_arrays(&arrays);
        }
    }
    return NULL;
}

static struct caller make_caller(struct trial *trial, serinv_options *options, bool is_general)
{
    const int size = trial->problem.size;
    return (struct caller){trial, options, is_general,
                           .diagonal = dense_array(size, sizeof(double complex)),
                           .solution = dense_array(size, sizeof(double complex))};
}

static void expect_same_bits_alone(const struct caller *together, int number)
{
    struct caller alone = make_caller(together->trial, together->options, together->is_general);
    const size_t bytes = alone.trial->problem.size * sizeof(double complex);
    call_repeatedly(&alone);
    expect_ok(alone.status);
    expect(together->status == SERINV_OK && together->logdet == alone.logdet &&
               memcmp((void *)together->diagonal, (void *)alone.diagonal, bytes) == 0 &&
               memcmp((void *)together->solution, (void *)alone.solution, bytes) == 0,
           "thread %d, with status %d, differs from a run alone", number, together->status);
}

static void skip_with_gpus(void)
{
    int64_t gpus;
    expect_ok(serinv_runtime_get_int(SERINV_RUNTIME_CUDA_WORKERS, &gpus));
    if (gpus > 0)
        skip(); /* the schedule then chooses between two sets of kernels */
}

/* Two threads for each kind, which are also the first to use a fresh runtime. */
static void try_threads_on_every_kind_of_plan(uint64_t seed)
{
    enum { KINDS = 5, THREADS = 2 * KINDS };
    struct caller callers[THREADS];
    pthread_t ids[THREADS];
    expect_ok(serinv_finalize());
    skip_with_gpus();
    for (struct caller *next = callers; next < callers + THREADS; seed += 1000) {
        struct recipe chain = random_recipe(seed, (struct range){6, 10}, (struct range){5, 12}),
                      graph = random_graph_recipe(seed, (struct range){100, 200});
        chain.goal = graph.goal = SERINV_GOAL_PATTERN;
        set_order(&graph, SERINV_ORDER_DISSECTION);
        *next++ = make_caller(draw_trial(chain), recipe_options(&chain), false);
        *next++ = make_caller(draw_trial(graph), recipe_options(&graph), false);
        const struct model model = draw_model(chain, DEFINITE, true);
        *next++ = make_caller(model.trial, model.options, false);
        chain.shape.sparse = true;
        const struct general general = draw_general(chain);
        *next++ = make_caller(general.trial, general.options, true);
        *next++ = make_caller(
            draw_trial((struct recipe){seed, .shape = {SERINV_DOUBLE, .n = 6, .b = 4, .a = 2}}),
            NULL, false);
    }

    for (int i = 0; i < THREADS; i++)
        assert_int_equal(pthread_create(&ids[i], NULL, call_repeatedly, &callers[i]), 0);
    for (int i = 0; i < THREADS; i++)
        assert_int_equal(pthread_join(ids[i], NULL), 0);
    for (int i = 0; i < THREADS; i++) {
        expect_same_bits_alone(&callers[i], i);
        serinv_options_destroy(callers[i].options);
        end_trial(callers[i].trial);
    }
    free_dense();
}

struct watcher {
    serinv_matrix *matrix;
    atomic_bool may_interrupt;
    double most_flops;
    serinv_status status;
};

/* Follows the progress until it may interrupt and some work has been done. */
static void *watch(void *argument)
{
    struct watcher *watcher = argument;
    for (bool is_due = false; !is_due && !watcher->status; sched_yield()) {
        double flops = 0;
        is_due = watcher->may_interrupt;
        watcher->status = serinv_get_progress(watcher->matrix, &flops);
        watcher->most_flops = fmax(watcher->most_flops, flops);
        is_due &= flops > 0;
    }
    if (!watcher->status)
        watcher->status = serinv_interrupt(watcher->matrix);
    return NULL;
}

static void try_watching_and_interrupting(uint64_t seed)
{
    static struct watcher watcher; /* its thread outlives a failure */
    struct recipe recipe =
        seed % 4 < 2 ? busy_recipe(seed) : random_graph_recipe(seed, (struct range){100, 200});
    recipe.goal = SERINV_GOAL_PATTERN;
    struct trial *trial = start_trial(recipe);
    watcher = (struct watcher){.matrix = trial->matrix};
    pthread_t id;
    double total;
    assert_int_equal(pthread_create(&id, NULL, watch, &watcher), 0);
    expect_correct(trial);
    expect_ok(serinv_get_progress(trial->matrix, &total));

    expect_ok(fill_trial(trial));
    watcher.may_interrupt = true;
    expect_ok(serinv_submit_factor(trial->matrix));
    expect_ok(serinv_submit_invert(trial->matrix));
    /* A wait that does not begin after the interruption may also end before it. */
    const bool was_first = seed % 2 && serinv_wait(trial->matrix) == SERINV_OK;
    assert_int_equal(pthread_join(id, NULL), 0);
    if (was_first)
        expect_inverse_diagonal(&trial->problem, trial->matrix);
    else
        expect_status(serinv_wait(trial->matrix), SERINV_ERROR_INTERRUPTED);
    expect_ok(watcher.status);
    expect(watcher.most_flops <= total, "progress reached %g of %g", watcher.most_flops, total);
    expect_correct(trial);
    end_trial(trial);
}

/* The inverse's diagonal, then log det, then the real and imaginary parts of a solution. */
static double *fingerprint(struct recipe recipe, size_t *bytes)
{
    struct trial *trial = start_trial(recipe);
    const int size = trial->problem.size;
    struct system system = random_system(recipe.seed, &trial->problem, SERINV_COL_MAJOR, 1);
    *bytes = (3 * (size_t)size + 1) * sizeof(double);
    double *results = test_array(1, *bytes);
    expect_ok(fill_trial(trial));
    expect_ok(serinv_submit_factor(trial->matrix));
    expect_ok(serinv_submit_solve(trial->matrix, 1, system.rhs, system.ld));
    expect_ok(serinv_submit_invert(trial->matrix));
    expect_ok(serinv_get_inverse_diagonal(trial->matrix, results));
    expect_ok(serinv_get_logdet(trial->matrix, &results[size]));
    expect_solved(&system);
    memcpy(&results[size + 1], system.rhs, size * type_bytes(recipe.shape.type));
    free_system(&system);
    end_trial(trial);
    return results;
}

static void results_are_bitwise_equal_under_every_scheduler(void **state)
{
    (void)state;
    enum { CASES = 8 };
    const int cases = is_quick_run() ? 2 : CASES;
    const char *const schedulers[] = {"eager", "lws", "prio", "random", "ws", "dmda", "dmdas"};
    double *first[CASES];
    for (int s = 0; s < COUNT(schedulers); s++) {
        restart_with(schedulers[s]);
        skip_with_gpus();
        for (int i = 0; i < cases; i++) {
            struct recipe recipe = busy_recipe(4000 + i);
            recipe.partitions = 1 + i % 4;
            size_t bytes;
            double *results = fingerprint(recipe, &bytes);
            if (s == 0) {
                first[i] = results;
                continue;
            }
            expect(memcmp((void *)results, (void *)first[i], bytes) == 0, "%s differs from %s",
                   schedulers[s], schedulers[0]);
            free(results);
        }
    }
    for (int i = 0; i < cases; i++)
        free(first[i]);
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        sweep_test(try_many_matrices_on_one_plan, 1000, 6),
        sweep_test(try_trees_in_flight, 91000, 16),
        sweep_test(try_destroying_and_refilling_in_flight, 2000, 8),
        sweep_test(try_threads_on_one_plan, 3000, 6),
        sweep_test(try_threads_on_every_kind_of_plan, 5000, 10),
        sweep_test(try_watching_and_interrupting, 6000, 32),
        cmocka_unit_test(results_are_bitwise_equal_under_every_scheduler),
    };
    return run_suite(tests, argc, argv);
}
