/* The upper levels of a dissection: a binary tree of pieces, each a range of the order. */
#ifndef SERINV_ORDERING_PIECES_H
#define SERINV_ORDERING_PIECES_H

#include "ordering/orders.h"

enum { UPPER_DEPTH = 9, MAX_PIECES = (2 << UPPER_DEPTH) - 1 };

/* Its two halves and then its separator, if it is split. */
struct piece {
    int first, count, depth;
    int separator_count;
    bool is_split;
    bool is_section; /* of a long domain: made by a separator about as large as the first */
};

/*
 * separators.c: moves the pieces that are not split to the front of the order, and finds the
 * separators a cheap order after them.
 */
bool sv_order_separators(const struct ordering *ordering, int count, const struct piece *pieces);

#endif
