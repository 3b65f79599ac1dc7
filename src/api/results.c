/* Takes results out of a matrix. Every rank receives them whole. */
#include <string.h>

#include "matrix/matrix.h"
#include "plan/pattern.h"

serinv_status sv_await(serinv_matrix *matrix, const void *out, enum state first, serinv_goal goal)
{
    serinv_status status = sv_take_up(matrix);
    if (!status)
        status =
            sv_agree(&matrix->channel, out ? SERINV_OK : FAIL_NULL("the place for the result"));
    if (!status)
        status = serinv_wait(matrix);
    return status ? status : sv_require(matrix, first, STATE_INVERTED, goal);
}

serinv_status serinv_get_logdet(serinv_matrix *matrix, double *logdet)
{
    const serinv_status status = sv_await(matrix, logdet, STATE_FACTORED, SERINV_GOAL_LOGDET);
    if (status)
        return status;
    if (matrix->contents.is_quadratic)
        return FAIL(SERINV_ERROR_STATE, "a quadratic solve has no determinant; ask its A");
    *logdet = sv_sum_logdet(&matrix->contents);
    sv_reduce(&matrix->channel, REDUCE_SUM, logdet, 1);
    *logdet += matrix->kriging.logdet;
    return SERINV_OK;
}

static void hand_over(serinv_matrix *matrix, void *out, const void *own_parts, int64_t bytes)
{
    memcpy(out, own_parts, bytes);
    sv_merge(&matrix->channel, out, bytes);
}

serinv_status serinv_get_inverse_diagonal(serinv_matrix *matrix, double *diagonal)
{
    serinv_status status = sv_require_kind(matrix, false);
    if (status || (status = sv_await(matrix, diagonal, STATE_INVERTED, SERINV_GOAL_DIAGONAL)))
        return status;
    hand_over(matrix, diagonal, matrix->contents.diagonal,
              matrix->plan->design.plan.structure.size * (int64_t)sizeof *diagonal);
    if (is_constrained(matrix)) {
        sv_begin_submission(matrix, PHASE_SOLVE);
        sv_correct_diagonal(&matrix->kriging, &matrix->graph.stream, diagonal);
    }
    return sv_finish(matrix);
}

serinv_status serinv_get_inverse_values(serinv_matrix *matrix, void *values)
{
    const serinv_status status = sv_await(matrix, values, STATE_INVERTED, SERINV_GOAL_PATTERN);
    if (status)
        return status;
    const struct plan *plan = &matrix->plan->design.plan;
    if (!plan->pattern)
        return FAIL(SERINV_ERROR_STATE,
                    "a dense plan has no list of entries: use serinv_get_inverse_block");
    if (is_general(matrix))
        return sv_deliver(matrix, PLANE_LOWER, (struct destination){.values = values});
    hand_over(matrix, values, matrix->contents.inverse_values,
              plan->pattern->entry_count * scalar_bytes(plan->type));
    if (is_constrained(matrix)) {
        sv_begin_submission(matrix, PHASE_SOLVE);
        sv_correct_pattern(&matrix->kriging, &matrix->graph.stream, values);
    }
    return sv_finish(matrix);
}

serinv_status serinv_get_residual(serinv_matrix *matrix, double *residual)
{
    const serinv_status status = sv_await(matrix, residual, STATE_INVERTED, SERINV_GOAL_DIAGONAL);
    if (status)
        return status;
    const struct contents *contents = &matrix->contents;
    const int64_t size = contents->plan->structure.size;
    if (!contents->row_sums)
        return FAIL(SERINV_ERROR_STATE, "the residual needs a plan with SERINV_OPTION_VERIFY");
    if (!matrix->is_summed) {
        sv_reduce(&matrix->channel, REDUCE_SUM, (double *)contents->row_sums, 2 * size);
        sv_reduce(&matrix->channel, REDUCE_SUM, contents->row_magnitudes, size);
    }
    matrix->is_summed = true;
    *residual = 0;
    for (int64_t i = 0; i < size; i++) {
        const double error = cabs(1 - contents->row_sums[i]) / contents->row_magnitudes[i];
        *residual = fmax(*residual, isnan(error) ? INFINITY : error);
    }
    return SERINV_OK;
}
