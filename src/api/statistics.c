/* The variances of combinations, the derivative of log det, and densities. */
#include <inttypes.h>

#include "api/api.h"
#include "base/memory.h"

serinv_status serinv_get_variances(serinv_matrix *matrix, const serinv_operand *m,
                                   double *variances)
{
    TRY(sv_await_kind(matrix, true, variances, STATE_FACTORED, SERINV_GOAL_SOLVE));
    struct row_list rows;
    serinv_status status = sv_read_operand(matrix->plan, &matrix->channel, m, "M", &rows);
    if (!status)
        status = sv_find_variances(matrix, rows, variances);
    sv_free(rows.copy);
    return status;
}

serinv_status serinv_get_logdet_derivative(serinv_matrix *matrix, const serinv_operand *da,
                                           double *derivative)
{
    TRY(sv_await_kind(matrix, true, derivative, STATE_INVERTED, SERINV_GOAL_DIAGONAL));
    struct row_list rows;
    const int64_t size = size_of(matrix);
    serinv_status status = sv_read_operand(matrix->plan, &matrix->channel, da, "dA", &rows);
    if (!status && rows.count != size)
        status = FAIL(SERINV_ERROR_ARGUMENT, "dA has %" PRId64 " rows, but A has %" PRId64,
                      rows.count, size);
    const bool has_both_triangles = !status && sv_has_both_triangles(&rows);
    if (has_both_triangles)
        status = sv_agree(&matrix->channel, sv_check_mirrors(&rows, "dA"));
    if (!status)
        status = sv_find_derivative(matrix, rows, has_both_triangles, derivative);
    sv_free(rows.copy);
    return status;
}

static serinv_status check_points(const serinv_matrix *matrix, const struct vectors *points)
{
    const struct plan *plan = plan_of(matrix);
    if (matrix->plan->slices)
        return FAIL(SERINV_ERROR_STATE, "a factor made from slices does not have A any more");
    TRY(sv_check_vectors(points, plan->structure.size));
    return sv_check_finite(plan, points, "x");
}

static serinv_status compare_ranks(serinv_matrix *matrix, const struct vectors *points)
{
    struct channel *channel = &matrix->channel;
    const serinv_type type = type_of(matrix);
    const int64_t size = size_of(matrix);
    TRY(sv_require_same(channel, &(double){points->count}, 1, "numbers of vectors"));
    TRY(sv_require_same_vector(channel, type, size, points->mean, "the mean"));
    return sv_require_same_vectors(channel, type, size, points->count, points->data, "x");
}

serinv_status serinv_get_log_densities(serinv_matrix *matrix, const void *mean, int64_t count,
                                       const void *x, int64_t ld, double *densities)
{
    const struct vectors points = {{(void *)x, ld, false}, .count = count, .mean = mean};
    TRY(sv_await_kind(matrix, true, densities, STATE_FACTORED, SERINV_GOAL_LOGDET));
    TRY(sv_agree(&matrix->channel, check_points(matrix, &points)));
    TRY(compare_ranks(matrix, &points));
    return sv_find_densities(matrix, &points, densities);
}
