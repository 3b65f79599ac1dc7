/* The threads of an analysis, and what may end it early. */
#ifndef SERINV_ORDERING_JOBS_H
#define SERINV_ORDERING_JOBS_H

#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>

struct watch {
    /* NULL, or the caller's function, which is asked on the caller's thread alone. */
    int (*interrupts)(void *user);
    void *user;
    pthread_t caller;
    double due; /* when to ask next, in seconds */
    atomic_bool is_interrupted;

    double most_rows;  /* an order that has a larger front is hopeless; 0 if there is no limit */
    double found_rows; /* 0, or those of such a front */
};

bool sv_is_interrupted(struct watch *watch);

static inline bool is_hopeless(struct watch *watch, double front_rows)
{
    if (watch->most_rows == 0 || front_rows <= watch->most_rows)
        return false;
    watch->found_rows = front_rows;
    return true;
}

/* Each thread of a dissection has arrays as long as the graph, and more would gain little. */
enum { MAX_THREADS = 8 };

/* `thread` is below MAX_THREADS, and no two jobs have the same at once. */
typedef bool job_fn(void *context, int index, int thread);

/* Runs jobs 0 to count - 1, until one fails. The caller is one of the threads. */
bool sv_run_jobs(int threads, int count, job_fn *job, void *context);

#endif
