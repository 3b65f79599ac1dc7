/*
 * Which unknowns to pin, and how strongly. One whose prior is vague, or missing, gets its precision
 * from the constraints. Unless a pin gives it about that much, its variance is a difference of
 * two far larger ones.
 */
#ifndef SERINV_STATISTICS_PINS_H
#define SERINV_STATISTICS_PINS_H

#include "statistics/constraints.h"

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
