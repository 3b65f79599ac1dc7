/* The host's arrays that a matrix's tasks use besides tiles, and the operations on them. */
#ifndef SERINV_TILES_HOST_DATA_H
#define SERINV_TILES_HOST_DATA_H

#include <pthread.h>

#include "base/error.h"
#include "tiles/call.h"

/* Where A comes from. */
struct source {
    enum { FROM_VALUES, FROM_FUNCTION, FROM_BLOCKS } kind;
    double shift;
    union {
        struct {
            serinv_block_fn *function;
            void *user;
        };
        struct block_arrays blocks;
    };
};

/* What a column's pivots say. The growth and the trace are those of A scaled to a unit diagonal. */
struct pivot_summary {
    double product; /* of the pivots, over 2^exponent; 0 if it has not been factored here */
    int exponent;
    float growth; /* the largest a_jj / L_jj^2, later a_jj X_jj: at most the inverse's norm */
    float trace;  /* of the inverse */
    int worst;    /* the j of that growth */
};

/* The tiles after a call's first lie in the same chunk, where the plan says. */
static inline struct rectangle tile_after(const struct plan *plan, const struct host_call *call,
                                          struct rectangle first, int64_t t)
{
    if (t == call->tile)
        return first;
    const int offset = plan->tiles[t].offset - plan->tiles[call->tile].offset;
    return (struct rectangle){scalar_at(plan->type, first.data, offset), plan->tiles[t].ld, false};
}

static inline void note_growth(struct pivot_summary *found, int j, double growth)
{
    if (growth > found->growth) {
        found->growth = (float)growth;
        found->worst = j;
    }
}

/* How the factorization is going. Each rank knows of its own columns, and leaves the others zero.
 */
struct health {
    struct pivot_summary *summaries; /* by column */
    double complex *phases;          /* of each column's determinant, if rows are swapped */
    int *negatives;                  /* eigenvalues of the block that a column starts */
    struct failure failure;
    atomic_int failed_column;   /* later columns drain as no-ops; INT_MAX while all is well */
    atomic_bool is_interrupted; /* all tasks become no-ops, and the next wait reports it */
};

enum { PROBES = 8 };

/* Which arrays a matrix has. */
struct needs {
    int64_t entries; /* negative if the plan is dense */
    bool is_definite, has_pins, has_gpus;
    bool extracts_diagonal, extracts_pattern, verifies, measures, sketches;
    bool recomputes;
    int workers;
};

struct host_data {
    const struct plan *plan;
    struct source source;
    struct symmetry symmetry; /* these two as in struct form */
    bool is_folded;
    bool is_right_side; /* which has no pivots, and so needs no scales */
    bool is_definite;
    void *values;      /* a copy of the caller's, for FROM_VALUES */
    double *scales;    /* sqrt |a_ii| by position, shifted */
    double *pin_roots; /* by row: 0, OWN_SCALE, or the root of its pin. NULL without constraints */

    /* What an inversion extracts as it goes: the diagonal, then maybe A's pattern. Or NULL. */
    const struct destination *results;
    struct destination diagonal, entries;

    struct health health;
    struct measures measures;
    struct raises raises;
    double complex *row_sums;            /* of A_ij X_ji */
    double *row_magnitudes;              /* of |A_ij X_ji| */
    double complex gram[PROBES][PROBES]; /* Y^H Y, for the probes Y */

    void *gpu_reports; /* see gpu_report() */
    char *stacks;      /* one for each worker, for the bundles */
    int64_t stack_bytes;
    int workers;

    /*
     * A check or a recomputation fills or factors a column again, perhaps at the same time as the
     * first. Its scales and summary are then set under the lock, by whichever comes first.
     */
    bool repeats_columns;
    pthread_mutex_t lock; /* also guards the sums and the failure */
};

/* The LAPACK-like calls start from a factor that the caller holds. */
static inline bool reads_factor(const struct host_data *host)
{
    return host->source.kind == FROM_BLOCKS && host->source.blocks.holds_factor;
}

/* What a kernel reports of a diagonal tile that it has factored. See struct kernel_call. */
struct pivot_report {
    int *bad_pivot, *swaps;
    void *pivots;
    int64_t stride;
};

static inline int64_t gpu_report_bytes(const struct plan *plan)
{
    return plan->structure.size * (scalar_bytes(plan->type) + (int64_t)sizeof(int)) +
           plan->column_count * (int64_t)sizeof(int);
}

/* Where a GPU writes the report for column k. */
static inline struct pivot_report gpu_report(const struct host_data *host, int k)
{
    const struct plan *plan = host->plan;
    int *swaps = scalar_at(plan->type, host->gpu_reports, plan->structure.size);
    const int64_t position = plan->columns[k].position;
    return (struct pivot_report){swaps + plan->structure.size + k, swaps + position,
                                 scalar_at(plan->type, host->gpu_reports, position), 1};
}

enum { OWN_SCALE = -1 };

/* A pin adds the square of this to a row's diagonal entry. */
static inline double pin_root(const struct host_data *host, int64_t row, double scale)
{
    const double root = host->pin_roots[row];
    return root != OWN_SCALE ? root : scale > 0 ? scale : 1;
}

/* host_data.c: describing allocates nothing. Destroy the data even if their creation fails. */
void sv_describe_host_data(struct host_data *host, const struct plan *plan,
                           const struct needs *needs);
bool sv_create_host_data(struct host_data *host, const struct plan *plan,
                         const struct needs *needs);
void sv_destroy_host_data(struct host_data *host);
bool sv_double_stacks(struct host_data *host); /* for a quadratic solve, unless they are so */
int64_t sv_host_data_bytes(const struct plan *plan, const struct needs *needs);

typedef void host_fn(struct host_data *host, const struct host_call *call);

/* fill.c: c = the tile of A. With beta = 1, c is zero already. */
host_fn sv_fill_tiles;
void sv_set_values(struct host_data *host, const void *values);

/* value_passes.c: sets the scales to the roots of the rows' largest entries. */
void sv_scale_by_rows(struct host_data *host);

/* value_passes.c: what the fills of other sources record, for A; or without `sums`, for a B. */
void sv_record_values(struct host_data *host, void *sums);

/* value_passes.c: y^H += op(A) x^H. The two have a column for each row of A, and no gaps. */
void sv_apply_values(const struct host_data *host, bool adjoint, struct rectangle x,
                     struct rectangle y);

/* An entry of a matrix is the sum of its terms. */
struct term_visitor {
    void (*visit)(const void *job, int64_t row, int64_t col, double complex term);
    const void *job;
};

/* value_passes.c */
void sv_visit_values(const struct host_data *host, struct term_visitor visitor);

/* extend_add.c: c(relative indices) += a; or with beta = 0, c = a(relative indices). */
host_fn sv_move_piece;

/*
 * extract.c: writes k tiles, of which a is the first, to the destinations. Their mirror images are
 * b^H, or without b those of a.
 */
host_fn sv_extract_tiles;

/* row_sums.c: a is a tile of the inverse, and b that of A. */
host_fn sv_check_tile;

/* dense_vectors.c: these load each kind of dense vectors into c, or store them from a. */
host_fn sv_load_vectors, sv_draw_vectors, sv_draw_probes, sv_store_vectors, sv_add_to_gram;

/* substitution.c: c = a^T; c = L^-1 c or L^-H c, for the bundle a and vectors as rows of c. */
host_fn sv_transpose_tile, sv_substitute_panels;

/* sparse_vectors.c: c = the sparse vectors; c(relative indices) += a; their squares = a's. */
host_fn sv_load_sparse_vectors, sv_merge_paths, sv_square_paths;

/* measures.c: records c, which was just filled. True if that has shown it to be finite. */
bool sv_record_input(struct host_data *host, const struct host_call *call);

/* measures.c: changes c by some roundings. */
host_fn sv_perturb_tile;

/* measures.c: a and b are l and t^H; a is a result's tile, and b any mirror image's adjoint. */
host_fn sv_measure_factors, sv_measure_result;

/*
 * panels.c, for a block's panels. The first eliminates c. The second takes c through the swaps of
 * a's steps, and moves its pivots' rows below the block, as y = L^-1 c_J. The third only swaps, and
 * c starts as the rows' numbers. The last copies to c those columns of a that b sends there.
 */
host_fn sv_eliminate_panel, sv_exchange_rows, sv_follow_swaps, sv_pick_columns;

/* raising.c: a is a tile of A_RK, and b its mirror image's; c is a whole diagonal block. */
host_fn sv_measure_reach, sv_raise_pivots;

/* pivots.c: takes the inertia of the whole block c, which it destroys. */
host_fn sv_count_negative;

/* pivots.c: these take column k's share of the determinant, or fail. */
typedef void pivots_fn(struct host_data *host, int k, struct pivot_report report);
pivots_fn sv_take_cholesky_pivots, sv_take_lu_pivots;

/* pivots.c: fails if diag(|a| |b|) is too large, for a term a of a block and its inverse b. */
host_fn sv_test_inverted_block;

/* pivots.c: the logarithm of the product of this rank's pivots, in magnitude. */
double sv_sum_log_pivots(const struct host_data *host);

/* pivots.c: the column with the largest growth among the first `columns`. */
int sv_worst_column(const struct host_data *host, int columns);

/* Above this growth, |S^-1| may be too large: a null vector on N rows shows only 1 / N of it. */
static inline double suspicious_growth(const struct plan *plan)
{
    return fmax(largest_norm(plan->type) / (1000.0 * plan->structure.size), 50);
}

/* pivots.c: once the tasks have finished, notes if the growth shows the matrix to be singular. */
void sv_explain_bad_pivot(struct host_data *host);

/* failures.c: clears the failure and the pivots' summaries, for a new factorization. */
void sv_clear_failure(struct host_data *host);

/* Records this thread's latest failure, unless an earlier column has failed.  */
void sv_record_failure(struct host_data *host, int column, int64_t row);

#define FAIL_ALL_TASKS(host, ...) (sv_set_message(__VA_ARGS__), sv_record_failure(host, -1, -1))

/* Writes "CAUSE at row ..." for a position, with its block in a chain. */
void sv_name_position(const struct plan *plan, int64_t position, const char *cause, char *text,
                      size_t size);

/* Leaves that as this thread's failure. */
void sv_fail_at_position(const struct plan *plan, int64_t position, serinv_status status,
                         const char *cause);

#endif
