/* sample: columns drawn from N(mean, A^-1). */
#include <stdlib.h>

#include "cli/checks/check.h"
#include "cli/commands/commands.h"
#include "cli/display/report.h"
#include "cli/process/footprint.h"
#include "cli/steps/columns.h"
#include "cli/steps/drawing.h"

static bool sample(struct job *job)
{
    if (!job_start(job))
        return false;
    const struct io_matrix *a = &job->source.matrix;
    int64_t count = job->args->count;
    struct needs needs = needs_of_solving(job, 1);
    needs.bytes += 2 * columns_bytes(a, count); /* ours and the library's */
    report_integer(job->report, "columns", count);

    struct io_vectors samples = {0};
    struct vector mean = {0};
    bool ok =
        ranks_agree(
            vector_load(&mean, job->args->mean, a->structure.size, &job->source, job->args) &&
            memory_exists(needs.bytes, job->source.name) && columns_create(&samples, a, count)) &&
        job_factor(job, &needs) && columns_submit_sample(job, mean.values, &samples) &&
        columns_wait(job, &samples) && job_wait(job) && job_draw(job) && check_factor(job) &&
        ranks_agree(outputs_write_vectors(&job->outputs, &samples));
    free(samples.values);
    vector_free(&mean);
    return ok;
}

const struct command command_sample = {
    .name = "sample",
    .help = "--count columns drawn from N(mean, A^-1)",
    .accepts = ARGS_OF_A_RUN | ARG_OUTPUT | ARG_COUNT,
    .run = sample,
    .is_repeatable = true,
};
