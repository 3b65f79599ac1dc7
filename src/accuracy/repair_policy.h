/*
 * When a factor needs a repair, how strict a one, and what it may cost. The constants were fitted
 * to dense LAPACK's errors on lattices, wires, saddle points and random matrices.
 */
#ifndef SERINV_ACCURACY_REPAIR_POLICY_H
#define SERINV_ACCURACY_REPAIR_POLICY_H

#include "accuracy/assessment.h"

/* A factorization whose multipliers are held to a bound, and what the probes say of it. */
struct attempt {
    double bound; /* 0 for the plain factor */
    double loss; /* the worst result's error, over a stable method's; infinite if it is of no use */
    double condition, growth; /* the first is 0 if rounding hides it */
    bool costs_too_much;
    struct trial trial;
};

struct bound_search {
    struct attempt best; /* at first the plain factor */
    int attempts;
    double bound;                 /* to try next; 0 once the search has ended */
    double too_strict, too_loose; /* the nearest bounds that have cost too much, and too little */
};

/* Whether the growth is such that the probes must decide. */
bool sv_may_need_repair(const serinv_matrix *matrix);

/* Sets the loss of the matrix's factor, from its trial and its growth. */
void sv_weigh_attempt(const serinv_matrix *matrix, struct attempt *x);
bool sv_needs_repair(const struct attempt *x);

/* The most pivots to raise; 0 if the memory does not even allow the search for them. */
int sv_affordable_pivots(serinv_matrix *matrix, const struct attempt *plain);

/* How much C may amplify rounding before the correction is refined. */
double sv_tolerated_amplification(const serinv_matrix *matrix);

/* The bytes that the plan and the repair's vectors leave of those allowed, on every rank. */
double sv_spare_bytes(serinv_matrix *matrix);

struct bound_search sv_begin_search(const serinv_matrix *matrix, struct attempt plain);
void sv_advance_search(const serinv_matrix *matrix, struct bound_search *s,
                       const struct attempt *latest);

#endif
