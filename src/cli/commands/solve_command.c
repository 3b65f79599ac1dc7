/* solve: A x = rhs, for one or many columns. */
#include <stdlib.h>

#include "cli/checks/check.h"
#include "cli/commands/commands.h"
#include "cli/display/report.h"
#include "cli/process/footprint.h"
#include "cli/steps/columns.h"
#include "cli/steps/drawing.h"

struct system {
    struct io_vectors x;   /* the right-hand sides, until the solve overwrites them */
    struct io_vectors rhs; /* their copy, for the check */
    bool is_split;         /* complex columns of a real A */
};

static bool read_rhs(struct job *job, struct system *system)
{
    const struct io_matrix *a = &job->source.matrix;
    struct io_vectors columns;
    struct io_error error;
    if (!io_read_vectors(job->args->rhs, a->structure.size, memory_for_input(job->args), &columns,
                         &error))
        return fail_io(&error);
    system->x = columns;
    system->is_split = columns.is_complex && !a->is_complex;
    report_integer(job->report, "columns", columns.cols);
    job_lap(job, "read");
    if (system->is_split && job->args->equals)
        return fail(EXIT_BAD_INPUT, "%s: is complex, but the matrix and --equals are real",
                    job->args->rhs);
    if (system->is_split)
        return columns_split(&system->x);
    return columns.is_complex == a->is_complex || columns_promote(&system->x);
}

static bool solve_system(struct job *job, struct system *system)
{
    struct io_vectors *x = &system->x;
    struct needs needs = needs_of_solving(job, x->cols);
    /* The library's copy of the columns, which is gone when they are joined again. */
    needs.bytes += columns_bytes(&job->source.matrix, x->cols);
    return ranks_agree(!job->args->check || columns_copy(&system->rhs, x)) &&
           job_factor(job, &needs) && columns_submit_solve(job, x) && columns_wait(job, x) &&
           job_wait(job) && job_draw(job) && check_solution(job, x, &system->rhs) &&
           ranks_agree((!system->is_split || columns_join(x)) &&
                       outputs_write_vectors(&job->outputs, x));
}

static bool solve(struct job *job)
{
    struct system system = {0};
    bool ok = job_start(job) && ranks_agree(read_rhs(job, &system)) && solve_system(job, &system);
    free(system.x.values);
    free(system.rhs.values);
    return ok;
}

const struct command command_solve = {
    .name = "solve",
    .help = "A x = rhs, for the columns of --rhs",
    .accepts = ARGS_OF_A_RUN | ARG_OUTPUT | ARG_RHS | ARG_GENERAL,
    .needs = ARG_RHS,
    .run = solve,
    .has_vector_rhs = true,
};
