#include "runtime/activity.h"

#include <pthread.h>

#include "kernels/kernels.h"
#include "runtime/idle.h"

#ifdef PTHREAD_RWLOCK_WRITER_NONRECURSIVE_INITIALIZER_NP
#define OPEN_GATE PTHREAD_RWLOCK_WRITER_NONRECURSIVE_INITIALIZER_NP
#else
#define OPEN_GATE PTHREAD_RWLOCK_INITIALIZER
#endif

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_rwlock_t kernel_gate = OPEN_GATE;
static int working, needing_workers, blas_threads;
static bool pauses;

void sv_pause_idle_workers(void)
{
    starpu_pause();
    pauses = true;
}

void sv_resume_workers(void)
{
    pauses = false;
    starpu_resume();
    sv_wake_workers();
}

void sv_begin_work(bool needs_workers)
{
    pthread_mutex_lock(&lock);
    if (working++ == 0)
        blas_threads = sv_blas_set_threads(1);
    if (needs_workers && needing_workers++ == 0 && pauses)
        starpu_resume();
    if (needs_workers && pauses)
        sv_wake_workers();
    pthread_mutex_unlock(&lock);
}

void sv_end_work(bool needs_workers)
{
    pthread_mutex_lock(&lock);
    if (needs_workers && --needing_workers == 0 && pauses)
        starpu_pause();
    if (--working == 0)
        sv_blas_set_threads(blas_threads);
    pthread_mutex_unlock(&lock);
}

void sv_enter_kernels(void)
{
    pthread_rwlock_rdlock(&kernel_gate);
    sv_blas_confine_thread();
}

void sv_leave_kernels(void)
{
    sv_blas_release_thread();
    pthread_rwlock_unlock(&kernel_gate);
}

void sv_hold_activity(void)
{
    pthread_mutex_lock(&lock);
    pthread_rwlock_wrlock(&kernel_gate);
}

void sv_continue_activity(void)
{
    pthread_rwlock_unlock(&kernel_gate);
    pthread_mutex_unlock(&lock);
}

void sv_forget_activity(void)
{
    working = needing_workers = 0;
    pauses = false;
    kernel_gate = (pthread_rwlock_t)OPEN_GATE; /* its owner and its waiters were other threads */
    pthread_mutex_unlock(&lock);
}
