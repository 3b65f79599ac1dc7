/* tr(A^-1 dA), as a sum over dA's entries. */
#include <inttypes.h>

#include "base/memory.h"
#include "statistics/statistics.h"

enum { LOOP_TASKS = 64 };

struct trace {
    const serinv_matrix *matrix;
    struct row_list da;
    bool has_both_triangles;
    int64_t grain;
    struct partial {
        double diagonal, others;
    } * partials;
};

static void sum_rows(const void *job, int64_t first, int64_t end, const struct tools *tools)
{
    (void)tools;
    const struct trace *trace = job;
    const struct kriging *k = kriging_of(trace->matrix);
    struct partial sum = {0};
    for (int64_t i = first; i < end; i++)
        for (struct term a = before_terms(&trace->da, i); next_term(&a);) {
            const int64_t j = a.unknown;
            double complex x = known_entry(known_of(trace->matrix), j, i);
            if (k->directions)
                x += sv_signed_dot(k, k->type, direction_at(k, j), direction_at(k, i));
            if (i == j)
                sum.diagonal += creal(a.value) * creal(x);
            else
                sum.others += creal(a.value * x);
        }
    trace->partials[first / trace->grain] = sum;
}

/* NaN if an entry is not known. */
static serinv_status sum_entries(serinv_matrix *matrix, struct trace *trace, double *result)
{
    struct partial partials[LOOP_TASKS] = {{0}}, sum = {0};
    trace->partials = partials;
    trace->grain = divide_up(trace->da.count, LOOP_TASKS);
    sv_begin_submission(matrix, PHASE_SOLVE);
    sv_parallel_for(&matrix->stream, (struct loop){sum_rows, trace, 0, trace->da.count, false},
                    trace->grain);
    trace->partials = NULL;
    for (const struct partial *p = partials; p < partials + LOOP_TASKS; p++)
        sum = (struct partial){sum.diagonal + p->diagonal, sum.others + p->others};
    *result = sum.diagonal + (trace->has_both_triangles ? 1 : 2) * sum.others;
    return sv_finish(matrix);
}

static serinv_status want_entries(serinv_matrix *matrix, const struct row_list *da,
                                  const struct location *locations)
{
    for (int64_t i = 0; i < da->count; i++)
        for (struct term a = before_terms(da, i); next_term(&a);) {
            if (!isnan(creal(known_entry(known_of(matrix), i, a.unknown))))
                continue;
            if (!holds_factor(matrix) &&
                !(sv_can_fetch(matrix) &&
                  sv_factor_holds(plan_of(matrix), locations[i], locations[a.unknown])))
                return FAIL(SERINV_ERROR_STATE,
                            "entry (%" PRId64 ", %" PRId64
                            ") of dA lies outside the selected inverse; "
                            "put it into A's pattern, or plan with SERINV_OPTION_KEEP_FACTOR",
                            i + 1, a.unknown + 1);
            if (!sv_want_entry(matrix, i, a.unknown))
                return FAIL_MEMORY();
        }
    return SERINV_OK;
}

static serinv_status learn_entries(serinv_matrix *matrix, const struct row_list *da)
{
    struct location *locations = sv_locate_rows(plan_of(matrix));
    serinv_status status =
        sv_agree(&matrix->channel, locations ? want_entries(matrix, da, locations) : FAIL_MEMORY());
    if (!status && sv_can_fetch(matrix))
        status = sv_fetch_wanted(matrix, locations);
    if (!status && holds_factor(matrix))
        status = sv_solve_for_wanted(matrix, NULL);
    if (status)
        sv_forget_known(matrix);
    sv_free(locations);
    return status;
}

serinv_status sv_find_derivative(serinv_matrix *matrix, struct row_list da, bool has_both_triangles,
                                 double *derivative)
{
    struct trace trace = {matrix, da, .has_both_triangles = has_both_triangles};
    double sum = 0;
    serinv_status status = sv_open_known(matrix);
    if (!status && !(status = sum_entries(matrix, &trace, &sum)) && isnan(sum) &&
        !(status = learn_entries(matrix, &trace.da)))
        status = sum_entries(matrix, &trace, &sum);
    if (!status && !isfinite(sum))
        return FAIL(SERINV_ERROR_VALUE, "the derivative overflows");
    if (!status)
        *derivative = sum;
    return status;
}
