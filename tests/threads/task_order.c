/*
 * Shows ThreadSanitizer no more order between tasks than StarPU promises.
 *
 * Left alone, it sees every lock of the scheduler and the ledger. Those order any two tasks that
 * happen not to overlap, and so hide a missing dependency. Here each worker runs its tasks in a
 * fiber that takes none of those locks. A task follows its submission, the earlier writers of its
 * handles, the earlier readers of those that it writes, and the worker's earlier tasks.
 */
#include <link.h>
#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdlib.h>
#include <time.h>

#include "machine/starpu_compat.h"
#include "sanitizer.h"

enum { QUIET_MICROSECONDS = 2000, STACK_GAP = 64 << 10 };

static starpu_cpu_func_t body; /* all codelets have the same */
static _Atomic double latest_submission;
static _Thread_local void *fiber;

static void *writers_of(starpu_data_handle_t handle)
{
    return handle;
}

static void *readers_of(starpu_data_handle_t handle)
{
    return (char *)handle + 1;
}

/* Whether StarPU orders this access after those submitted before it. */
static bool is_sequential(struct starpu_task *task, unsigned buffer)
{
    return task->sequential_consistency &&
           starpu_data_get_sequential_consistency_flag(STARPU_TASK_GET_HANDLE(task, buffer)) &&
           !(STARPU_TASK_GET_MODE(task, buffer) & (STARPU_SCRATCH | STARPU_REDUX | STARPU_COMMUTE));
}

__attribute__((noinline)) static void run_in_order(void *interfaces[], void *argument)
{
    struct starpu_task *task = starpu_task_get_current();
    tsan_acquire(task);
    const unsigned buffers = STARPU_TASK_GET_NBUFFERS(task);
    for (unsigned buffer = 0; buffer < buffers; buffer++) {
        if (!is_sequential(task, buffer))
            continue;
        tsan_acquire(writers_of(STARPU_TASK_GET_HANDLE(task, buffer)));
        if (STARPU_TASK_GET_MODE(task, buffer) & STARPU_W)
            tsan_acquire(readers_of(STARPU_TASK_GET_HANDLE(task, buffer)));
    }
    /* StarPU may allocate this array during the submission. */
    void *copy[buffers + 1];
    AnnotateIgnoreWritesBegin(__FILE__, __LINE__);
    for (unsigned buffer = 0; buffer < buffers; buffer++)
        copy[buffer] = interfaces[buffer];
    AnnotateIgnoreWritesEnd(__FILE__, __LINE__);
    body(copy, argument);
    for (unsigned buffer = 0; buffer < buffers; buffer++) {
        starpu_data_handle_t handle = STARPU_TASK_GET_HANDLE(task, buffer);
        if (is_sequential(task, buffer))
            tsan_release(STARPU_TASK_GET_MODE(task, buffer) & STARPU_W ? writers_of(handle)
                                                                       : readers_of(handle));
    }
}

/* The first object is the program, which has the library linked in. */
static int share_thread_locals(struct dl_phdr_info *object, size_t size, void *unused)
{
    (void)size, (void)unused;
    for (int i = 0; i < object->dlpi_phnum; i++)
        if (object->dlpi_phdr[i].p_type == PT_TLS)
            AnnotateBenignRaceSized(__FILE__, __LINE__, object->dlpi_tls_data,
                                    object->dlpi_phdr[i].p_memsz,
                                    "a worker and its fiber are one thread");
    return 1;
}

static void make_fiber(void *unused)
{
    dl_iterate_phdr(share_thread_locals, unused);
    fiber = tsan_create_fiber(0);
}

int start(struct starpu_conf *conf) IN_PLACE_OF(starpu_init);
int start_starpu(struct starpu_conf *conf) ORIGINAL(starpu_init);

/* A fiber follows all that its worker has seen by then, so it is made before any task. */
int start(struct starpu_conf *conf)
{
    const int code = start_starpu(conf);
    if (code == 0)
        starpu_execute_on_each_worker(make_fiber, NULL, STARPU_CPU);
    return code;
}

/* The submitter hears of finished tasks through the ledger, and would pass that on to new ones. */
static void let_submitters_get_ahead(void)
{
    while (starpu_timing_now() - atomic_load_explicit(&latest_submission, memory_order_relaxed) <
           QUIET_MICROSECONDS)
        nanosleep(&(struct timespec){.tv_nsec = 500L * QUIET_MICROSECONDS}, NULL);
}

static void run_in_fiber(void *interfaces[], void *argument)
{
    let_submitters_get_ahead();
    /* The fiber's frames must not lie where the worker's own have been. */
    char gap[STACK_GAP];
    __asm__ volatile("" : : "r"(gap));
    void *worker = tsan_current_fiber();
    tsan_switch_to(fiber, SWITCH_WITHOUT_ORDER);
    run_in_order(interfaces, argument);
    tsan_switch_to(worker, SWITCH_IN_ORDER);
    sched_yield(); /* on few cores, one worker would take every task in turn */
}

int submit(struct starpu_task *task) IN_PLACE_OF(starpu_task_submit);
int submit_to_starpu(struct starpu_task *task) ORIGINAL(starpu_task_submit);

int submit(struct starpu_task *task)
{
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    starpu_cpu_func_t *function = &task->cl->cpu_funcs[0];
    pthread_mutex_lock(&lock);
    if (!body)
        body = *function;
    if (*function == body)
        *function = run_in_fiber;
    if (*function != run_in_fiber)
        abort(); /* a second body would go unwatched */
    pthread_mutex_unlock(&lock);
    atomic_store_explicit(&latest_submission, starpu_timing_now(), memory_order_relaxed);
    tsan_release(task);
    return submit_to_starpu(task);
}
