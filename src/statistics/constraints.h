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

#endif
