/* log p(x) = (log det A - n log 2 pi - energy) / 2; if complex, log det A - n log pi - energy. */
#include <inttypes.h>

#include "base/memory.h"
#include "statistics/statistics.h"

/* Takes the pins out of the energies, which become infinite away from the constraints. */
static bool constrain_energies(serinv_matrix *matrix, struct rectangle x, int count,
                               const void *mean, double *energies)
{
    const struct kriging *k = kriging_of(matrix);
    const int64_t r = k->constraints->count;
    double complex *projections = sv_project_vectors(k, &matrix->stream, x, count);
    for (int64_t j = 0; projections && j < count; j++) {
        const double complex *projection = projections + j * kriging_order(k);
        const void *column = rectangle_at(k->type, x, 0, j).data;
        double distance = 0;
        for (int i = 0; i < r; i++)
            distance = hypot(distance, cabs(projection[i] - k->constraints->targets[i]));
        for (int p = 0; p < k->pins; p++) {
            const double complex pull =
                projection[r + p] - k->roots[p] * read_scalar(k->type, mean, k->pinned[p]);
            energies[j] -= creal(pull * conj(pull));
        }
        const double squares =
            creal(sv_dot(k->type, k->size, column, column) + sv_dot(k->type, k->size, mean, mean));
        if (distance * distance > epsilon_of(k->type) * squares)
            energies[j] = INFINITY;
    }
    sv_free(projections);
    return projections;
}

static serinv_status find_energies(serinv_matrix *matrix, const struct vectors *points,
                                   double *energies)
{
    struct stream *stream = &matrix->stream;
    const serinv_type type = type_of(matrix);
    sv_begin_submission(matrix, PHASE_SOLVE);
    void *centre = is_constrained(matrix)
                       ? sv_constrained_mean(kriging_of(matrix), stream, points->mean)
                       : NULL;
    bool done = centre || !is_constrained(matrix);
    for (int64_t first = 0; first < points->count; first += MAX_ENERGIES) {
        const struct rectangle x = rectangle_at(type, points->data, 0, first);
        const int count = (int)smaller(MAX_ENERGIES, points->count - first);
        done = done &&
               sv_find_energies(stream, x, count, centre ? centre : points->mean, energies + first);
        sv_reduce(&matrix->channel, REDUCE_SUM, energies + first, count);
        done = done && (!centre || constrain_energies(matrix, x, count, centre, energies + first));
    }
    sv_free(centre);
    return sv_finish_call(matrix, done ? SERINV_OK : FAIL_MEMORY());
}

serinv_status sv_find_densities(serinv_matrix *matrix, const struct vectors *points,
                                double *densities)
{
    const struct plan *plan = plan_of(matrix);
    const int64_t count = points->count;
    const double logdet = sv_gather_logdet(matrix) + kriging_of(matrix)->logdet,
                 dimension = plan->structure.size -
                             (is_constrained(matrix) ? matrix->plan->constraints->count : 0);
    TRY(find_energies(matrix, points, densities));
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
