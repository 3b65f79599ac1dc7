/*
 * The policy's push and pop are wrapped. A progression hook could do the same, but with one
 * registered, every worker takes a global lock on every pass, busy or not.
 */
#include "runtime/idle.h"

#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <time.h>

enum {
    /* Waking takes tens of microseconds, so a worker first yields for a while. */
    YIELDING_MICROSECONDS = 300,
    /* A yield to another busy process costs a time slice, which no wake-up cuts short. */
    SLICE_MICROSECONDS = 1000,
    CROWDED_MICROSECONDS = 100000,
    /* Sleep has a time limit, since some policies hand tasks on without a push. */
    SHORT_SLEEP_NANOSECONDS = 1000000,
    LONG_SLEEP_NANOSECONDS = 20000000,
    SECOND = 1000000000,
};

static struct starpu_sched_policy original, wrapped;
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t woken = PTHREAD_COND_INITIALIZER;
static atomic_uint calls; /* to wake up */
static atomic_int sleepers, in_flight;

void sv_count_task(int change)
{
    in_flight += change;
}

void sv_wake_workers(void)
{
    calls++;
    if (sleepers == 0)
        return;
    pthread_mutex_lock(&lock);
    pthread_cond_broadcast(&woken);
    pthread_mutex_unlock(&lock);
}

static void sleep_once(unsigned calls_seen)
{
    struct timespec until;
    clock_gettime(CLOCK_REALTIME, &until);
    until.tv_nsec += in_flight > 0 ? SHORT_SLEEP_NANOSECONDS : LONG_SLEEP_NANOSECONDS;
    until.tv_sec += until.tv_nsec / SECOND;
    until.tv_nsec %= SECOND;
    pthread_mutex_lock(&lock);
    sleepers++;
    if (calls == calls_seen)
        pthread_cond_timedwait(&woken, &lock, &until);
    sleepers--;
    pthread_mutex_unlock(&lock);
}

static int push_task(struct starpu_task *task)
{
    const int code = original.push_task(task);
    sv_wake_workers();
    return code;
}

/* The thread that drives a GPU polls for its kernels and copies between pops. */
static bool may_sleep(void)
{
    return in_flight == 0 || starpu_worker_get_type(starpu_worker_get_id()) == STARPU_CPU_WORKER;
}

/*
 * Whether the yield lost a time slice to another process, rather than to our submitting thread. The
 * process's clock sums over its threads, so it is read only after a slice was lost lately.
 */
static bool yield_was_crowded(double now)
{
    static _Thread_local double watched_until;
    const bool is_watched = now < watched_until;
    const clock_t before = is_watched ? clock() : 0;
    sched_yield();
    const double away = starpu_timing_now() - now;
    if (away < SLICE_MICROSECONDS)
        return false;
    watched_until = now + 2 * CROWDED_MICROSECONDS;
    return is_watched && 1e6 * (double)(clock() - before) / CLOCKS_PER_SEC < away / 2;
}

static struct starpu_task *pop_task(unsigned context)
{
    static _Thread_local double idle_since, crowded_until;
    static _Thread_local unsigned calls_seen;
    const unsigned calls_now = calls;
    struct starpu_task *task = original.pop_task ? original.pop_task(context) : NULL;
    if (task || calls_now != calls_seen)
        idle_since = 0;
    calls_seen = calls_now;
    if (task)
        return task;
    const double now = starpu_timing_now();
    if (idle_since == 0)
        idle_since = now;
    starpu_worker_relax_on(); /* others may push to this worker meanwhile */
    if ((now - idle_since > YIELDING_MICROSECONDS || now < crowded_until) && may_sleep())
        sleep_once(calls_now);
    else if (yield_was_crowded(now))
        crowded_until = now + CROWDED_MICROSECONDS;
    starpu_worker_relax_off();
    return NULL;
}

struct starpu_sched_policy *sv_with_idle_sleep(struct starpu_sched_policy *policy)
{
#ifdef STARPU_SIMGRID
    return policy; /* simulated workers block by themselves */
#endif
    original = wrapped = *policy;
    wrapped.push_task = push_task;
    wrapped.pop_task = pop_task;
    return &wrapped;
}
