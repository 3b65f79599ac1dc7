/* The planes of a matrix, and the policy that says how long their data live. */
#ifndef SERINV_GRAPHS_STORAGE_H
#define SERINV_GRAPHS_STORAGE_H

#include "graphs/method.h"

/* What becomes of a column of the factor once it is computed. */
enum retention {
    RETAIN_ALL,         /* from the fill on */
    RETAIN_FACTOR,      /* from its first use until the inversion has done with it */
    RETAIN_CHECKPOINTS, /* dropped, and computed again from a checkpoint when it is needed */
    RETAIN_NOTHING,     /* dropped, after it has added to log det */
    RETAIN_IN_ARRAYS,   /* written to the caller's arrays, and read from there */
};

struct policy {
    enum retention retention;
    /* With checkpoints, segment s is the steps from cuts[s] to cuts[s + 1]. Later ones are kept. */
    int segments;
    const int *cuts;
    bool keeps_factor;    /* beyond the inversion */
    bool keeps_inverse;   /* else its results are extracted as it is computed, and it is dropped */
    bool reviews_inverse; /* as it is computed */
};

struct storage {
    const struct plan *plan;
    const struct method *method;
    struct policy policy;
    int sign; /* 0, or the matrix is sign times its adjoint and has no upper tiles */
    struct datum *planes[PLANE_COUNT]; /* some share their data, and some are NULL */
    struct datum *data;                /* of them all */
    int64_t count;
};

/* Destroying one that is zero, or that could not be created, is harmless. */
bool sv_create_storage(struct storage *storage, const struct plan *plan,
                       const struct method *method, const struct policy *policy, int rank);
void sv_destroy_storage(struct storage *storage);

/* Forgets all slots. The caller returns them to the pool. */
void sv_clear_storage(struct storage *storage);

static inline bool is_factor_plane(const struct method *method, enum plane plane)
{
    return (works_in_place(method) ? VALUES | FACTORS : FACTORS) >> plane & 1;
}

#endif
