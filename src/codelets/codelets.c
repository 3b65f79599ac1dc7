#include "codelets/codelets.h"

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/memory.h"
#include "codelets/tracker.h"
#include "runtime/runtime.h"

static struct starpu_codelet codelets[OP_COUNT];
static struct starpu_perfmodel models[OP_COUNT];

static void begin_task(struct task *task, void *interfaces[])
{
    for (int buffer = 0; !task->is_convoyed && buffer < task->buffers; buffer++)
        task->memory[buffer] = (void *)STARPU_VECTOR_GET_PTR(interfaces[buffer]);
    task->worker = starpu_worker_get_id();
    task->start = starpu_timing_now();
}

static void run_on_host(void *interfaces[], void *argument)
{
    struct task *task = argument;
    begin_task(task, interfaces);
    void *scratch = sv_runtime()->scratch[task->worker];
    sv_execute_on_cpu(task, scratch);
    for (struct task *member = task->next; member; member = member->next) {
        member->worker = task->worker;
        sv_execute_on_cpu(member, scratch);
    }
    task->end = starpu_timing_now();
}

/* StarPU waits for the kernel's stream before the task counts as done. */
static void run_on_gpu(void *interfaces[], void *argument)
{
    struct task *task = argument;
    begin_task(task, interfaces);
    sv_launch_on_gpu(task, sv_runtime()->gpu_context[task->worker]);
}

static void finish_task(void *argument)
{
    struct task *task = argument;
    if (task->on_gpu)
        sv_conclude_on_gpu(task);
    /* A GPU's work ends only now, and a simulated task has not run at all. */
    if (task->end == 0)
        task->end = starpu_timing_now();
    if (task->start == 0)
        task->start = task->end;
    for (struct task *member; (member = task->next); sv_free(member))
        task->next = member->next;
    sv_close_task(task);
}

/* In microseconds. */
static double expected_length(struct starpu_task *submitted, struct starpu_perfmodel_arch *arch,
                              unsigned variant)
{
    (void)variant;
    const struct task *task = submitted->cl_arg;
    const struct rates *rates = &sv_runtime()->rates;
    const bool on_gpu =
        arch->devices[0].type == STARPU_CUDA_WORKER && has_trait(task->operation.op, ON_GPU);
    const struct kernel_rate *rate =
        rates->kernels[on_gpu ? ON_CUDA : task->cpu_kernels][task->host->plan->type];
    double seconds = rates->per_task;
    for (const struct task *member = task; member; member = member->next)
        seconds += member->operation.op == HOST_BUNDLE
                       ? member->cost.seconds
                       : operation_seconds(rate, &member->operation);
    return 1e6 * seconds;
}

static void describe_codelets(void)
{
    static char symbols[OP_COUNT][32];
    static int on_host[MAX_BUFFERS];
    const struct runtime *runtime = sv_runtime();
    for (int id = 0; id < OP_COUNT; id++) {
        snprintf(symbols[id], sizeof symbols[id], "serinv_%s", sv_operations[id].name);
        models[id] = (struct starpu_perfmodel){
            .type = STARPU_PER_ARCH, .arch_cost_function = expected_length, .symbol = symbols[id]};
        struct starpu_codelet *codelet = &codelets[id];
        *codelet = (struct starpu_codelet){.where = STARPU_CPU,
                                           .cpu_funcs = {run_on_host},
                                           .nbuffers = STARPU_VARIABLE_NBUFFERS,
                                           .model = &models[id],
                                           .name = sv_operations[id].name};
        if (runtime->gpus > 0 && has_trait(id, ON_GPU)) {
            codelet->where |= STARPU_CUDA;
            codelet->cuda_funcs[0] = run_on_gpu;
            codelet->cuda_flags[0] = STARPU_CUDA_ASYNC;
        } else if (runtime->cpus == 0) {
            /* The thread that drives a GPU does the host's work, in the host's memory. */
            codelet->where = STARPU_CUDA;
            codelet->cpu_funcs[0] = NULL;
            codelet->cuda_funcs[0] = run_on_host;
            codelet->specific_nodes = 1;
            codelet->dyn_nodes = on_host;
            for (int buffer = 0; buffer < MAX_BUFFERS; buffer++)
                on_host[buffer] = STARPU_MAIN_RAM;
        }
    }
}

void sv_prepare_codelets(void)
{
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    static unsigned prepared;
    if (sv_runtime()->is_forked)
        return;
    pthread_mutex_lock(&lock);
    if (prepared != sv_runtime()->serial)
        describe_codelets();
    prepared = sv_runtime()->serial;
    pthread_mutex_unlock(&lock);
}

void sv_run_task(struct task *task, void *scratch)
{
    sv_open_task(task->tracker);
    task->start = starpu_timing_now();
    sv_execute_on_cpu(task, scratch);
    finish_task(task);
}

/* Some policies abort on a priority outside their range. */
static int scheduler_priority(enum priority priority)
{
    const struct runtime *runtime = sv_runtime();
    const int64_t lowest = larger(runtime->least_priority,
                                  smaller(0, (int64_t)runtime->most_priority - PRIORITY_CRITICAL));
    const int64_t span = smaller(PRIORITY_CRITICAL, runtime->most_priority - lowest);
    return (int)(lowest + priority * span / PRIORITY_CRITICAL);
}

/* StarPU frees the arrays of a task that has more buffers than it has room for. */
static bool attach_buffers(struct starpu_task *task, int count, const starpu_data_handle_t *handles,
                           const int *modes)
{
    if (count > STARPU_NMAXBUFS) {
        task->dyn_handles = malloc(count * sizeof(starpu_data_handle_t));
        task->dyn_modes = malloc(count * sizeof *task->dyn_modes);
        if (!task->dyn_handles || !task->dyn_modes)
            return false;
    }
    task->nbuffers = count;
    for (int buffer = 0; buffer < count; buffer++) {
        (task->dyn_handles ? task->dyn_handles : task->handles)[buffer] = handles[buffer];
        (task->dyn_modes ? task->dyn_modes : task->modes)[buffer] = modes[buffer];
    }
    return true;
}

void sv_submit_task(struct task *task, enum priority priority, int count,
                    const starpu_data_handle_t *handles, const int *modes)
{
    sv_open_task(task->tracker);
    struct starpu_task *submitted = starpu_task_create();
    submitted->cl = &codelets[task->operation.op];
    submitted->cl_arg = submitted->callback_arg = task;
    submitted->callback_func = finish_task;
    submitted->flops = task->cost.flops;
    submitted->priority = scheduler_priority(priority);
    const bool has_buffers = attach_buffers(submitted, count, handles, modes);
    if (!has_buffers || starpu_task_submit(submitted) != 0) {
        FAIL_ALL_TASKS(task->host, has_buffers ? SERINV_ERROR_RUNTIME : SERINV_ERROR_MEMORY,
                       has_buffers ? "StarPU has no worker for a %s task"
                                   : "out of memory for a %s task",
                       submitted->cl->name);
        submitted->destroy = 0;
        starpu_task_destroy(submitted);
        finish_task(task);
    }
}

void sv_submit_gate(starpu_data_handle_t handle, starpu_data_handle_t gate)
{
    static struct starpu_codelet nothing = {
        .where = STARPU_NOWHERE, .nbuffers = 2, .modes = {STARPU_W, STARPU_R}, .name = "gate"};
    /* A gate only delays an access, so a failure to submit it is harmless. */
    starpu_task_insert(&nothing, STARPU_W, handle, STARPU_R, gate, 0);
}
