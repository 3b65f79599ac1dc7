#include "runtime/runtime.h"

#include <errno.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>

#include "base/error.h"
#include "base/integers.h"
#include "base/memory.h"
#include "machine/affinity.h"
#include "machine/environment.h"
#include "machine/gpus.h"
#include "models/model_search.h"
#include "runtime/activity.h"
#include "runtime/buses.h"
#include "runtime/idle.h"

#ifdef SERINV_WITH_CUDA
#include "kernels/cuda/cuda_kernels.h"
#endif

static struct runtime runtime;
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static int matrices;
static unsigned starts;
static void *spare_scratch;
static atomic_bool is_spare_lent;
static void (*stop_hook)(void);

const struct runtime *sv_runtime(void)
{
    return &runtime;
}

static void configure(struct starpu_conf *conf, const struct share *share,
                      struct saved_environment *saved)
{
    choose_workers(conf, share->cpus, share->gpus);
    conf->catch_signals = 0;
    conf->use_explicit_workers_cuda_gpuid = share->gpus > 0 && !getenv("STARPU_WORKERS_CUDAID");
    for (int worker = 0; worker < STARPU_NMAXWORKERS && share->gpus > 0; worker++)
        conf->workers_cuda_gpuid[worker] = share->devices[worker];
    if (getenv("STARPU_WORKERS_CPUID") || getenv("STARPU_WORKERS_COREID") ||
        getenv("STARPU_WORKERS_GETBIND"))
        return;
    /*
     * Left to itself, StarPU binds every rank's first worker to the node's first core. Unbound
     * workers get the list too: 1.4 overruns its own on a node with more cores than it has workers.
     */
    conf->use_explicit_workers_bindid = 1;
    memcpy(conf->workers_bindid, share->units, sizeof share->units);
    if (!share->binds)
        sv_override(saved, "STARPU_WORKERS_NOBIND", "1");
}

static serinv_status start_in(const struct sandbox *sandbox, struct starpu_conf *conf)
{
    struct bus_cache buses;
    TRY(sv_provide_buses(sandbox, conf->ncuda > 0, &buses));
    conf->bus_calibrate = 0;
    const int code = sv_confine_model_search(sandbox->path) ? starpu_init(conf) : -errno;
    if (code)
        return FAIL(SERINV_ERROR_RUNTIME, "StarPU cannot start: %s", strerror(-code));
    sv_cache_buses(sandbox, &buses);
    return SERINV_OK;
}

static serinv_status launch_starpu(const struct launch *launch, struct saved_environment *saved)
{
    /* Loading these takes longer than a small job, and they say nothing about cores or CUDA. */
    if (!getenv("HWLOC_PLUGINS_BLACKLIST"))
        sv_override(saved, "HWLOC_PLUGINS_BLACKLIST", "hwloc_gl,hwloc_opencl,hwloc_xml_libxml");
    const struct share share = sv_share_machine(launch->neighbours, launch->workers);
    if (share.cpus + share.gpus == 0)
        return FAIL(SERINV_ERROR_RUNTIME,
                    "there are no workers: STARPU_NCPU is 0 and no GPU is usable");
    struct starpu_sched_policy *policy;
    struct sandbox own;
    TRY(sv_find_scheduler(launch->scheduler, share.gpus > 0, &policy));
    TRY(sv_check_chosen_gpus(share.gpus));
    TRY(sv_check_room_for_workers(share.cpus, share.gpus));
    if (!launch->calibration)
        TRY(sv_open_sandbox(&own));

    sv_override(saved, "STARPU_SCHED", NULL);
    if (!getenv("STARPU_SILENT"))
        sv_override(saved, "STARPU_SILENT", "1");
    struct starpu_conf conf;
    starpu_conf_init(&conf);
    configure(&conf, &share, saved);
    conf.sched_policy = sv_with_idle_sleep(policy);
    conf.calibrate = launch->calibration != NULL;
    struct affinity affinity;
    sv_unbind_thread(&affinity);
    const serinv_status status = start_in(launch->calibration ? launch->calibration : &own, &conf);
    sv_rebind_thread(&affinity);
    if (!launch->calibration)
        sv_close_sandbox(&own);
    if (status)
        return status;
    runtime.is_ours = true;
    runtime.unused_cores = share.unused_cores;
    runtime.unused_gpus = share.unused_gpus;
    return SERINV_OK;
}

#ifdef SERINV_WITH_CUDA
static void create_gpu_context(void *unused)
{
    (void)unused;
    runtime.gpu_context[starpu_worker_get_id()] =
        sv_cuda_context_create(starpu_cuda_get_local_stream());
}

static void destroy_gpu_context(void *unused)
{
    (void)unused;
    sv_cuda_context_destroy(runtime.gpu_context[starpu_worker_get_id()]);
}
#endif

static serinv_status prepare_workers(void)
{
    runtime.cpus = (int)starpu_cpu_worker_get_count();
#ifdef SERINV_WITH_CUDA
    runtime.gpus = (int)starpu_cuda_worker_get_count();
    if (runtime.gpus > 0)
        starpu_execute_on_each_worker(create_gpu_context, NULL, STARPU_CUDA);
#endif
    if (runtime.cpus + runtime.gpus == 0)
        return FAIL(SERINV_ERROR_RUNTIME, "StarPU has no worker that this build can use");
    for (int worker = 0; worker < (int)starpu_worker_get_count(); worker++) {
        if (runtime.gpus > 0 && starpu_worker_get_type(worker) == STARPU_CUDA_WORKER &&
            !runtime.gpu_context[worker])
            return FAIL(SERINV_ERROR_RUNTIME, "cuBLAS or cuSOLVER cannot start on a GPU");
        if (!(runtime.scratch[worker] = sv_allocate_pages(KERNEL_SCRATCH_BYTES)))
            return FAIL_MEMORY();
    }
    return sv_reserve_blas_buffers(runtime.cpus);
}

static void adopt_scheduler(void)
{
    const char *name = starpu_sched_ctx_get_sched_policy(0)->policy_name;
    snprintf(runtime.scheduler, sizeof runtime.scheduler, "%s", name ? name : "custom");
    runtime.least_priority = starpu_sched_get_min_priority();
    runtime.most_priority = starpu_sched_get_max_priority();
}

/* heteroprio saves what it has learnt, by default in the sandbox, and warns if that is gone. */
static void shut_down_starpu(void)
{
    struct saved_environment saved = {0};
    if (!strcmp(runtime.scheduler, "heteroprio") && !getenv("STARPU_HETEROPRIO_DATA_DIR") &&
        !getenv("STARPU_HETEROPRIO_DATA_FILE"))
        sv_override(&saved, "STARPU_HETEROPRIO_DATA_FILE", "/dev/null");
    starpu_shutdown();
    sv_restore_environment(&saved);
}

/* Workers must be awake. */
static void leave_starpu(void)
{
#ifdef SERINV_WITH_CUDA
    if (runtime.gpus > 0)
        starpu_execute_on_each_worker(destroy_gpu_context, NULL, STARPU_CUDA);
#endif
    if (runtime.is_ours)
        shut_down_starpu();
    for (int worker = 0; worker < STARPU_NMAXWORKERS; worker++)
        sv_free(runtime.scratch[worker]);
    sv_free(spare_scratch);
    spare_scratch = NULL;
    memset(&runtime, 0, sizeof runtime);
}

static serinv_status check_running(const struct launch *launch)
{
    const bool other_scheduler = launch->scheduler && *launch->scheduler &&
                                 strcmp(launch->scheduler, runtime.scheduler) != 0;
    if (other_scheduler ||
        (launch->workers >= 0 && smaller(launch->workers, STARPU_MAXCPUS) != runtime.cpus))
        return FAIL(SERINV_ERROR_STATE,
                    "StarPU already runs, with %d CPU workers and the scheduler %s", runtime.cpus,
                    runtime.scheduler);
    return SERINV_OK;
}

static serinv_status start(const struct launch *launch)
{
    struct saved_environment saved = {0};
    serinv_status status = sv_check_instruction_set();
    if (!status && !starpu_is_initialized())
        status = launch_starpu(launch, &saved);
    sv_restore_environment(&saved);
    if (status)
        return status;
    adopt_scheduler();
    if ((status = prepare_workers()) || (!runtime.is_ours && (status = check_running(launch)))) {
        leave_starpu();
        return status;
    }
    sv_load_rates(&runtime.rates, runtime.rates_origin);
    spare_scratch = sv_allocate_pages(KERNEL_SCRATCH_BYTES); /* optional */
    runtime.serial = ++starts;
    runtime.started = true;
    if (runtime.is_ours)
        sv_pause_idle_workers();
    return SERINV_OK;
}

static serinv_status start_alone(void)
{
    if (!runtime.started)
        sv_load_rates(&runtime.rates, runtime.rates_origin);
    runtime.started = true;
    return sv_reserve_blas_buffers(1);
}

serinv_status sv_start_runtime(const struct launch *launch)
{
    if (launch->refusal)
        return launch->refusal;
    if (starpu_is_initialized() && starpu_worker_get_id() >= 0)
        return FAIL(SERINV_ERROR_STATE,
                    "the library waits for tasks, so it cannot be used inside one");
    pthread_mutex_lock(&lock);
    const serinv_status status = runtime.is_forked ? start_alone()
                                 : runtime.started ? check_running(launch)
                                                   : start(launch);
    pthread_mutex_unlock(&lock);
    return status;
}

static void stop(void)
{
    if (runtime.is_ours)
        sv_resume_workers();
    if (stop_hook)
        stop_hook();
    if (runtime.started)
        leave_starpu();
}

serinv_status sv_stop_runtime(void)
{
    pthread_mutex_lock(&lock);
    const int alive = matrices;
    if (!alive && !runtime.is_forked)
        stop();
    pthread_mutex_unlock(&lock);
    return alive ? FAIL(SERINV_ERROR_STATE, "matrices are still alive (%d): destroy them first",
                        alive)
                 : SERINV_OK;
}

void sv_on_stop(void (*hook)(void))
{
    stop_hook = hook;
}

/* A spare is kept, since faulting in fresh pages would take a small call longer than its work. */
void *sv_borrow_scratch(void)
{
    return spare_scratch && !atomic_exchange(&is_spare_lent, true)
               ? spare_scratch
               : sv_allocate_pages(KERNEL_SCRATCH_BYTES);
}

void sv_return_scratch(void *scratch)
{
    if (scratch && scratch == spare_scratch)
        is_spare_lent = false;
    else
        sv_free(scratch);
}

void sv_count_matrix(int change)
{
    pthread_mutex_lock(&lock);
    matrices += change;
    pthread_mutex_unlock(&lock);
}

/* ---- Forks ---- */

static void before_fork(void)
{
    pthread_mutex_lock(&lock);
    sv_hold_activity();
}

static void after_fork_in_parent(void)
{
    sv_continue_activity();
    pthread_mutex_unlock(&lock);
}

/* StarPU's state is inherited without its threads, and can be neither used nor shut down. */
static void after_fork_in_child(void)
{
    if (starpu_is_initialized()) {
        runtime.is_forked = true;
        runtime.is_ours = false;
        runtime.cpus = 1;
        runtime.gpus = runtime.unused_cores = runtime.unused_gpus = 0;
        strcpy(runtime.scheduler, "none");
    }
    runtime.forks++;
    sv_forget_activity();
    pthread_mutex_unlock(&lock);
}

/* On loading, since the program may start StarPU and fork before its first call to us. */
__attribute__((constructor)) static void watch_forks(void)
{
    pthread_atfork(before_fork, after_fork_in_parent, after_fork_in_child);
}
