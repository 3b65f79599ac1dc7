/* General matrices whose leading parts are singular, or nearly so, though they are not. */
#ifndef SERINV_TESTS_UNSTABLE_H
#define SERINV_TESTS_UNSTABLE_H

#include "general.h"

struct unstable {
    struct shape shape;
    struct dense a; /* exact in the shape's type */
    bool is_mild;   /* so nothing may be refused */
    bool is_cyclic; /* so its determinant and inverse may not be */
};

/* In `width` x `length` sites at the energy z, with a lead on the last row of them if asked. */
struct dense lattice(int width, int length, double complex z, bool has_lead);

/* A cyclic shift, with `on` on the diagonal. */
struct dense cyclic_band(int size, double on);

#endif
