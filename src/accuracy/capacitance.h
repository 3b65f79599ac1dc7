/* The small dense matrix C of a repair: its inverse, and its share of the determinant and inertia.
 */
#ifndef SERINV_ACCURACY_CAPACITANCE_H
#define SERINV_ACCURACY_CAPACITANCE_H

#include "matrix/matrix.h"

/* It is held as S C S for S = |D|^1/2, which has the inertia of C and an even scale. */
struct capacitance {
    serinv_type type;
    int k;
    double complex *c, *work, *pivots;
    int *swaps;
    void *scratch;
    double amplification; /* of the rounding in it: the Frobenius norm of its inverse */
    double tolerated;     /* above that, it is to be refined */
};

/* Destroy it even if this fails, for lack of memory. */
bool sv_create_capacitance(struct capacitance *c, serinv_type type, int k, double tolerated);
void sv_destroy_capacitance(struct capacitance *c);

/* Forms C from P, and sets the repair's C^-1, determinant and inertia. Fails if C is singular. */
serinv_status sv_invert_capacitance(struct capacitance *c, struct repair *r, struct rectangle p,
                                    bool has_inertia);

static inline bool needs_refinement(const struct capacitance *c)
{
    return c->amplification > c->tolerated;
}

/* Takes the determinant again, once the repair's C^-1 has been refined. */
void sv_refine_determinant(struct capacitance *c, struct repair *r);

#endif
