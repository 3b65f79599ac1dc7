/* The constraints C x = e of a plan, as B^H x = d with orthonormal columns in B. */
#ifndef SERINV_STATISTICS_CONSTRAINTS_H
#define SERINV_STATISTICS_CONSTRAINTS_H

#include "plan/row_list.h"

struct constraints {
    int count;
    void *basis;             /* B, in the plan's type */
    double complex *targets; /* d */
    int64_t *pins;           /* rows in which B is far from singular */
};

/* `equals` may be NULL. Free the constraints in any case, which frees the struct too. */
serinv_status sv_make_constraints(const struct row_list *c, const void *equals,
                                  struct constraints *constraints);
void sv_free_constraints(struct constraints *constraints);

/* Overwrites a size x count matrix in double precision with its LU factors. */
void sv_find_pivot_rows(serinv_type wide, int size, int count, void *tall, int *swaps,
                        int64_t *rows);

/* ---- pins.c ---- */

/* A loss of this factor is not worth a further pin. */
enum { TOLERATED_LOSS = 64 };

struct pin {
    int64_t row;
    double root; /* of what it adds to the diagonal; 0 for as much as is there, or 1 for nothing */
    double loss; /* the factor by which the constraints still shrink its variance */
};

/*
 * Proposes a pin for each constraint, as if A were its diagonal, whose roots are `scales`. Those
 * that are not needed have the row -1. False if memory has run out.
 */
bool sv_propose_pins(const struct constraints *constraints, serinv_type type, int64_t size,
                     const double *scales, struct pin *pins);

#endif
