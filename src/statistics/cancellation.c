/*
 * What the corrections do to the accuracy, from solves for a few random vectors before and after
 * them. The unknowns are scaled so that the pinned matrix has a unit diagonal.
 */
#include "base/noise.h"
#include "statistics/kriging.h"

/*
 * Of the covariance C, given x = C z. Both |x|^2 / z^H x and the largest entry of x are lower
 * bounds. The first is near the norm if that is large, and the second if one unknown has it.
 */
static double estimate_norm(const struct kriging *k, const double *scales, const void *x,
                            int64_t *row)
{
    double squares = 0, trace = 0, largest = 0;
    for (int j = 0; j < KRIGING_PROBES; j++)
        for (int64_t i = 0; i < k->size; i++) {
            const double complex y = scales[i] * read_scalar(k->type, x, i + j * k->size);
            const double square = creal(y) * creal(y) + cimag(y) * cimag(y);
            squares += square;
            trace += creal(y) * probe_noise(i, j);
            if (square > largest) {
                largest = square;
                *row = i;
            }
        }
    return fmax(fmax(trace > 0 ? squares / trace : 0, sqrt(largest)), 1);
}

bool sv_assess_kriging(const struct kriging *k, struct stream *stream, const double *scales,
                       void *probes, struct cancellation *found)
{
    const double before = estimate_norm(k, scales, probes, &found->row);
    if (!sv_correct_vectors(k, stream, (struct rectangle){probes, k->size, false}, KRIGING_PROBES,
                            false))
        return false;
    found->norm = estimate_norm(k, scales, probes, &(int64_t){0});
    found->ratio = before / found->norm;
    found->loss = fmax(found->ratio * k->shrinkage, k->gram_growth);
    return true;
}
