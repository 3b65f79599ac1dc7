/*
 * Which unknowns to pin, and how strongly. One whose prior is vague, or missing, gets its precision
 * from the constraints. Unless a pin gives it about that much, its variance is a difference of
 * two far larger ones.
 */
/*
 * The LU factorization of diag(scales)^-1 B takes the vaguest unknowns as its pivots. Constraint l
 * then gives its pivot as a combination of the others, with the weights of column l in L_2 L_1^-1.
 * Their squares sum to the share of its variance that the constraint leaves.
 */
#include "statistics/constraints.h"

#include "base/memory.h"
#include "kernels/kernels.h"

struct weighing {
    serinv_type wide;
    int size, count;
    const double *scales;
    double least, most; /* a zero scale counts as the first */
    void *tall;
    int64_t *rows;
};

static void find_range(struct weighing *w)
{
    w->least = INFINITY;
    for (int i = 0; i < w->size; i++) {
        w->least = w->scales[i] > 0 && w->scales[i] < w->least ? w->scales[i] : w->least;
        w->most = w->scales[i] > w->most ? w->scales[i] : w->most;
    }
    /* A zero scale must win the pivot search, but not with an entry of B that is only rounding. */
    w->least *= 1e-6;
}

static void eliminate(const struct weighing *w, const struct constraints *constraints,
                      serinv_type type, int *swaps)
{
    const int64_t size = w->size;
    for (int64_t i = 0; i < size; i++) {
        const double weight = w->least / (w->scales[i] > 0 ? w->scales[i] : w->least);
        for (int64_t at = i; at < size * w->count; at += size)
            write_scalar(w->wide, w->tall, at, weight * read_scalar(type, constraints->basis, at));
    }
    sv_find_pivot_rows(w->wide, w->size, w->count, w->tall, swaps, w->rows);
    for (int64_t l = 0; l < w->count; l++)
        write_scalar(w->wide, w->tall, l * (size + 1), 1);
    const struct kernel_call solve = {KERNEL_TRSM,
                                      w->size - w->count,
                                      w->count,
                                      .a = w->tall,
                                      .c = scalar_at(w->wide, w->tall, w->count),
                                      .lda = w->size,
                                      .ldc = w->size};
    if (solve.m > 0)
        sv_blas_kernels(w->wide)->run[KERNEL_TRSM](&solve, NULL);
}

/* The least scale among the other unknowns. A fixed one need only be accurate beside that. */
static double least_free_scale(const struct weighing *w, bool *is_pivot)
{
    double least = w->most;
    for (int l = 0; l < w->count; l++)
        is_pivot[w->rows[l]] = true;
    for (int i = 0; i < w->size; i++)
        least = !is_pivot[i] && w->scales[i] < least ? w->scales[i] : least;
    return least;
}

static struct pin propose(const struct weighing *w, int l, double least_free)
{
    const void *weights = scalar_at(w->wide, w->tall, w->count + (int64_t)l * w->size);
    const double share = creal(sv_dot(w->wide, w->size - w->count, weights, weights)),
                 scale = w->scales[w->rows[l]],
                 root = fmin(fmax(scale, w->least) / sqrt(share), w->most),
                 needed = share > 0 ? root : least_free, ratio = needed / (scale > 0 ? scale : 1),
                 loss = scale > 0 || ratio > 1 ? ratio * ratio : 1 / (ratio * ratio);
    if (loss > TOLERATED_LOSS)
        return (struct pin){w->rows[l], root, 1};
    return (struct pin){scale > 0 ? -1 : w->rows[l], 0, loss};
}

bool sv_propose_pins(const struct constraints *constraints, serinv_type type, int64_t size,
                     const double *scales, struct pin *pins)
{
    struct weighing w = {wide_type(type), (int)size, constraints->count, .scales = scales};
    for (int l = 0; l < w.count; l++)
        pins[l] = (struct pin){-1, 0, 1};
    find_range(&w);
    if (!isfinite(w.least) || !isfinite(w.most)) /* nothing to go by, or the fill will fail */
        return true;
    w.tall = sv_allocate(size * w.count, scalar_bytes(w.wide));
    w.rows = sv_allocate(w.count, sizeof *w.rows);
    int *swaps = sv_allocate(w.count, sizeof *swaps);
    bool *is_pivot = sv_allocate(size, sizeof *is_pivot);
    const bool has_room = w.tall && w.rows && swaps && is_pivot;
    if (has_room) {
        eliminate(&w, constraints, type, swaps);
        const double least_free = least_free_scale(&w, is_pivot);
        for (int l = 0; l < w.count; l++)
            pins[l] = propose(&w, l, least_free);
    }
    FREE_ALL(w.tall, w.rows, swaps, is_pivot);
    return has_room;
}
