/* What amalgamation and the mapping compare fronts by. */
#ifndef SERINV_ORDERING_WEIGHT_H
#define SERINV_ORDERING_WEIGHT_H

#include "structure/structure.h"

/*
 * The time to fill, factor and invert a front, in flops and for any machine. The terms beyond the
 * flops are for the extend-add, for each stored entry, and for the calls.
 */
static inline double front_weight(double pivots, double cb_rows)
{
    const double flops = block_cost(pivots, cb_rows);
    return flops + 45 * cb_rows * cb_rows + 100 * pivots * (pivots + cb_rows) + 20000;
}

#endif
