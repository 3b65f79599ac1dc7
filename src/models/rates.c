#include "models/rates.h"

const char *sv_implementation_name(enum implementation implementation)
{
    static const char *const names[] = {"native", "blas", "cuda"};
    return names[implementation];
}

void sv_estimate_fused_rates(struct rates *rates)
{
    for (int type = 0; type < TYPE_COUNT; type++) {
        struct kernel_rate *native = rates->kernels[ON_NATIVE][type];
        const struct kernel_rate product = native[KERNEL_GEMM];
        native[KERNEL_FACTOR] = native[KERNEL_INVERT] =
            (struct kernel_rate){product.per_call, 3 * product.per_entry, 1.05 * product.per_flop};
        native[KERNEL_FORWARD] = native[KERNEL_BACKWARD] =
            (struct kernel_rate){product.per_call, 3 * product.per_entry, 8 * product.per_flop};
    }
}

void sv_estimate_general_rates(struct rates *rates)
{
    for (int on = 0; on < IMPLEMENTATION_COUNT; on++)
        for (int type = 0; type < TYPE_COUNT; type++) {
            struct kernel_rate *set = rates->kernels[on][type];
            const struct kernel_rate factor = set[KERNEL_POTRF], sum = set[KERNEL_ADD];
            set[KERNEL_GETRI] =
                (struct kernel_rate){4 * factor.per_call, 4 * factor.per_entry, factor.per_flop};
            set[KERNEL_MIRROR] = (struct kernel_rate){sum.per_call, 2 * sum.per_entry, 0};
        }
}

void sv_default_rates(struct rates *rates)
{
    /* For double precision. A GPU is fast on products and slow on triangles. */
    static const struct kernel_rate product[] = {
        {1e-7, 4e-10, 1 / 40e9}, {3e-7, 6e-10, 1 / 36e9}, {1e-5, 1e-11, 1 / 8e12}};
    static const struct kernel_rate triangle[] = {
        {1e-7, 1e-9, 1 / 36e9}, {5e-7, 3e-9, 1 / 25e9}, {1e-4, 3e-10, 1 / 2e12}};

    *rates = (struct rates){.per_task = 5e-6, .latency = 3e-5, .per_byte = 1 / 5e9};
    for (int on = 0; on < IMPLEMENTATION_COUNT; on++)
        for (serinv_type type = 0; type < (serinv_type)TYPE_COUNT; type++)
            for (enum kernel_op op = 0; op < TILE_OP_COUNT; op++) {
                const bool is_triangle = op == KERNEL_POTRF || op == KERNEL_TRSM ||
                                         op == KERNEL_TRTRI || op == KERNEL_LAUUM;
                struct kernel_rate rate = is_triangle ? triangle[on] : product[on];
                rate.per_entry *= scalar_bytes(type) / 8.0;
                rate.per_flop *= (is_complex(type) ? 4 : 1) * (is_single(type) ? 0.5 : 1);
                rates->kernels[on][type][op] = rate;
            }
    sv_estimate_fused_rates(rates);
    sv_estimate_general_rates(rates);
}

double sv_kernel_entries(const struct kernel_call *call)
{
    const double m = call->m, n = call->n, k = call->k;
    switch (call->op) {
    case KERNEL_TRSM:
    case KERNEL_TRMM:
        return 2 * m * n + (call->left ? m * m : n * n) / 2;
    case KERNEL_HERK:
        return 2 * n * k + n * n / 2;
    case KERNEL_HER2K:
        return 4 * n * k + n * n;
    case KERNEL_GEMM:
        return m * n + (m + n) * k;
    case KERNEL_HEMM:
        return 2 * m * n + m * m;
    case KERNEL_FACTOR:
    case KERNEL_INVERT:
        return m * n + (m - n) * (m - n) / 2;
    case KERNEL_FORWARD:
    case KERNEL_BACKWARD:
        return m * k;
    default:
        return m * n;
    }
}

double sv_kernel_seconds(const struct kernel_rate rates[KERNEL_OP_COUNT],
                         const struct kernel_call *call)
{
    const struct kernel_rate *rate = &rates[call->op];
    return rate->per_call + rate->per_entry * sv_kernel_entries(call) +
           rate->per_flop * sv_kernel_flops(call);
}
