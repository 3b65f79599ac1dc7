/* The modes that kernels run in: OpenBLAS's threads and buffers, and denormals. */
#include <cblas.h>
#include <dlfcn.h>
#include <pthread.h>

#include "kernels/kernels.h"

#ifdef __x86_64__
#include <xmmintrin.h>
#endif

/* Null unless OpenBLAS is built with OpenMP, which is known only once it is loaded. */
static int (*get_team_size)(void);
static void (*set_team_size)(int);
static _Thread_local int own_team_size;

static void find_openmp(void)
{
    if (openblas_get_parallel() != OPENBLAS_OPENMP)
        return;
    get_team_size = dlsym(RTLD_DEFAULT, "omp_get_max_threads");
    set_team_size = dlsym(RTLD_DEFAULT, "omp_set_num_threads");
}

static bool uses_openmp(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, find_openmp);
    return get_team_size && set_team_size;
}

int sv_blas_set_threads(int threads)
{
    const int previous = openblas_get_num_threads();
    if (threads == previous)
        return previous;
    /* This would also size the teams of the program's own parallel regions. */
    const int team_size = uses_openmp() ? get_team_size() : 0;
    openblas_set_num_threads(threads);
    if (team_size)
        set_team_size(team_size);
    return previous;
}

void sv_blas_confine_thread(void)
{
    if (uses_openmp()) {
        own_team_size = get_team_size();
        set_team_size(1);
    }
}

void sv_blas_release_thread(void)
{
    if (uses_openmp())
        set_team_size(own_team_size);
}

/* OpenBLAS exports its allocator, but declares it in no installed header. */
void *blas_memory_alloc(int position) __attribute__((weak));
void blas_memory_free(void *buffer) __attribute__((weak));

void sv_blas_map_buffers(int threads)
{
    if (threads == 0 || !blas_memory_alloc || !blas_memory_free)
        return;
    void *buffer = blas_memory_alloc(0);
    sv_blas_map_buffers(threads - 1);
    if (buffer)
        blas_memory_free(buffer);
}

/*
 * Fill-in decays geometrically, and some x86 processors take a hundred cycles for each denormal.
 * ARM's mode is left alone, as it would also take denormal operands for zero.
 */
unsigned sv_flush_denormals(void)
{
#ifdef __x86_64__
    unsigned mode = _mm_getcsr();
    _mm_setcsr(mode | _MM_FLUSH_ZERO_ON);
    return mode;
#else
    return 0;
#endif
}

void sv_restore_denormals(unsigned mode)
{
#ifdef __x86_64__
    _mm_setcsr(mode);
#else
    (void)mode;
#endif
}
