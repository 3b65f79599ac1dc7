/* What each tile operation is called and what it costs. */
#include "kernels/kernels.h"

const char *sv_kernel_name(enum kernel_op op)
{
    static const char *const names[KERNEL_OP_COUNT] = {
        [KERNEL_POTRF] = "potrf",     [KERNEL_TRSM] = "trsm",        [KERNEL_HERK] = "herk",
        [KERNEL_GEMM] = "gemm",       [KERNEL_TRTRI] = "trtri",      [KERNEL_TRMM] = "trmm",
        [KERNEL_HEMM] = "hemm",       [KERNEL_LAUUM] = "lauum",      [KERNEL_HER2K] = "her2k",
        [KERNEL_ADD] = "add",         [KERNEL_ZERO] = "zero",        [KERNEL_GETRI] = "getri",
        [KERNEL_MIRROR] = "mirror",   [KERNEL_FACTOR] = "factor",    [KERNEL_INVERT] = "invert",
        [KERNEL_FORWARD] = "forward", [KERNEL_BACKWARD] = "backward"};
    return names[op];
}

double sv_kernel_flops(const struct kernel_call *call)
{
    const double m = call->m, n = call->n, k = call->k;
    switch (call->op) {
    case KERNEL_POTRF:
    case KERNEL_TRTRI:
    case KERNEL_LAUUM:
        return n * n * n / 3;
    case KERNEL_TRSM:
    case KERNEL_TRMM:
        return m * n * (call->left ? m : n);
    case KERNEL_HERK:
        return n * n * k;
    case KERNEL_HER2K:
    case KERNEL_GEMM:
        return 2 * m * n * k;
    case KERNEL_HEMM:
        return 2 * m * m * n;
    case KERNEL_GETRI:
        return 2 * n * n * n;
    case KERNEL_FACTOR:
        return n * (n * n / 3 + m * (m - n));
    case KERNEL_INVERT:
        return n * (2 * n * n / 3 + (n + 2 * m) * (m - n));
    case KERNEL_FORWARD:
    case KERNEL_BACKWARD:
        return n * (2 * m - n) * k;
    default:
        return 0;
    }
}
