/* The upper levels of a dissection: a binary tree of pieces, each a range of the order. */
#ifndef SERINV_ORDERING_PIECES_H
#define SERINV_ORDERING_PIECES_H

#include "ordering/orders.h"

enum { SPLIT_LEVELS = 8, MAX_PIECES = (2 << SPLIT_LEVELS) - 1 };

/* Its two halves and then its separator, unless it is a leaf. */
struct piece {
    int first, count, level;
    int separator_count;
    bool is_split;
};

struct dissection {
    const struct adjacency *graph;
    int *order, *position; /* each other's inverses, while pieces are being split */
    int piece_count;
    struct piece pieces[MAX_PIECES]; /* level after level */
};

/* Moves the leaves to the front of the order, and finds the separators a cheap order after them. */
bool sv_order_separators(struct dissection *dissection, int threads);

#endif
