/* Picks kernel sets for this processor. */
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#include "kernels/sets.h"

#if defined __aarch64__ && defined __linux__
#include <sys/prctl.h>
#endif

static const struct instruction_set built[] = {
#if defined SERINV_WITH_NATIVE && defined __x86_64__
    {"avx512", 512, {SETS_BY_TYPE(avx512)}},
    {"avx2", 256, {SETS_BY_TYPE(avx2)}},
    {"sse2", 128, {SETS_BY_TYPE(sse2)}},
#elif defined SERINV_WITH_NATIVE
    {"neon", 128, {SETS_BY_TYPE(neon)}},
#endif
    {0}};

const struct instruction_set *sv_instruction_sets(void)
{
#if defined SERINV_WITH_NATIVE && defined __x86_64__
    if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma"))
        return &built[2];
    if (!__builtin_cpu_supports("avx512f"))
        return &built[1];
#endif
    return built;
}

/* OpenBLAS also uses AVX without AVX2, and SVE. Up to 256 bits, NEON has SVE's peak. */
static bool blas_has_higher_peak(const struct instruction_set *set)
{
#if defined __x86_64__
    return set->vector_bits == 128 && __builtin_cpu_supports("avx");
#elif defined PR_SVE_GET_VL
    const int sve = prctl(PR_SVE_GET_VL);
    return sve > 0 && 8 * (sve & PR_SVE_VL_LEN_MASK) > 2 * set->vector_bits;
#else
    (void)set;
    return false;
#endif
}

const struct kernel_set *sv_blas_kernels(serinv_type type)
{
    static const struct kernel_set *const sets[] = {SETS_BY_TYPE(blas)};
    return sets[type];
}

/* Made once in a process. */
static struct {
    const struct instruction_set *set; /* has no name if there is none, or none such */
    bool is_narrowed;
    struct kernel_set kernels[SERINV_COMPLEX_DOUBLE + 1];
} choice;

static void choose(void)
{
    const char *asked = getenv("SERINV_ISA");
    const bool is_asked = asked && *asked;
    const struct instruction_set *set = sv_instruction_sets();
    while (is_asked && set->name && strcmp(set->name, asked) != 0)
        set++;
    choice.set = set;
    choice.is_narrowed =
        is_asked && set->name && (set != sv_instruction_sets() || blas_has_higher_peak(set));
    for (serinv_type type = SERINV_FLOAT; set->name && type <= SERINV_COMPLEX_DOUBLE; type++) {
        choice.kernels[type] = *set->kernels[type];
        /* The fused operations stay: calls bound them, not flops. */
        if (!is_asked && blas_has_higher_peak(set))
            memcpy(choice.kernels[type].run, sv_blas_kernels(type)->run,
                   TILE_OP_COUNT * sizeof(kernel_fn *));
    }
}

static const struct instruction_set *chosen_set(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, choose);
    return choice.set;
}

const struct kernel_set *sv_native_kernels(serinv_type type)
{
    return chosen_set()->name ? &choice.kernels[type] : NULL;
}

const struct instruction_set *sv_narrowed_instruction_set(void)
{
    const struct instruction_set *set = chosen_set();
    return choice.is_narrowed ? set : NULL;
}
