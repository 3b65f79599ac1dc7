/* Independent jobs on short-lived threads: a plan needs no runtime, and a fork leaves no pool. */
#include "ordering/jobs.h"

#include <time.h>

/* An interpreter's function may have to wait for its lock, so it is asked only so often. */
static const double ASKING_SECONDS = 0.05;

struct jobs {
    job_fn *job;
    void *context;
    int count;
    atomic_int next, threads;
    atomic_bool failed;
};

/* Jobs do not follow each other, and a sanitizer must not think so. */
static int take(atomic_int *counter)
{
    return atomic_fetch_add_explicit(counter, 1, memory_order_relaxed);
}

static void *take_jobs(void *argument)
{
    struct jobs *jobs = argument;
    const int thread = take(&jobs->threads);
    for (int i = take(&jobs->next); i < jobs->count && !jobs->failed; i = take(&jobs->next))
        if (!jobs->job(jobs->context, i, thread))
            jobs->failed = true;
    return NULL;
}

bool sv_run_jobs(int threads, int count, job_fn *job, void *context)
{
    struct jobs jobs = {.job = job, .context = context, .count = count};
    pthread_t others[MAX_THREADS - 1];
    int started = 0;
    while (started + 1 < MAX_THREADS && started + 1 < threads && started + 1 < count &&
           pthread_create(&others[started], NULL, take_jobs, &jobs) == 0)
        started++;
    take_jobs(&jobs);
    while (started > 0)
        pthread_join(others[--started], NULL);
    return !jobs.failed;
}

bool sv_is_interrupted(struct watch *watch)
{
    if (!watch->interrupts)
        return false;
    struct timespec now;
    if (pthread_equal(pthread_self(), watch->caller) && !watch->is_interrupted &&
        !clock_gettime(CLOCK_MONOTONIC, &now) && now.tv_sec + 1e-9 * now.tv_nsec >= watch->due) {
        watch->due = now.tv_sec + 1e-9 * now.tv_nsec + ASKING_SECONDS;
        watch->is_interrupted = watch->interrupts(watch->user);
    }
    return watch->is_interrupted;
}
