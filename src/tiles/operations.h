/* An operation on tiles, without its operands. */
#ifndef SERINV_TILES_OPERATIONS_H
#define SERINV_TILES_OPERATIONS_H

#include "kernels/kernels.h"
#include "models/rates.h"

/* The operations that only the host can do follow those of enum kernel_op. */
enum host_op {
    HOST_FILL = KERNEL_OP_COUNT,
    HOST_SCATTER,
    HOST_GATHER,
    HOST_EXTRACT,
    HOST_CHECK,
    HOST_EXPORT_FACTOR,
    HOST_EXPORT_INVERSE,
    HOST_LOAD,
    HOST_DRAW,
    HOST_STORE,
    HOST_PROBE,
    HOST_GRAM,
    HOST_SOW,
    HOST_MERGE,
    HOST_SQUARE,
    HOST_REVIEW,
    HOST_MEASURE_FACTORS,
    HOST_MEASURE_RESULT,
    HOST_PERTURB,
    HOST_DELIVER,
    HOST_BUNDLE,
    HOST_CHORE,
    CODELET_COUNT
};

/* See struct kernel_call. */
struct formula {
    uint8_t op; /* a kernel_op or a host_op */
    bool adjoint_a, adjoint_b, left;
    int8_t alpha, beta;
    int m, n, k;
    int column; /* the one whose elimination this is part of */
    union {
        int tile;  /* for most host_ops: which of that column's tiles */
        int tiles; /* for a fused operation: how many its panel has below the pivots */
        /* Those of the rows and the columns. Vectors have -1, or on paths their first visit. */
        int links[2];
    };
};

static inline bool is_fused(const struct formula *f)
{
    return f->op >= TILE_OP_COUNT && f->op < KERNEL_OP_COUNT;
}

static inline struct kernel_call kernel_call_of(const struct formula *f)
{
    return (struct kernel_call){.op = f->op,
                                .m = f->m,
                                .n = f->n,
                                .k = f->k,
                                .adjoint_a = f->adjoint_a,
                                .adjoint_b = f->adjoint_b,
                                .left = f->left,
                                .alpha = f->alpha,
                                .beta = f->beta};
}

/* These two are all that counts, predictions and schedulers know of an operation's cost. */
static inline double formula_flops(serinv_type type, const struct formula *f)
{
    const struct kernel_call call = kernel_call_of(f);
    return f->op < KERNEL_OP_COUNT ? sv_kernel_flops(&call) * (is_complex(type) ? 4 : 1) : 0;
}

/* An operation on the host costs about as much as adding up its tile. */
static inline double formula_seconds(const struct kernel_rate rates[KERNEL_OP_COUNT],
                                     const struct formula *f)
{
    struct kernel_call call = kernel_call_of(f);
    if (f->op >= KERNEL_OP_COUNT)
        call.op = KERNEL_ADD;
    return sv_kernel_seconds(rates, &call);
}

#endif
