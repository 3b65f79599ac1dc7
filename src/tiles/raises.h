/* The entries that a repair adds to the diagonal blocks. docs/general.md has the method. */
#ifndef SERINV_TILES_RAISES_H
#define SERINV_TILES_RAISES_H

#include "base/scalars.h"

struct raise {
    int64_t row; /* a position in the same block; the column's own, if A is symmetric */
    double complex value;
};

/* How strongly a pivot's column and row couple to later rows: their largest scaled entries. */
struct reach {
    double below, beside;
};

struct raises {
    struct raise *by_column; /* by position, and zero where there is none */

    /* While they are being found, the size to which the multipliers are to be brought; else 0. */
    double bound;
    struct reach *reaches; /* by position */
    bool takes_unreached;  /* tiny pivots are raised even if they make no multipliers */
    int most;              /* a block that needs more gets one more, and no further ones */
};

#endif
