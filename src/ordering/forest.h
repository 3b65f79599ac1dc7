/* The elimination forest of an order, with its columns gathered into supernodes. */
#ifndef SERINV_ORDERING_FOREST_H
#define SERINV_ORDERING_FOREST_H

#include "ordering/orders.h"

/* Unknowns that are eliminated together. Their contribution block has at most `cb_rows` rows. */
struct supernode {
    int parent; /* a later one, or -1 */
    int pivots, cb_rows;
};

struct forest {
    int count;
    struct supernode *nodes;
    int *unknowns; /* those of each supernode in turn */
};

/* supernodes.c: fills a zeroed forest, and adds no zeros. The nodes' order becomes a postorder. */
bool sv_find_supernodes(const struct reduced_graph *reduced, int *order, struct forest *forest);
void sv_free_forest(struct forest *forest);

/*
 * supernodes.c: each node's rank in a postorder. Parents come after their children. Siblings keep
 * their order, except that a node's `leader` goes first, if that array is not NULL.
 */
void sv_postorder(int count, const int *parent, const int *leader, int *scratch, int *rank);

/* amalgamate.c: merges supernodes wherever the zeros weigh less than the front that is saved. */
bool sv_amalgamate(struct forest *forest);

#endif
