/* The upper levels of a dissection: a binary tree of pieces, each a range of the order. */
#ifndef SERINV_ORDERING_PIECES_H
#define SERINV_ORDERING_PIECES_H

#include <stddef.h>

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

/* ---- jobs.c ---- */

/* Calls job(context, 0 .. count - 1), until one fails. The caller is one of the threads. */
bool sv_run_jobs(int threads, int count, bool (*job)(void *context, int index), void *context);

/* The address space that the threads themselves take. */
size_t sv_jobs_bytes(int threads);

#endif
