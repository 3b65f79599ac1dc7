/* The operations on tiles. Each is one row of the table in operations.c. */
#ifndef SERINV_TILES_OPERATIONS_H
#define SERINV_TILES_OPERATIONS_H

#include "tiles/host_data.h"

/* The operations that only the host can do follow those of enum kernel_op. */
enum host_op {
    HOST_FILL = KERNEL_OP_COUNT,
    HOST_EXTEND_ADD,
    HOST_GATHER,
    HOST_EXTRACT,
    HOST_CHECK,
    HOST_LOAD,
    HOST_DRAW,
    HOST_STORE,
    HOST_PROBE,
    HOST_GRAM,
    HOST_LOAD_SPARSE,
    HOST_MERGE,
    HOST_SQUARE,
    HOST_REVIEW,
    HOST_MEASURE_FACTORS,
    HOST_MEASURE_RESULT,
    HOST_PERTURB,
    HOST_BUNDLE,
    HOST_CHORE,
    OP_COUNT
};

struct operation_info {
    const char *name;

    /* The coefficients of these products of m, n and k. From the left, m and n change places. */
    struct {
        double nnn, mnn, mmn, nnk, mnk;
    } flops; /* the leading terms, for a real type */
    struct {
        double mn, mm, nn, mk, nk;
    } entries; /* of the operands, as often as they are passed over */

    bool on_gpu;        /* it has a CUDA kernel as well */
    bool in_place;      /* it reads C whatever beta is. A and B are only ever read */
    bool is_triangular; /* and so slower than a product, until it is measured */

    /* If a rates file lacks it, it has these multiples of another's rate. */
    struct {
        enum kernel_op op;
        double per_call, per_entry, per_flop;
    } like;

    /* If it factors a diagonal tile. */
    pivots_fn *review;
    bool swaps_rows;

    /* If it has no kernel. */
    host_fn *run;
    bool is_exact; /* it handles the caller's numbers or calls the caller, so denormals count */
};

extern const struct operation_info sv_operations[OP_COUNT];

double sv_kernel_flops(const struct kernel_call *call);
double sv_kernel_entries(const struct kernel_call *call);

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

static inline double formula_flops(serinv_type type, const struct formula *f)
{
    const struct kernel_call call = kernel_call_of(f);
    return sv_kernel_flops(&call) * (is_complex(type) ? 4 : 1);
}

#endif
