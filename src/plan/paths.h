/*
 * Sparse right-hand sides. In L^-1 y, a non-zero of y reaches only the path from its front to the
 * root, and within a chain only the later columns. So each front lists the vectors whose paths
 * visit it, sorted by the run at which they enter, and each run works on a prefix of that list. A
 * bundle counts as its last front.
 */
#ifndef SERINV_PLAN_PATHS_H
#define SERINV_PLAN_PATHS_H

#include "plan/pattern.h"
#include "plan/row_list.h"

struct visit {
    int front, run; /* the first run of that front on the path */
    int vector;
    int next_place; /* its index in the list of the next front on the path */
};

/* An entry of the source, and where it goes among its run's vectors. */
struct nonzero {
    int64_t entry;
    int row, place;
};

/* The vectors that reach a run, and where its non-zeros and sums start. */
struct run_panel {
    int first_visit, width;
    int64_t first_nonzero, first_square;
};

struct paths {
    const struct row_list *source;
    struct run_panel *runs;   /* by run, and one more */
    struct visit *visits;     /* front after front */
    struct nonzero *nonzeros; /* run after run */
    double *squares;          /* for the tasks: each run's sum for each of its vectors */
};

/* The vectors are the adjoints of these rows. The paths are to be freed in any case. */
bool sv_find_paths(const struct plan *plan, const struct location *locations,
                   const struct row_list *source, const int64_t *rows, int count,
                   struct paths *paths);
void sv_free_paths(struct paths *paths);

/* Adds each vector's squares to its sum. */
void sv_sum_squares(const struct plan *plan, const struct paths *paths, double *sums);

#endif
