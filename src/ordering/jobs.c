/* Independent jobs on short-lived threads: a plan needs no runtime, and a fork leaves no pool. */
#include "ordering/pieces.h"

#include <pthread.h>
#include <stdatomic.h>

enum { MAX_THREADS = 32, USUAL_STACK_BYTES = 8 << 20 };

struct jobs {
    bool (*job)(void *context, int index);
    void *context;
    int count;
    atomic_int next;
    atomic_bool failed;
};

/* Jobs do not follow each other, and a sanitizer must not think so. */
static int next_job(struct jobs *jobs)
{
    return atomic_fetch_add_explicit(&jobs->next, 1, memory_order_relaxed);
}

static void *take_jobs(void *argument)
{
    struct jobs *jobs = argument;
    for (int index = next_job(jobs); index < jobs->count && !jobs->failed; index = next_job(jobs))
        if (!jobs->job(jobs->context, index))
            jobs->failed = true;
    return NULL;
}

bool sv_run_jobs(int threads, int count, bool (*job)(void *context, int index), void *context)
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

size_t sv_jobs_bytes(int threads)
{
    return threads > 1 ? (size_t)USUAL_STACK_BYTES * (threads < MAX_THREADS ? threads : MAX_THREADS)
                       : 0;
}
