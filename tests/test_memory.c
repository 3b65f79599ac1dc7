/* Nothing leaks: not when an allocation fails, and not over a long run of refills. */
#include <limits.h>

#include "base/memory.h"
#include "model.h"
#include "starvation.h"
#include "unstable.h"

typedef serinv_status scenario(struct trial *trial, const serinv_options *options);

/* The library may do without an allocation, if its results are still right. */
static void starve_some(scenario *run, struct trial *trial, int density)
{
    serinv_options *options = recipe_options(&trial->recipe);
    expect_ok(run(trial, options));
    const int64_t live = sv_live_allocations();
    int refusals = 0;
    for (long long n = 1;; n += 1 + n / density) {
        fail_allocation(n);
        const serinv_status status = run(trial, options);
        const bool failed = allocation_failed();
        expect(status == SERINV_OK || (failed && status == SERINV_ERROR_MEMORY),
               "status %d when allocation %lld fails: %s", status, n, serinv_error_message());
        expect(is_explained(status), "no message when allocation %lld fails", n);
        expect(sv_live_allocations() == live, "a leak when allocation %lld fails", n);
        refusals += status != SERINV_OK;
        if (!failed)
            break;
    }
    expect(refusals > 0, "no allocation was seen");
    serinv_options_destroy(options);
}

static void starve(scenario *run, struct trial *trial)
{
    starve_some(run, trial, is_quick_run() ? 32 : INT_MAX);
}

static void starve_trial(scenario *run, int which)
{
    struct trial *trial = draw_starved_trial(which);
    starve(run, trial);
    end_trial(trial);
}

static void every_plan_survives_failed_allocations(void **state)
{
    (void)state;
    for (int which = 0; which < STARVED_TRIALS; which++)
        starve_trial(run_until_failure, which);
}

static struct model model;

static serinv_status run_the_model(struct trial *trial, const serinv_options *options)
{
    (void)trial, (void)options;
    return run_model(&model);
}

static void statistics_survive_failed_allocations(void **state)
{
    (void)state;
    for (enum constraining constraining = UNCONSTRAINED; constraining < CONSTRAINING_END;
         constraining += COVERED) {
        model = draw_model(starved_model, constraining, true);
        starve(run_the_model, model.trial);
        end_model(&model);
    }
}

static struct general general;

static serinv_status run_both_ways(struct trial *trial, const serinv_options *options)
{
    (void)trial, (void)options;
    OR_RETURN(run_general(&general));
    return run_general_lapack_like(&general);
}

static void general_matrices_survive_failed_allocations(void **state)
{
    (void)state;
    general = draw_general(starved_general);
    starve(run_both_ways, general.trial);
    end_general(&general);
}

static serinv_status run_tasks(struct trial *trial, const serinv_options *options)
{
    (void)trial, (void)options;
    return run_general(&general);
}

/* A tree with paired rows and a repair, a chain with one, and a Cholesky factor's quadratic solve.
 */
static void repairs_survive_failed_allocations(void **state)
{
    (void)state;
    struct recipe recipes[] = {random_graph_recipe(8, (struct range){20, 20}), starved_general,
                               starved_model};
    set_order(&recipes[0], SERINV_ORDER_MINIMUM_DEGREE);
    recipes[0].shape.type = SERINV_DOUBLE;
    recipes[0].tile = 8;
    recipes[0].symmetry = SERINV_HERMITIAN;
    recipes[1].shape.b = recipes[1].partitions = 1;
    for (int i = 0; i < COUNT(recipes); i++) {
        recipes[i].values = i < 2 ? WILD_VALUES : DEFINITE_VALUES;
        recipes[i].goal = SERINV_GOAL_PATTERN;
        recipes[i].is_lean = i != 1;
        do { /* until there is a repair */
            recipes[i].seed++;
            general = draw_general(recipes[i]);
            expect_ok(run_general(&general));
            if (i == 2 || general.raised > 0)
                starve_some(run_tasks, general.trial, is_quick_run() ? 1 : 5);
            end_general(&general);
        } while (i < 2 && general.raised == 0);
    }
}

/* Its solves are lost, so its inverse and a quadratic solve are computed again before a verdict. */
static serinv_status run_cyclic_band(struct trial *trial, const serinv_options *options)
{
    (void)trial, (void)options;
    const struct shape s = {SERINV_DOUBLE, 39, 1, .a = 1};
    const serinv_blocks a = to_blocks(&s, cyclic_band(40, -0.4), SERINV_COL_MAJOR, false),
                        b = to_blocks(&s, identity(40), SERINV_COL_MAJOR, false);
    OR_RETURN(serinv_gebtaf(s.type, s.n, s.b, s.a, &a, NULL, NULL));
    const serinv_status status = serinv_gebtasi(s.type, s.n, s.b, s.a, &a, 1, &b, NULL);
    expect(status, "the quadratic solve was not refused");
    return status == SERINV_ERROR_INACCURATE ? SERINV_OK : status;
}

static serinv_status factor_until_failure(struct shape s, struct dense x)
{
    const serinv_blocks a = to_blocks(&s, x, SERINV_COL_MAJOR, false);
    serinv_plan *plan = NULL;
    serinv_matrix *matrix = NULL;
    serinv_status status = serinv_plan_dense(s.type, x.rows, s.b, s.a, general.options, &plan);
    if (!status && !(status = serinv_matrix_create(plan, &matrix)) &&
        !(status = serinv_fill_general_blocks(matrix, &a)) &&
        !(status = serinv_submit_factor(matrix)))
        status = serinv_wait(matrix);
    serinv_matrix_destroy(matrix);
    serinv_plan_destroy(plan);
    return status;
}

/* Its sketch leaves a doubt, so it stops streaming. */
static serinv_status run_streaming(struct trial *trial, const serinv_options *unused)
{
    (void)trial, (void)unused;
    return factor_until_failure((struct shape){SERINV_DOUBLE, 39, 1, .a = 1},
                                cyclic_band(40, -0.4));
}

/* It has a level at zero, so its repair is refined. */
static serinv_status run_refinement(struct trial *trial, const serinv_options *unused)
{
    (void)trial, (void)unused;
    return factor_until_failure((struct shape){SERINV_COMPLEX_DOUBLE, 5, .b = 1},
                                lattice(1, 5, 1e-7 * I, false));
}

static void repetitions_survive_failed_allocations(void **state)
{
    (void)state;
    general = draw_general(starved_general);
    starve(run_cyclic_band, general.trial);
    starve(run_refinement, general.trial);
    expect_ok(serinv_options_set_int(general.options, SERINV_OPTION_GOAL, SERINV_GOAL_LOGDET));
    expect_ok(serinv_options_set_int(general.options, SERINV_OPTION_KEEP_BLOCKS, 0));
    starve(run_streaming, general.trial);
    end_general(&general);
}

static serinv_status run_lapack_like_calls(struct trial *trial, const serinv_options *options)
{
    (void)options;
    struct arrays arrays = whole_arrays(&trial->problem, SERINV_ROW_MAJOR);
    struct system system = random_system(1, &trial->problem, SERINV_ROW_MAJOR, 2);
    serinv_status status = call_pobtaf(&arrays, NULL);
    if (status == SERINV_OK)
        status = call_pobtas(&arrays, system.nrhs, system.rhs, system.ld);
    if (status == SERINV_OK)
        status = call_pobtasi(&arrays);
    if (status == SERINV_OK) {
        expect_solved(&system);
        expect_inverse_in_arrays(&arrays);
    }
    free_system(&system);
    free_arrays(&arrays);
    return status;
}

static void lapack_like_calls_survive_failed_allocations(void **state)
{
    (void)state;
    starve_trial(run_lapack_like_calls, 1);
}

static serinv_status start_and_stop(struct trial *trial, const serinv_options *ignored)
{
    (void)trial, (void)ignored;
    serinv_options *options = NULL;
    serinv_status status = serinv_options_create(&options);
    if (status == SERINV_OK)
        status = serinv_options_set_string(options, SERINV_OPTION_SCHEDULER, "eager");
    if (status == SERINV_OK)
        status = serinv_init(options);
    serinv_options_destroy(options);
    expect_ok(serinv_finalize());
    return status;
}

static void starting_survives_failed_allocations(void **state)
{
    (void)state;
    expect_ok(serinv_finalize());
    starve_trial(start_and_stop, 0);
    assert_int_equal(sv_live_allocations(), 0);
}

static void a_thousand_refills_leak_nothing(void **state)
{
    (void)state;
    struct trial *trial = draw_starved_trial(0);
    expect_ok(plan_trial(trial));
    expect_ok(serinv_matrix_create(trial->plan, &trial->matrix));
    expect_correct(trial);
    const int64_t live = sv_live_allocations();
    for (int refill = 0; refill < repetitions(1000); refill++) {
        if (refill % 7 == 3) {
            blamed_row(trial, refill % trial->problem.size);
            continue;
        }
        expect_correct(trial);
        expect(sv_live_allocations() <= live, "refill %d leaks", refill);
    }
    end_trial(trial);
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(starting_survives_failed_allocations),
        cmocka_unit_test(every_plan_survives_failed_allocations),
        cmocka_unit_test(statistics_survive_failed_allocations),
        cmocka_unit_test(general_matrices_survive_failed_allocations),
        cmocka_unit_test(repairs_survive_failed_allocations),
        cmocka_unit_test(repetitions_survive_failed_allocations),
        cmocka_unit_test(lapack_like_calls_survive_failed_allocations),
        cmocka_unit_test(a_thousand_refills_leak_nothing),
    };
    return run_suite(tests, argc, argv);
}
