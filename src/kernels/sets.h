/* The kernel sets that the templates define, by implementation and BLAS type letter. */
#ifndef SERINV_KERNELS_SETS_H
#define SERINV_KERNELS_SETS_H

#include "kernels/kernels.h"

#define DECLARE_SETS(name)                                                                         \
    extern const struct kernel_set sv_##name##_s, sv_##name##_d, sv_##name##_c, sv_##name##_z
#define SETS_BY_TYPE(name) &sv_##name##_s, &sv_##name##_d, &sv_##name##_c, &sv_##name##_z

DECLARE_SETS(blas);
DECLARE_SETS(avx512);
DECLARE_SETS(avx2);
DECLARE_SETS(sse2);
DECLARE_SETS(neon);

struct instruction_set {
    const char *name;
    int vector_bits;
    const struct kernel_set *kernels[SERINV_COMPLEX_DOUBLE + 1];
};

/* Those of this build that the processor can run, from the widest to one with a null name. */
const struct instruction_set *sv_instruction_sets(void);

/* The one that SERINV_ISA names, if that changes the kernels; otherwise NULL. */
const struct instruction_set *sv_narrowed_instruction_set(void);

#endif
