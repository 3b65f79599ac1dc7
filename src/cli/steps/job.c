#include "cli/steps/job.h"

#include <complex.h>
#include <string.h>

#include "cli/checks/condition.h"
#include "cli/commands/commands.h"
#include "cli/display/progress.h"
#include "cli/display/report.h"
#include "cli/process/clock.h"
#include "cli/process/footprint.h"
#include "cli/process/workers.h"
#include "cli/steps/merging.h"
#include "cli/steps/planning.h"
#include "cli/steps/right_side.h"

bool job_open(struct job *job, const struct arguments *args)
{
    double now = clock_now();
    *job = (struct job){.args = args, .report = json_object(), .started = now, .lap_started = now};
    report_text(job->report, "command", args->command->name);
    if (ranks_is_root() && !args->quiet)
        progress_enable();
    return ranks_agree(!ranks_is_root() || outputs_open(&job->outputs, args));
}

bool job_finish(struct job *job)
{
    if (!ranks_agree(outputs_commit(&job->outputs)))
        return false;
    if (job->args->output) {
        report_text(job->report, "output", job->args->output);
        job_lap(job, "write");
    }
    if (!json_object_get(job->report, "runs")) /* which have their own */
        job_report_totals(job);
    return true;
}

void job_report_totals(struct job *job)
{
    report_integer(job->report, "peak_bytes", (int64_t)ranks_max(memory_peak()));
    report_seconds(job->report, "total", clock_now() - job->started);
}

void job_release(struct job *job)
{
    progress_hide();
    serinv_matrix_destroy(job->quadratic);
    serinv_matrix_destroy(job->matrix);
    serinv_plan_destroy(job->plan);
    job->matrix = job->quadratic = NULL;
    job->plan = NULL;
    runtime_stop();
}

void job_close(struct job *job)
{
    outputs_abandon(&job->outputs);
    job_release(job);
    source_free(&job->source);
    source_free(&job->right_side);
    constraints_free(&job->constraints);
    scales_free(&job->scales);
}

void job_lap(struct job *job, const char *phase)
{
    double now = clock_now();
    if (phase)
        report_seconds(job->report, phase, now - job->lap_started);
    job->lap_started = now;
}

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

void job_follow(const struct job *job, const char *activity)
{
    progress_follow(activity, job->matrix, report_number(job->report, "flops") / ranks_count());
}

bool job_submit_factor(struct job *job, const struct needs *needs)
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

bool job_factor(struct job *job, const struct needs *needs)
{
    return (may_merge_blocks(job) ? factor_with_room : job_submit_factor)(job, needs);
}

/* B's result has A's errors too. */
static bool report_accuracy(struct job *job)
{
    if (!job_ok(job, serinv_wait(job->quadratic ? job->quadratic : job->matrix)))
        return false;
    if (serinv_digits() >= 0)
        report_digits(job->report, serinv_digits());
    if (serinv_warning_message())
        progress_warn("%s: %s", job->source.name, serinv_warning_message());
    return true;
}

bool job_report_logdet(struct job *job)
{
    double logdet;
    double complex phase = 1;
    if (!job_ok(job, serinv_get_logdet(job->matrix, &logdet)) ||
        (job->args->is_general && !job_ok(job, serinv_get_phase(job->matrix, &phase))))
        return false;
    report_real(job->report, "logdet", logdet);
    if (job->args->is_general)
        json_object_set_new(job->report, "phase", json_pack("[ff]", creal(phase), cimag(phase)));
    job_lap(job, NULL);
    return report_accuracy(job);
}

bool job_statistics(struct job *job, double statistics[STATISTIC_COUNT])
{
    double of_b[STATISTIC_COUNT] = {0};
    if (!job_ok(job, collect_statistics(job->matrix, statistics)) ||
        (job->quadratic && !job_ok(job, collect_statistics(job->quadratic, of_b))))
        return false;
    for (int i = 0; i < STATISTIC_COUNT; i++)
        statistics[i] += of_b[i];
    return true;
}

bool job_wait(struct job *job)
{
    double statistics[STATISTIC_COUNT];
    if (!job_ok(job, serinv_wait(job->matrix)) || !job_statistics(job, statistics))
        return false;
    for (int i = 0; i < STATISTIC_COUNT; i++)
        statistics[i] -= job->aside[i];
    report_statistics(job->report, statistics);
    return job_report_logdet(job);
}
