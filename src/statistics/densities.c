/* log p(x) = (log det A - n log 2 pi - energy) / 2; if complex, log det A - n log pi - energy. */
#include <inttypes.h>

#include "base/memory.h"
#include "matrix/matrix.h"
#include "statistics/energy.h"

/* Takes the pins out of the energies, which become infinite away from the constraints. */
static bool constrain_energies(serinv_matrix *matrix, struct rectangle x, int count,
                               const void *mean, double *energies)
{
    const struct kriging *k = &matrix->kriging;
    const int64_t r = k->constraints->count;
    double complex *measures = sv_measure_vectors(k, &matrix->graph.stream, x, count);
    for (int64_t j = 0; measures && j < count; j++) {
        const double complex *measure = measures + j * kriging_order(k);
        const void *column = rectangle_at(k->type, x, 0, j).data;
        double distance = 0;
        for (int i = 0; i < r; i++)
            distance = hypot(distance, cabs(measure[i] - k->constraints->targets[i]));
        for (int p = 0; p < k->pins; p++) {
            const double complex pull =
                measure[r + p] - k->roots[p] * read_scalar(k->type, mean, k->pinned[p]);
            energies[j] -= creal(pull * conj(pull));
        }
        const double squares =
            creal(sv_dot(k->type, k->size, column, column) + sv_dot(k->type, k->size, mean, mean));
        if (distance * distance > epsilon_of(k->type) * squares)
            energies[j] = INFINITY;
    }
    sv_free(measures);
    return measures;
}

static serinv_status find_energies(serinv_matrix *matrix, const struct vectors *points,
                                   double *energies)
{
    struct stream *stream = &matrix->graph.stream;
    const serinv_type type = matrix->contents.plan->type;
    sv_begin_submission(matrix, PHASE_SOLVE);
    void *centre =
        is_constrained(matrix) ? sv_constrained_mean(&matrix->kriging, stream, points->mean) : NULL;
    bool done = centre || !is_constrained(matrix);
    for (int64_t first = 0; first < points->count; first += MOST_ENERGIES) {
        const struct rectangle x = rectangle_at(type, points->data, 0, first);
        const int count = (int)smaller(MOST_ENERGIES, points->count - first);
        done = done &&
               sv_find_energies(stream, x, count, centre ? centre : points->mean, energies + first);
        sv_reduce(&matrix->channel, REDUCE_SUM, energies + first, count);
        done = done && (!centre || constrain_energies(matrix, x, count, centre, energies + first));
    }
    sv_free(centre);
    return sv_conclude(matrix, done ? SERINV_OK : FAIL_MEMORY());
}

static serinv_status check_points(const serinv_matrix *matrix, const struct vectors *points)
{
    const struct plan *plan = matrix->contents.plan;
    if (matrix->plan->slices)
        return FAIL(SERINV_ERROR_STATE, "a factor made from slices does not have A any more");
    serinv_status status = sv_check_vectors(points, plan->structure.size);
    if (!status)
        status = sv_check_mean(plan, points->mean);
    return status ? status : sv_check_finite(plan, points, "x");
}

static serinv_status compare_ranks(serinv_matrix *matrix, const struct vectors *points)
{
    struct channel *channel = &matrix->channel;
    const serinv_type type = matrix->contents.plan->type;
    const int64_t size = matrix->contents.plan->structure.size;
    serinv_status status =
        sv_require_same(channel, &(double){points->count}, 1, "numbers of vectors");
    if (status || (status = sv_require_same_vector(channel, type, size, points->mean, "the mean")))
        return status;
    return sv_require_same_vectors(channel, type, size, points->count, points->data, "x");
}

serinv_status serinv_get_log_densities(serinv_matrix *matrix, const void *mean, int64_t count,
                                       const void *x, int64_t ld, double *densities)
{
    const struct vectors points = {{(void *)x, ld, false}, .count = count, .mean = mean};
    double logdet;
    serinv_status status = sv_require_kind(matrix, false);
    if (status || (status = sv_await(matrix, densities, STATE_FACTORED, SERINV_GOAL_LOGDET)) ||
        (status = serinv_get_logdet(matrix, &logdet)) ||
        (status = sv_agree(&matrix->channel, check_points(matrix, &points))) ||
        (status = compare_ranks(matrix, &points)) ||
        (status = find_energies(matrix, &points, densities)))
        return status;
    const struct plan *plan = matrix->contents.plan;
    const double dimension = plan->structure.size - matrix->plan->constraints.count;
    for (int64_t j = 0; j < count; j++)
        if (!(densities[j] > -INFINITY)) /* infinite terms of either sign */
            return FAIL(SERINV_ERROR_VALUE, "the density of column %" PRId64 " of x overflows",
                        j + 1);
    for (int64_t j = 0; j < count; j++)
        densities[j] = is_complex(plan->type)
                           ? logdet - dimension * log(M_PI) - densities[j]
                           : (logdet - dimension * log(2 * M_PI) - densities[j]) / 2;
    return SERINV_OK;
}
