/* Where a graph's operations go: into tasks, straight to the kernels, or into a tally. */
#ifndef SERINV_GRAPHS_SINK_H
#define SERINV_GRAPHS_SINK_H

#include "tiles/operations.h"

/* What a matrix holds of a parcel, or of a run's vectors. */
struct datum {
    struct slot *slot; /* NULL outside its life. On other ranks than the owner, a loan */
    uint64_t lent;     /* ranks, modulo 64, that hold a loan of its current value */
    int scalars, owner;
    uint16_t height; /* if it is one tile */
    bool is_vector;
    uint8_t fit; /* an enum fit */
};

struct view {
    struct datum *datum;
    int offset, rows, cols, ld;
};

static inline bool is_whole(const struct view *view)
{
    const struct datum *datum = view->datum;
    return (view->rows == view->ld || view->rows == datum->height) &&
           (int64_t)view->ld * view->cols == datum->scalars;
}

enum { OPERAND_A, OPERAND_B, OPERAND_C, OPERAND_COUNT };

/* From the bulk of the work to the critical path. */
enum urgency { URGENCY_BULK, URGENCY_SOON, URGENCY_NEXT, URGENCY_CRITICAL };

/* How an operand gets to the rank that needs it. */
enum transfer {
    TRANSFER_CACHED, /* lent until it is written or recalled; only within a group */
    TRANSFER_ONCE,
    TRANSFER_LATE, /* once, and awaited only after this rank's own work: a pending receive polls */
};

struct sink {
    /*
     * Runs the formula on `rank`, which owns c if there is one. Absent operands have no datum.
     * Those of a fused operation, which only a bundle has, are its panel and then its pieces.
     */
    void (*emit)(struct sink *sink, int rank, const struct formula *formula, enum urgency urgency,
                 const struct view *operands);
    enum transfer transfer;
};

#endif
