/*
 * Fill-reducing orders. Each depends on the graph alone. A function fails if memory runs out, or if
 * its watch stops it.
 */
#ifndef SERINV_ORDERING_ORDERS_H
#define SERINV_ORDERING_ORDERS_H

#include <stdbool.h>
#include <stdint.h>

#include "base/scalars.h"
#include "ordering/jobs.h"
#include "structure/sparse_input.h"

/* Symmetric, without loops or duplicates. The lists may be in any order. */
struct adjacency {
    int nodes;
    int64_t *first; /* nodes + 1 offsets into neighbours, from 0 */
    int *neighbours;
};

/* NOLINTBEGIN(bugprone-macro-parentheses): `other` is a name that it declares. */
#define FOR_NEIGHBOURS(other, graph, node)                                                         \
    for (const int *other = (graph)->neighbours + (graph)->first[node],                            \
                   *const other##_end = (graph)->neighbours + (graph)->first[(node) + 1];          \
         other < other##_end; other++)
/* NOLINTEND(bugprone-macro-parentheses) */

static inline int degree_of(const struct adjacency *graph, int node)
{
    return (int)(graph->first[node + 1] - graph->first[node]);
}

/* ---- adjacency.c ---- */

/* Row r becomes node_of[r], or is left out if that is negative. NULL keeps the rows as they are. */
bool sv_build_adjacency(const struct sparse_input *input, int nodes, const int *node_of,
                        struct adjacency *graph);

/* Harmless on a zeroed graph, and after a failure. */
void sv_free_adjacency(struct adjacency *graph);

/* Numbers the rows from 0 but for the dense ones, which get -1, and counts them; -1 on failure. */
int sv_number_sparse_rows(const struct sparse_input *input, int *node_of);

/* Dense is far above both the mean and sqrt(N), the size of a separator of a planar mesh. */
double sv_dense_degree(double rows, double mean_degree);

/* levels.c: numbers the `nodes` rows that have a number again, so that neighbours are near. */
bool sv_number_by_levels(const struct sparse_input *input, int nodes, int *node_of);

/* ---- pairing.c ---- */

/* Of a matrix that is not definite. Without values, every entry of the pattern counts as 1. */
struct typical_values {
    serinv_type type;
    const void *values;
    double shift;
};

/* Pairs of rows that must share a front, and the single ones. */
struct pairing {
    int count;      /* 0 if no row needs a partner */
    int *group_of;  /* by row */
    int (*rows)[2]; /* by group; the second may be -1 */
};

/* Rows that cannot be pivots alone. */
struct weak_rows {
    bool *is_weak;
    struct adjacency choices; /* their strong entries; it has no nodes if there are no such rows */
};

/* Pairs the weak rows that cannot follow a partner. The arrays are to be freed in any case. */
bool sv_pair_rows(const struct sparse_input *input, const struct typical_values *typical,
                  struct weak_rows *weak, struct pairing *pairing);

/* ---- reduction.c: what linear time can settle ---- */

/*
 * A node stands for rows that have the same pattern. The trees that hang from the graph come first
 * in any order, as they fill in none but dense rows, and the dense nodes last. The *core* is left
 * to be ordered.
 */
struct reduced_graph {
    struct adjacency graph;
    int *first_row, *rows; /* those of each node in turn */
    int *order;            /* of the nodes, with a gap for the core */
    int first_core, core_nodes;
    int64_t core_ends;
    double skew;       /* its mean square degree over the square of the mean: near 1 without hubs */
    double span;       /* the mean distance of its neighbours in the nodes' numbering */
    int *core_weights; /* each node's rows, or 0 if it is not in the core */
    struct weak_rows weak;
};

/*
 * It is to be freed in any case. With a `given` order, each row is a node and there is no core.
 * Otherwise, unless `typical` is NULL, a node has both rows of a pair.
 */
bool sv_reduce_graph(const struct sparse_input *input, const int64_t *given,
                     const struct typical_values *typical, struct reduced_graph *reduced);
void sv_free_reduced_graph(struct reduced_graph *reduced);

static inline int node_rows(const struct reduced_graph *reduced, int node)
{
    return reduced->first_row[node + 1] - reduced->first_row[node];
}

/* ---- following.c ---- */

/* Sets each partner, or a negative number. The `positions` do not decide who gets one. */
bool sv_match_followers(const struct weak_rows *weak, const int *positions, int *partners);

/* Moves each weak row that would come before its partner, in this order of the nodes. */
bool sv_postpone_followers(const struct reduced_graph *reduced, int *order);

/* ---- The orders. They list the nodes that have a weight, and do not see the others ---- */

enum { NEVER = UINT8_MAX };

struct ordering {
    const struct adjacency *graph;
    const int *weights;
    const uint8_t *stages; /* NULL, or nodes go stage by stage; those of NEVER are not listed */
    struct watch *watch;
    int *order;
};

/* minimum_degree.c: `flops` may be NULL. It takes the sum of the squares of the column counts. */
bool sv_minimum_degree(const struct ordering *ordering, double *flops);

/* dissection.c: it has no stages.  */
bool sv_dissect(const struct ordering *ordering, int threads);

/* Roughly how long each takes, and its memory at the most, for so many nodes and ends of edges. */
double sv_minimum_degree_seconds(double nodes, double ends);
double sv_minimum_degree_bytes(double nodes, double ends);
double sv_dissection_seconds(double nodes, double ends, int threads);
double sv_dissection_bytes(double nodes, double ends);

#endif
