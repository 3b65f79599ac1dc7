/*
 * In L^-1 y, an entry of y reaches only the fronts from its own to the root, and in a chain only
 * the later columns. So for a panel of sparse vectors each front lists those that visit it, by
 * their arrival, and each of its runs works on the start of that list. A bundle counts with its
 * last front.
 */
#ifndef SERINV_PLAN_PATHS_H
#define SERINV_PLAN_PATHS_H

#include "plan/pattern.h"
#include "plan/row_list.h"

struct visit {
    int front, run; /* where it arrives */
    int vector;
    int next_place; /* in the list of the next front on its way */
};

/* An entry of the source, and where it goes among its run's vectors. */
struct nonzero {
    int64_t entry;
    int row, place;
};

/* What a run has of the panel. */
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
