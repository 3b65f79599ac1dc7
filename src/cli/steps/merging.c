#include "cli/steps/merging.h"

#include "cli/display/progress.h"

/* A periodic band's singular leading parts recur every few blocks, and multiples miss them. */
static const int64_t MULTIPLES[] = {2, 6, 12, 60};
enum { MOST_ROWS = 256 }; /* of a merged block, unless it is of two */

bool may_merge_blocks(const struct job *job)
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
    return rows > larger(tried, own->b) && rows <= larger(2 * own->b, MOST_ROWS) ? rows : 0;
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
bool factor_with_room(struct job *job, const struct needs *needs)
{
    struct source *source = &job->source;
    struct needs keeping = *needs;
    keeping.keeps_pattern = keeping.keeps_values = true;
    do {
        if (!job_submit_factor(job, &keeping)) {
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
    return job_submit_factor(job, needs);
}
