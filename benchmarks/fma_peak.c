/* fma_peak THREADS: the GFLOP/s of double multiply-adds that never leave the registers. */
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

#include "kernels/sets.h"
#include "seconds.h"

/* Enough independent sums to hide the latency of every unit. */
enum { SUMS = 12, STEPS = 20000000, ATTEMPTS = 10, MAX_THREADS = 1024 };

static volatile double seed = 0.5;

#define UNROLLED_FOR _Pragma("GCC unroll 12") for
#define DEFINE_LOOP(name, lanes, attributes)                                                       \
    attributes static void *name(void *result)                                                     \
    {                                                                                              \
        typedef double vector __attribute__((vector_size(sizeof(double) * (lanes))));              \
        vector sums[SUMS], factor = (vector){0} + seed, term = (vector){0} + seed;                 \
        for (int i = 0; i < SUMS; i++)                                                             \
            sums[i] = (vector){0} + seed;                                                          \
        for (int step = 0; step < STEPS; step++)                                                   \
            UNROLLED_FOR (int i = 0; i < SUMS; i++)                                                \
                sums[i] = sums[i] * factor + term;                                                 \
        UNROLLED_FOR (int i = 0; i < SUMS; i++)                                                    \
            term += sums[i];                                                                       \
        for (int lane = 0; lane < (lanes); lane++)                                                 \
            *(double *)result += term[lane];                                                       \
        return NULL;                                                                               \
    }

DEFINE_LOOP(two_lanes, 2, )
#ifdef __x86_64__
DEFINE_LOOP(four_lanes, 4, __attribute__((target("avx2,fma"))))
DEFINE_LOOP(eight_lanes, 8, __attribute__((target("avx512f"))))
#endif

static double gigaflops(void *(*loop)(void *), int lanes, int threads)
{
    static pthread_t ids[MAX_THREADS];
    static double results[MAX_THREADS];
    double best = 0;
    for (int attempt = 0; attempt < ATTEMPTS; attempt++) {
        const double start = seconds_now();
        for (int i = 0; i < threads; i++)
            if (pthread_create(&ids[i], NULL, loop, &results[i]) != 0)
                exit(EXIT_FAILURE);
        for (int i = 0; i < threads; i++)
            pthread_join(ids[i], NULL);
        const double rate = 2e-9 * lanes * SUMS * STEPS * threads / (seconds_now() - start);
        best = rate > best ? rate : best;
    }
    return best;
}

/* With the vectors of the library's kernels, which SERINV_ISA may narrow. */
static double peak(int threads)
{
#ifdef __x86_64__
    const struct instruction_set *narrowed = sv_narrowed_instruction_set();
    const int bits = narrowed ? narrowed->vector_bits : 512;
    if (bits >= 512 && __builtin_cpu_supports("avx512f"))
        return gigaflops(eight_lanes, 8, threads);
    if (bits >= 256 && __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
        return gigaflops(four_lanes, 4, threads);
#endif
    return gigaflops(two_lanes, 2, threads);
}

int main(int argc, char **argv)
{
    const int threads = argc == 2 ? atoi(argv[1]) : 0;
    if (threads < 1 || threads > MAX_THREADS) {
        fputs("usage: fma_peak THREADS\n", stderr);
        return EXIT_FAILURE;
    }
    printf("{\"gflops\": %g}\n", peak(threads));
    return EXIT_SUCCESS;
}
