/* The performance model: how long each kernel, task and message takes. */
#ifndef SERINV_MODELS_RATES_H
#define SERINV_MODELS_RATES_H

#include "base/scalars.h"
#include "kernels/kernels.h"

enum implementation { ON_NATIVE, ON_BLAS, ON_CUDA, IMPLEMENTATION_COUNT };

/* seconds = per_call + per_entry (entries of the operands) + per_flop flops */
struct kernel_rate {
    double per_call, per_entry, per_flop;
};

struct rates {
    bool calibrated;
    double per_task;          /* the runtime's overhead */
    double latency, per_byte; /* between ranks */
    struct kernel_rate kernels[IMPLEMENTATION_COUNT][TYPE_COUNT][KERNEL_OP_COUNT];
};

const char *sv_implementation_name(enum implementation implementation);

/* Flop counts, at the pace of a typical core and GPU. */
void sv_default_rates(struct rates *rates);

/* From those of a product, where they were not measured. */
void sv_estimate_fused_rates(struct rates *rates);

/* GETRI and MIRROR, from the other tile operations. */
void sv_estimate_general_rates(struct rates *rates);

double sv_kernel_entries(const struct kernel_call *call);
double sv_kernel_seconds(const struct kernel_rate rates[KERNEL_OP_COUNT],
                         const struct kernel_call *call);

#endif
