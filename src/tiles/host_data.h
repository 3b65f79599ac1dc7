/* What a matrix's tasks read and write besides tiles: A's values, the results, and any failure. */
#ifndef SERINV_TILES_HOST_DATA_H
#define SERINV_TILES_HOST_DATA_H

#include <pthread.h>
#include <stdatomic.h>

#include "base/error.h"
#include "plan/plan.h"
#include "tiles/arrays.h"
#include "tiles/measures.h"
#include "tiles/operations.h"

/* Columns `first` to `first + count` of the caller's right-hand sides or samples. */
struct vectors {
    struct rectangle data;
    int64_t first, count;
    uint64_t seed;
    const void *mean;          /* NULL, or added to the result */
    const struct paths *paths; /* NULL, or sparse vectors in place of all that */
    atomic_bool *overflows;    /* NULL, or set if a result is not finite */
};

/* What a column's diagonal tile has shown. Both ratios are of A scaled to a unit diagonal. */
struct findings {
    double product; /* of the pivots, over 2^exponent; 0 if it has not been factored here */
    int exponent;
    float growth; /* the largest a_jj / L_jj^2, later a_jj X_jj: at most the inverse's norm */
    float trace;  /* of the inverse */
    int worst;    /* the j of that growth */
};

static inline void note_growth(struct findings *found, int j, double growth)
{
    if (growth > found->growth) {
        found->growth = (float)growth;
        found->worst = j;
    }
}

enum {
    PROBES = 8,
    STACKED_VECTORS = 64, /* a bundle takes this many at a time; at least the probes */
};

struct contents {
    const struct plan *plan;

    /* A comes from `values` if the plan is sparse, else from `source` if set, else `arrays`. */
    void *values;
    double shift;
    double *scales;    /* sqrt |a_ii| by position, shifted */
    double *pin_roots; /* by row: 0, OWN_SCALE, or the root of its pin. NULL without constraints */
    serinv_block_fn *source;
    void *user;
    struct block_arrays arrays;
    bool arrays_hold_factor;
    struct block_arrays exported;

    /* A general matrix comes from `blocks` in place of the arrays, and goes to its destination. */
    bool has_values;   /* a sparse plan may have another source */
    bool is_quadratic; /* it is a B, and has no factor of its own */
    serinv_blocks blocks;
    struct destination {
        serinv_blocks blocks;
        void *values, *diagonal;
    } destination;
    double complex *phases; /* by column; 0 if it has not been factored here */
    struct measures measures;

    /* Each rank sets the parts of its own tiles, and leaves the others zero. */
    struct findings *findings; /* by column */
    double *diagonal;
    void *inverse_values, *wanted_values;
    const struct pattern *wanted;        /* NULL, or further entries of the inverse */
    double complex *row_sums;            /* of A_ij X_ji */
    double *row_magnitudes;              /* of |A_ij X_ji| */
    double complex gram[PROBES][PROBES]; /* Y^H Y, for the probes Y */

    /* Where a GPU reports on each POTRF, pinned; and any worker on each GETRI. */
    void *pivots;
    int *bad_pivots, *swaps; /* in the same allocation */
    bool has_gpus, reports_are_pinned;

    char *stacks; /* one for each worker, for the bundles */
    int64_t stack_bytes;

    /*
     * A check or a recomputation fills or factors a column again, in no order with the first time.
     * Its scales and findings are then set under the lock, by whichever comes first.
     */
    bool repeats_columns;

    pthread_mutex_t lock; /* guards the sums and the failure */
    struct failure failure;
    atomic_int failed_column;   /* later columns drain as no-ops; INT_MAX while all is well */
    atomic_bool is_interrupted; /* so does everything, until a wait makes this the failure */
};

static inline void *pivots_of(const struct contents *contents, int column)
{
    return scalar_at(contents->plan->type, contents->pivots,
                     contents->plan->columns[column].position);
}

enum { OWN_SCALE = -1 };

/* A pin adds the square of this to a row's diagonal entry. */
static inline double pin_root(const struct contents *contents, int64_t row, double scale)
{
    const double root = contents->pin_roots[row];
    return root != OWN_SCALE ? root : scale > 0 ? scale : 1;
}

/* Which of those arrays a matrix has. */
struct demands {
    int64_t entries; /* negative if the plan is dense */
    double shift;
    bool has_pins, extracts_diagonal, extracts_pattern, verifies, recomputes, has_gpus;
    int workers;
};

/* contents.c. They are to be destroyed also if their creation fails. */
bool sv_create_contents(struct contents *contents, const struct plan *plan,
                        const struct demands *demands);
void sv_destroy_contents(struct contents *contents);
int64_t sv_contents_bytes(const struct plan *plan, const struct demands *demands);

/* One tile, or the vectors' rows of one run, as a task on the host sees it. */
struct host_call {
    const struct formula *formula;
    int column;
    int64_t tile;
    struct rectangle a, b, c;
    const struct vectors *vectors;
    void *scratch; /* KERNEL_SCRATCH_BYTES */
    const struct kernel_set *kernels;
};

typedef void host_fn(struct contents *contents, const struct host_call *call);

/* fill.c: c = the tile of A. With beta = 1, c is zero already. */
host_fn sv_fill_tile;
void sv_set_values(struct contents *contents, const void *values);

/* scatter.c: c(places) += a, and c = a(places). */
host_fn sv_scatter_piece, sv_gather_piece;

/* extract.c: a is a finished tile, or a parcel's first. To check it, b is that tile of A. */
host_fn sv_extract_parcel, sv_check_tile, sv_export_factor, sv_export_inverse;

/* vector_rows.c: c = the caller's rows, c = standard normal noise, the caller's rows = a. */
host_fn sv_load_vectors, sv_draw_vectors, sv_store_vectors;

/* vector_rows.c: c = sqrt(diag A) times noise, and gram += a^H a. */
host_fn sv_draw_probes, sv_add_to_gram;

/* path_rows.c: c = the paths' seeds; c(places) += a; the paths' squares = a's sums of squares. */
host_fn sv_sow_seeds, sv_merge_paths, sv_square_paths;

/* deliver.c: the destination's block = a, or its mirror image = alpha a^H. */
host_fn sv_deliver_tile;

/* measures.c: records c, which was just filled. True if that has shown it to be finite. */
bool sv_record_input(struct contents *contents, const struct host_call *call);

/* measures.c: changes c by some roundings. */
host_fn sv_perturb_tile;

/* measures.c: a and b are l and t^H; a is a result's tile, and b any mirror image's adjoint. */
host_fn sv_measure_factors, sv_measure_result;

/* lu_review.c: fails if b is too large for the inverse of a sum with a in it. */
host_fn sv_review_inverse;

/* lu_review.c: takes column k's share of the determinant from GETRI's report. */
void sv_review_lu(struct contents *contents, int k, int bad_pivot);

/* blame.c. Clearing is for a new factorization, and takes the findings with it. */
void sv_clear_failure(struct contents *contents);

/* Records this thread's latest failure, unless an earlier column has failed. -1 stops all work. */
void sv_record_failure(struct contents *contents, int column, int64_t row);

#define NEEDS_RESCALING "the matrix needs rescaling: a pivot is too near the limits of its type"

/* Writes "CAUSE at row ..." for a position, with its block in a chain. */
void sv_name_position(const struct plan *plan, int64_t position, const char *cause, char *text,
                      size_t size);

/* Leave that as the message, for a position or for column k's pivot j. */
void sv_blame_position(const struct plan *plan, int64_t position, serinv_status status,
                       const char *cause);
void sv_blame_pivot(const struct plan *plan, int k, int j, serinv_status status, const char *cause);

/* pivots.c: takes column k's share of log det from its pivots, `stride` apart, or fails. */
void sv_review_pivots(struct contents *contents, int k, int bad_pivot, const void *pivots,
                      int64_t stride);

/* pivots.c: this rank's share of log det. */
double sv_sum_logdet(const struct contents *contents);

#endif
