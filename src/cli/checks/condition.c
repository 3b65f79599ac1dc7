#include "cli/checks/condition.h"

#include <math.h>
#include <stdlib.h>

#include "cli/checks/residual.h"
#include "cli/display/phrases.h"
#include "cli/display/progress.h"
#include "cli/display/report.h"
#include "cli/models/random.h"
#include "cli/steps/columns.h"
#include "cli/steps/precision.h"

/* After k steps from a random start, an estimate is rarely low by more than size^(1 / 2k). */
enum { PRODUCTS = 3, SOLVES = 4, SOLVES_THAT_RECOMPUTE = 2, FEW_DIGITS = 3 };

/* Gives x the length 1, and returns the length that it had. */
static double normalise(struct io_vectors *x)
{
    double squares = 0;
    for (int64_t i = 0; i < columns_reals(x); i++)
        squares += x->values[i] * x->values[i];
    for (int64_t i = 0; squares > 0 && i < columns_reals(x); i++)
        x->values[i] /= sqrt(squares);
    return sqrt(squares);
}

static bool draw_start(const struct job *job, struct io_vectors *x)
{
    if (!columns_create(x, &job->source.matrix, 1))
        return false;
    random_fill(job->args->seed, STREAM_PROBE, 0, columns_reals(x), 1, x->values);
    normalise(x);
    return true;
}

bool condition_begin(struct job *job)
{
    struct io_vectors x = {0};
    bool ok = scales_find(&job->scales, &job->source.matrix) && draw_start(job, &x);
    job->residual = 0;
    job->norm = 1;
    for (int step = 0; ok && step < PRODUCTS; step++) {
        ok = apply_scaled(&job->source.matrix, &job->scales, ranks_index(), ranks_count(), &x);
        job->norm = fmax(job->norm, normalise(&x));
    }
    free(x.values);
    job->norm = ranks_max(job->norm);
    job_lap(job, "check");
    return ranks_agree(ok);
}

static void unscale(const double *scale, struct io_vectors *x)
{
    for (int64_t i = 0; i < columns_reals(x); i++)
        x->values[i] /= scale[i / reals_per_scalar(x->is_complex)];
}

static const char *remedy_for(const struct job *job)
{
    if (job->args->is_general)
        return job->source.is_single ? "; use double precision" : "";
    return job->source.is_single ? "; use double precision, or centre the covariates, if any"
                                 : "; centre the covariates, if any";
}

bool condition_finish(struct job *job)
{
    const int solves = report_count(job->report, "segments") ? SOLVES_THAT_RECOMPUTE : SOLVES;
    struct io_vectors x = {0}, offset = {0}; /* what --equals adds to every solve */
    bool ok = ranks_agree(draw_start(job, &x) &&
                          (!job->args->equals || columns_create(&offset, &job->source.matrix, 1)));
    if (ok && job->args->equals)
        ok = columns_submit_solve(job, &offset) && columns_wait(job, &offset);
    double inverse_norm = 1;
    for (int step = 0; ok && step < solves; step++) {
        /* Without the adjoint, a general matrix would show an eigenvalue, not its norm. */
        const bool is_adjoint = job->args->is_general && step % 2 == 1;
        unscale(is_adjoint ? job->scales.cols : job->scales.rows, &x);
        ok = (is_adjoint ? columns_submit_adjoint_solve : columns_submit_solve)(job, &x) &&
             columns_wait(job, &x);
        for (int64_t i = 0; offset.values && i < columns_reals(&offset); i++)
            x.values[i] -= offset.values[i];
        unscale(is_adjoint ? job->scales.rows : job->scales.cols, &x);
        inverse_norm = fmax(inverse_norm, normalise(&x));
    }
    free(x.values);
    free(offset.values);
    if (!ok)
        return false;
    const double condition = job->norm * inverse_norm, epsilon = job_epsilon(job);
    if (inverse_norm * epsilon >= 1)
        return fail(EXIT_NOT_POSITIVE,
                    "%s: the matrix is singular to working precision: its condition is about "
                    "%.1g%s",
                    job->source.name, condition, job->args->is_general ? "" : FOR_SINGULAR);
    const int digits = (int)fmax(floor(-log10(condition * epsilon)), 0);
    report_real(job->report, "condition", condition);
    report_digits(job->report, digits);
    if (digits < FEW_DIGITS && !serinv_warning_message())
        progress_warn("%s: the condition is about %.1g, so expect only %s%s", job->source.name,
                      condition, text_count(digits, "correct digit").text, remedy_for(job));
    return true;
}
