#include "job.h"

#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>
#include <time.h>

#include <R.h>
#include <Rinternals.h>

static const double MOMENT = 0.02; /* seconds; shorter work does not repay a thread */

static atomic_bool interrupted; /* R runs one job at a time */

int is_job_interrupted(void *unused)
{
    (void)unused;
    return interrupted;
}

struct job {
    work_fn *work;
    void *arguments;
    serinv_matrix *matrix;
    pthread_t thread;
    pthread_mutex_t lock;
    pthread_cond_t ended;
    bool has_ended;
    serinv_status status;
    char message[1024]; /* the library keeps it for the thread that failed */
    char warning[1024];
};

static void *do_job(void *argument)
{
    struct job *job = argument;
    job->status = job->work(job->arguments);
    snprintf(job->message, sizeof job->message, "%s", job->status ? serinv_error_message() : "");
    if (job->matrix && !job->status && serinv_warning_message())
        snprintf(job->warning, sizeof job->warning, "%s", serinv_warning_message());
    pthread_mutex_lock(&job->lock);
    job->has_ended = true;
    pthread_cond_signal(&job->ended);
    pthread_mutex_unlock(&job->lock);
    return NULL;
}

static bool ends_soon(struct job *job)
{
    enum { SECOND = 1000000000 };
    struct timespec limit;
    clock_gettime(CLOCK_REALTIME, &limit);
    limit.tv_nsec += SECOND / 20;
    limit.tv_sec += limit.tv_nsec / SECOND;
    limit.tv_nsec %= SECOND;
    pthread_mutex_lock(&job->lock);
    if (!job->has_ended)
        pthread_cond_timedwait(&job->ended, &job->lock, &limit);
    const bool has_ended = job->has_ended;
    pthread_mutex_unlock(&job->lock);
    return has_ended;
}

static SEXP watch(void *job)
{
    while (!ends_soon(job))
        R_CheckUserInterrupt();
    return R_NilValue;
}

/* Again and again, since a fill forgets an interruption. */
static void join(void *argument, Rboolean is_interrupted)
{
    struct job *job = argument;
    interrupted = is_interrupted;
    do {
        if (is_interrupted && job->matrix)
            serinv_interrupt(job->matrix);
    } while (!ends_soon(job));
    pthread_join(job->thread, NULL);
    interrupted = false;
}

void run_job(work_fn *work, void *arguments, serinv_matrix *matrix, double seconds)
{
    struct job job = {work, arguments, matrix, .lock = PTHREAD_MUTEX_INITIALIZER,
                      .ended = PTHREAD_COND_INITIALIZER};
    SEXP continuation = PROTECT(R_MakeUnwindCont());
    if (seconds < MOMENT || pthread_create(&job.thread, NULL, do_job, &job) != 0)
        do_job(&job);
    else
        R_UnwindProtect(watch, &job, join, &job, continuation);
    UNPROTECT(1);
    const bool lacks_constraints = job.status == SERINV_ERROR_NOT_POSITIVE &&
                                   strstr(job.message, "singular") &&
                                   !strstr(job.message, "constraints");
    if (job.status)
        Rf_errorcall(R_NilValue, "%s%s", job.message,
                     lacks_constraints ? "; an intrinsic model needs constr" : "");
    if (job.warning[0])
        Rf_warningcall(R_NilValue, "%s", job.warning);
}
