/* The task graphs: loop nests over a plan, which emit tile operations into a sink. */
#ifndef SERINV_GRAPHS_GRAPH_H
#define SERINV_GRAPHS_GRAPH_H

#include "codelets/stream.h"

/* What becomes of a column of the factor once it is computed. */
enum retention {
    RETAIN_ALL,         /* from the fill on */
    RETAIN_FACTOR,      /* from its birth until the inversion has done with it */
    RETAIN_CHECKPOINTS, /* dropped, and computed again from a checkpoint when it is needed */
    RETAIN_NOTHING,     /* dropped, after it has added to log det */
    RETAIN_IN_ARRAYS,   /* written to the caller's arrays, and read from there */
};

struct policy {
    enum retention retention;
    /* With checkpoints, segment s is the steps from cuts[s] to cuts[s + 1]. Later ones are kept. */
    int segments;
    const int *cuts;
    bool extracts_pattern, verifies;
    bool keeps_factor;  /* the inversion works on copies of what is retained */
    bool keeps_inverse; /* else it is reported as it is computed, and dropped */
};

/*
 * A general matrix has these sets of data, each shaped like the lower triangle. An upper block is
 * held as its adjoint, and an upper diagonal tile sums the updates to that block.
 */
enum plane {
    PLANE_LOWER, /* the values, and later the result. A Hermitian matrix has only this */
    PLANE_UPPER,
    PLANE_L, /* A = (I + l) g^-1 (I + t): l, and g on the diagonal */
    PLANE_T,
    PLANE_COUNT,
    PLANE_G_LOWER = PLANE_COUNT, /* in a quadratic solve, A's inverse; l and t are then A's too */
    PLANE_G_UPPER,
    PLANES_IN_USE
};

enum {
    OWN_PLANES = 1 << PLANE_LOWER | 1 << PLANE_UPPER,
    FACTOR_PLANES = 1 << PLANE_L | 1 << PLANE_T,
    INVERSE_PLANES = 1 << PLANE_G_LOWER | 1 << PLANE_G_UPPER,
};

struct graph;

/* What a graph does to column k. */
typedef void column_fn(struct graph *graph, int k);

enum tile_use { TILES_UNUSED, TILES_FACTORED, TILES_READ, TILES_INVERTED };

/* One pass over the schedule. Tasks point to it, so it is static. */
struct sweep {
    enum phase phase;
    enum labour labour;
    bool backward, has_vectors;
    enum tile_use tiles;
    enum transfer transfer;
    column_fn *column;       /* eliminates pivots */
    column_fn *report;       /* then takes results out of them; may be NULL */
    column_fn *join;         /* takes a boundary's column to its parent, or fetches it from there */
    unsigned changes, reads; /* of a general matrix, a bit for each plane */
};

struct graph {
    /* All that the columns' functions use. A bundle's task has a copy of these, and no more. */
    const struct plan *plan;
    struct policy policy;
    struct sink *sink;
    struct datum *data;                  /* one for each parcel */
    struct datum *planes[PLANES_IN_USE]; /* the first is the same */
    int sign;      /* 0, or a general matrix is sign times its adjoint, and lower alone */
    bool perturbs; /* each kernel's result, to see what rounding does to the whole */
    struct datum *vector_data; /* one for each run */
    int limit;                 /* while a segment is recomputed, the step at which it ends */
    int first_vector, vectors; /* of the panel that is in the vectors' data */

    struct stream stream;
    struct datum *checkpoints; /* like the data */
    struct datum *copies; /* like the data: the factor while it is inverted, then the inverse */
    const struct paths *paths;    /* in a sweep of sparse vectors */
    const struct pattern *wanted; /* further entries to take out of the inverse */
    struct datum *workspace;      /* one column's worth */
    int workspace_count;
    int64_t largest_room; /* in scalars */

    /* In a rehearsal, this takes the place of each column that is not in a bundle. */
    void (*stand_in)(struct graph *graph, const struct sweep *sweep, int k);
    const struct tariff *tariff;
};

/* graph.c. The caller completes the stream. Destroying a zeroed graph is harmless. */
bool sv_create_graph(struct graph *graph, const struct plan *plan, const struct policy *policy,
                     int rank);
void sv_destroy_graph(struct graph *graph);
int64_t sv_graph_bytes(const struct graph *graph);
void sv_forget_values(struct graph *graph);

/* The submissions. Each one emits its whole graph. */
void sv_graph_fill(struct graph *graph);
void sv_graph_factor(struct graph *graph);
void sv_graph_invert(struct graph *graph);

enum passage {
    PASSAGE_SOLVE,    /* L^-H L^-1 y */
    PASSAGE_FORWARD,  /* L^-1 y */
    PASSAGE_BACKWARD, /* L^-H y, whose covariance is A^-1 when y is standard normal */
    PASSAGE_DRAW,     /* the same, for a y that it draws */
    PASSAGE_GENERAL,  /* A^-1 y, for a general matrix */
    PASSAGE_ADJOINT,  /* A^-H y */
};
void sv_graph_substitute(struct graph *graph, enum passage passage, struct vectors all);

/* panels.c: sets the paths' squares, from L^-1 M^H. */
void sv_graph_follow(struct graph *graph, const struct paths *paths);

/* panels.c: adds to the contents' Gram matrix. A graph that keeps nothing factors A again. */
void sv_graph_probe(struct graph *graph);

/* harvest.c: takes the wanted entries out of an inverse that has been kept. */
void sv_graph_extract(struct graph *graph);

static inline struct datum *inverse_data(const struct graph *graph)
{
    return graph->policy.keeps_factor ? graph->copies : graph->data;
}

/* quadratic.c: overwrites B, which was loaded with its sign, with A^-1 B A^-H. */
void sv_graph_quadratic(struct graph *graph, const struct graph *of_a);

/* freight.c: between a general matrix's source or destination and two planes, from `lower` on. */
void sv_graph_load(struct graph *graph, enum plane lower);
void sv_graph_deliver(struct graph *graph, enum plane lower);

/* freight.c: fills a general matrix's tiles into workspace, only to measure them. */
void sv_graph_reread(struct graph *graph);

/* slices.c: for blocks that lie in each rank's arrays, whoever owns their tiles. */
void sv_graph_import(struct graph *graph, const int64_t *slices);
void sv_graph_export(struct graph *graph, const int64_t *slices);

/* Vectors go through the graphs this many at a time. */
enum { VECTOR_PANEL = 512 };

/* ---- For the graphs themselves ---- */

extern const struct sweep sv_factor_sweep, sv_invert_sweep, sv_forward_sweep;

/* general.c. The last also looks for a singular block. */
extern const struct sweep sv_general_factor_sweep, sv_general_invert_sweep,
    sv_reviewed_factor_sweep;

/* norms.c: the norms of l, t and G's diagonal tiles; those of a whole result. */
extern const struct sweep sv_recurrence_measures, sv_result_measures;

/* solve.c: the sweeps of each passage; and one that substitutes as it factors. */
extern const struct sweep *const sv_passages[][2];
extern const struct sweep sv_streaming_sweep;

/* sweep.c */
void sv_sweep(struct graph *graph, const struct sweep *sweep);
void sv_enter(struct graph *graph, enum phase phase, const struct front *front);
void sv_tick(struct graph *graph);
column_fn sv_skip_column;

/* bundle.c: does a sweep's work on the columns of a run of pivots; as one task, if a bundle. */
void sv_work_through(struct graph *graph, const struct sweep *sweep, const struct run *run);

/* lifetime.c: before and after a step, and before the first of a segment. */
void sv_open_step(struct graph *graph, const struct sweep *sweep, int step);
void sv_close_step(struct graph *graph, const struct sweep *sweep, int step);
void sv_save_checkpoints(struct graph *graph, int first, int end);
void sv_restore_checkpoints(struct graph *graph, const struct sweep *sweep, int first, int end);

/* lifetime.c: gives a parcel that this rank owns its slot and its value in A. */
void sv_fill_parcel(struct graph *graph, int parcel);

/* factor.c */
column_fn sv_factor_column;

/* fuse.c: whether a bundle's column of this width, over these tiles and rows, is small enough. */
bool sv_is_fused(serinv_type type, int width, int64_t tiles, int64_t rows);

/* fuse.c: these emit the fused operation on column k and return true, if it suits that column. */
bool sv_fuse_with_square(struct graph *graph, enum kernel_op op, int k);
bool sv_fuse_with_vectors(struct graph *graph, enum kernel_op op, int k);

/* norms.c */
void sv_perturb(struct graph *graph, int k, struct view c);

/* join.c */
column_fn sv_add_to_parent, sv_copy_from_parent, sv_add_vectors_to_parent,
    sv_copy_vectors_from_parent;

/* harvest.c */
column_fn sv_report_factor, sv_report_inverse;

#endif
