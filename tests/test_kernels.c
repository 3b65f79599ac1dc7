/* Every native kernel against BLAS, and those of general matrices against their definitions. */
#include <string.h>

#include "fused_check.h"
#include "general_check.h"
#include "kernel_check.h"
#include "kernels/sets.h"
#include "scan_check.h"
#include "unit.h"

static bool run_on_cpu(const struct kernel_trial *trial, void *set)
{
    static _Alignas(64) char scratch[KERNEL_SCRATCH_BYTES];
    return ((const struct kernel_set *)set)->run[trial->call.op](&trial->call, scratch);
}

static void check_sets(const struct kernel_set *const sets[4], int large_trials)
{
    require(sets, "every processor of this family has the set");
    for (serinv_type type = SERINV_FLOAT; type <= SERINV_COMPLEX_DOUBLE; type++) {
        const int beyond_a_cache_block = type == SERINV_FLOAT ? 900 : 450;
        void *set = (void *)sets[type];
        check_fused_kernels(sets[type], type, repetitions(200), 12);
        check_fused_kernels(sets[type], type, repetitions(40), 70);
        check_general_kernels(type, run_on_cpu, set);
        check_scan(sets[type], type);
        for (enum kernel_op op = 0; op < TILE_OP_COUNT; op++) {
            check_kernel(type, op, repetitions(120), 40, run_on_cpu, set);
            check_kernel(type, op, repetitions(3 * large_trials), 200, run_on_cpu, set);
            if (!is_quick_run() || type == SERINV_DOUBLE)
                check_kernel(type, op, repetitions(large_trials), beyond_a_cache_block, run_on_cpu,
                             set);
        }
    }
}

static void blas_meets_the_definitions(void **state)
{
    (void)state;
    for (serinv_type type = SERINV_FLOAT; type <= SERINV_COMPLEX_DOUBLE; type++) {
        check_general_kernels(type, run_on_cpu, (void *)sv_blas_kernels(type));
        check_scan(sv_blas_kernels(type), type);
    }
}

/* NULL if this processor cannot run them. */
static const struct kernel_set *const *sets_of(const char *name)
{
    for (const struct instruction_set *set = sv_instruction_sets(); set->name; set++)
        if (!strcmp(set->name, name))
            return set->kernels;
    return NULL;
}

#ifdef __x86_64__
/* The AVX-512 source and geometry, compiled for AVX2 so that it is tested without AVX-512. */
DECLARE_SETS(wide);

static void sse2_agrees_with_blas(void **state)
{
    (void)state;
    check_sets(sets_of("sse2"), 2);
}

static void avx2_agrees_with_blas(void **state)
{
    (void)state;
    if (sets_of("avx2"))
        check_sets(sets_of("avx2"), 4);
    else
        skip();
}

static void avx512_agrees_with_blas(void **state)
{
    (void)state;
    if (sets_of("avx512"))
        check_sets(sets_of("avx512"), 4);
    else if (sets_of("avx2"))
        check_sets((const struct kernel_set *[]){SETS_BY_TYPE(wide)}, 2);
    else
        skip();
}

static void denormals_are_flushed_and_the_mode_restored(void **state)
{
    (void)state;
    volatile double tiny = 0x1p-1022, result;
    unsigned mode = sv_flush_denormals();
    result = tiny / 4;
    sv_restore_denormals(mode);
    assert_true(result == 0);
    result = tiny / 4;
    assert_true(result > 0);
}
#else
static void neon_agrees_with_blas(void **state)
{
    (void)state;
    check_sets(sets_of("neon"), 4);
}
#endif

int main(void)
{
    sv_blas_set_threads(1);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(blas_meets_the_definitions),
#ifdef __x86_64__
        cmocka_unit_test(sse2_agrees_with_blas),
        cmocka_unit_test(avx2_agrees_with_blas),
        cmocka_unit_test(avx512_agrees_with_blas),
        cmocka_unit_test(denormals_are_flushed_and_the_mode_restored),
#else
        cmocka_unit_test(neon_agrees_with_blas),
#endif
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
