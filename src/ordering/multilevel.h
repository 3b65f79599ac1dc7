/*
 * Multilevel vertex separators. The graph is coarsened once, and not for each piece that is split.
 * A piece sees a coarse node with the weight that it has in it. The coarse edges are then more than
 * the piece's own, so what separates them also separates the piece.
 */
#ifndef SERINV_ORDERING_MULTILEVEL_H
#define SERINV_ORDERING_MULTILEVEL_H

#include "ordering/orders.h"

enum { MAX_LEVELS = 40, COARSEST_NODES = 60 };

struct level {
    struct adjacency graph;
    int *coarser;  /* each node's in the next level */
    int64_t start; /* the nodes of all finer levels */
};

struct hierarchy {
    int count;
    struct level levels[MAX_LEVELS]; /* the first has the ordering's own graph */
};

/* coarsening.c: the hierarchy is to be freed in any case. */
bool sv_coarsen(const struct ordering *ordering, struct hierarchy *hierarchy);
void sv_free_hierarchy(struct hierarchy *hierarchy);

/* No edge joins the two halves. */
enum part { FIRST_HALF, SECOND_HALF, SEPARATOR, PARTS };

struct split {
    int64_t weights[PARTS];
};

/* Favours a small separator between even halves. Infinite if there are no halves. */
double sv_split_cost(const struct split *split);

/* bisection.c: one thread's arrays. NULL if memory has run out. */
struct bisector;
struct bisector *sv_make_bisector(const struct hierarchy *hierarchy, const int *weights);
void sv_free_bisector(struct bisector *bisector);

/* bisection.c: sets the part of each of these nodes. The result depends on them and the seed. */
struct split sv_bisect(struct bisector *bisector, int count, const int *nodes, uint32_t seed,
                       uint8_t *parts);

#endif
