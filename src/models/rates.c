#include "models/rates.h"

const char *sv_implementation_name(enum implementation implementation)
{
    static const char *const names[] = {"native", "blas", "cuda"};
    return names[implementation];
}

void sv_estimate_rates(struct rates *rates, enum kernel_op first, enum kernel_op last)
{
    for (enum kernel_op op = first; op <= last; op++) {
        const struct operation_info *x = &sv_operations[op];
        for (int on = 0; x->like.per_call > 0 && on < IMPLEMENTATION_COUNT; on++)
            for (int type = 0; type < TYPE_COUNT && (op < TILE_OP_COUNT || on == ON_NATIVE);
                 type++) {
                const struct kernel_rate other = rates->kernels[on][type][x->like.op];
                rates->kernels[on][type][op] = (struct kernel_rate){
                    x->like.per_call * other.per_call, x->like.per_entry * other.per_entry,
                    x->like.per_flop * other.per_flop};
            }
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
                struct kernel_rate rate = has_trait(op, TRIANGULAR) ? triangle[on] : product[on];
                rate.per_entry *= scalar_bytes(type) / 8.0;
                rate.per_flop *= (is_complex(type) ? 4 : 1) * (is_single(type) ? 0.5 : 1);
                rates->kernels[on][type][op] = rate;
            }
    sv_estimate_rates(rates, 0, KERNEL_OP_COUNT - 1);
}

double sv_kernel_seconds(const struct kernel_rate rates[KERNEL_OP_COUNT],
                         const struct kernel_call *call)
{
    const struct kernel_rate *rate = &rates[call->op];
    return rate->per_call + rate->per_entry * sv_kernel_entries(call) +
           rate->per_flop * sv_kernel_flops(call);
}
