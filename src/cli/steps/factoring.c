#include "cli/steps/factoring.h"

#include <string.h>

#include "cli/checks/condition.h"
#include "cli/display/progress.h"
#include "cli/process/workers.h"
#include "cli/steps/planning.h"
#include "cli/steps/right_side.h"

static bool is_standard_input(const char *path)
{
    return path && strcmp(path, "-") == 0;
}

static bool inputs_are_readable(const struct arguments *args)
{
    int piped = 0;
    for (int i = 0; i < INPUT_COUNT; i++)
        piped += is_standard_input(arguments_inputs(args).paths[i]);
    if (piped > 0 && ranks_count() > 1)
        return fail(EXIT_BAD_INPUT, "standard input reaches only one rank; name a file instead");
    return piped < 2 || fail(EXIT_BAD_INPUT, "standard input cannot hold two of the inputs");
}

bool job_read(struct job *job)
{
    progress_show("reading");
    job_lap(job, "start");
    if (!ranks_agree(inputs_are_readable(job->args) &&
                     source_load(&job->source, job->args, NULL)) ||
        !source_agrees(&job->source) || !right_side_read(job) ||
        !ranks_agree(constraints_load(&job->constraints, &job->source, job->args)))
        return false;
    report_input(job->report, &job->source, job->args);
    job_lap(job, "read");
    return true;
}

bool job_start(struct job *job)
{
    return runtime_start(job->args->scheduler, job->args->cores) && job_read(job) &&
           runtime_report(job->report);
}

static bool submit_factor(struct job *job, const struct needs *needs)
{
    if (!plan_job(job, needs) || (job->args->check && !condition_begin(job)))
        return false;
    if (!needs->keeps_pattern)
        source_drop_pattern(&job->source);
    if (!job_ok(job, serinv_matrix_create(job->plan, &job->matrix)))
        return false;
    job_follow(job, needs->goal > SERINV_GOAL_SOLVE ? "inverting" : "factoring");
    if (!source_fill(&job->source, job->matrix))
        return false;
    if (!needs->keeps_values)
        source_drop_values(&job->source);
    return job_ok(job, serinv_submit_factor(job->matrix));
}

/* ---- Larger blocks, for a general matrix whose own leave too little room to pivot ---- */

/* A periodic band's singular leading parts recur every few blocks, and multiples miss them. */
static const int64_t MULTIPLES[] = {2, 6, 12, 60};
enum { MAX_ROWS = 256 }; /* of a merged block, unless it is of two */

/* Blocks that the program has found are its own to change. */
static bool may_merge_blocks(const struct job *job)
{
    const struct arguments *args = job->args;
    return args->is_general && args->b == SERINV_AUTO && !args->blocks && !job->source.is_model &&
           !job->source.matrix.has_own_blocks;
}

/* The next size to try, which is at last the whole matrix's; or 0. */
static int64_t next_size(const struct structure *own, int64_t tried)
{
    int64_t rows = own->size;
    for (int i = COUNT_OF(MULTIPLES) - 1; i >= 0; i--)
        if (MULTIPLES[i] * own->b > tried)
            rows = smaller(MULTIPLES[i] * own->b, own->size);
    return rows > larger(tried, own->b) && rows <= larger(2 * own->b, MAX_ROWS) ? rows : 0;
}

/* A solve for no columns is judged like any other. */
static serinv_status try_goal(struct job *job, serinv_goal goal)
{
    const serinv_status status =
        goal > SERINV_GOAL_SOLVE ? serinv_submit_invert(job->matrix)
        : goal == SERINV_GOAL_SOLVE
            ? serinv_submit_solve(job->matrix, 0, NULL, job->source.matrix.structure.size)
            : SERINV_OK;
    return status ? status : serinv_wait(job->matrix);
}

static void withdraw(struct job *job)
{
    progress_hide();
    serinv_matrix_destroy(job->matrix);
    serinv_plan_destroy(job->plan);
    job->matrix = NULL;
    job->plan = NULL;
}

/* If no size will do, or fit into memory, the job fails as it does with the matrix's own blocks. */
static bool factor_with_room(struct job *job, const struct needs *needs)
{
    struct source *source = &job->source;
    struct needs keeping = *needs;
    keeping.keeps_pattern = keeping.keeps_values = true;
    do {
        if (!submit_factor(job, &keeping)) {
            if (source->merged_rows == 0)
                return false;
            *recorded_failure() = (struct failure){.code = EXIT_DONE};
            withdraw(job);
            break;
        }
        const serinv_status status = try_goal(job, needs->goal);
        if (status != SERINV_ERROR_SINGULAR && status != SERINV_ERROR_INACCURATE)
            return job_ok(job, status);
        withdraw(job);
    } while ((source->merged_rows = next_size(&source->matrix.structure, source->merged_rows)));
    source->merged_rows = 0;
    return submit_factor(job, needs);
}

bool job_factor(struct job *job, const struct needs *needs)
{
    return (may_merge_blocks(job) ? factor_with_room : submit_factor)(job, needs);
}
