/* Finds the workers, rates and memory that a plan is made for. */
#include "planner/candidate.h"

#include <string.h>

#include "mpi/channel.h"
#include "runtime/runtime.h"

static void describe_this_rank(const struct problem *problem, struct resources *resources)
{
    const struct runtime *runtime = sv_runtime();
    struct target *target = &resources->target;
    if (runtime->started) {
        resources->rates = runtime->rates;
        target->cpus = runtime->cpus;
        target->gpus = runtime->gpus;
    } else {
        char origin[ORIGIN_BYTES];
        const struct share share = sv_share_machine(NO_NEIGHBOURS, -1);
        sv_load_rates(&resources->rates, origin);
        target->cpus = (int)larger(share.cpus, !share.gpus);
        target->gpus = share.gpus;
    }
    resources->threads = (int)larger(target->cpus, 1);
    if (problem->workers > 0)
        target->cpus = (int)problem->workers;
    target->type = problem->type;
    target->inverts = problem->goal >= SERINV_GOAL_DIAGONAL;
    target->cpu_kernels = problem->cpu_kernels;
}

static double speed_of(const struct resources *resources)
{
    const struct kernel_call typical = {.op = KERNEL_GEMM, .m = 384, .n = 384, .k = 384};
    const struct target *target = &resources->target;
    return target->cpus /
               sv_kernel_seconds(resources->rates.kernels[target->cpu_kernels][target->type],
                                 &typical) +
           target->gpus /
               sv_kernel_seconds(resources->rates.kernels[ON_CUDA][target->type], &typical);
}

static double memory_limit(const struct problem *problem)
{
    double limit = problem->memory;
    if (limit < 0)
        limit =
            problem->is_hypothetical || problem->in_arrays
                ? 0x1p62
                : (double)sv_free_memory(problem->channel->ranks_on_node, sv_runtime()->started);
    limit = -limit;
    sv_reduce(problem->channel, REDUCE_MAX, &limit, 1);
    return -limit;
}

void sv_find_resources(const struct problem *problem, struct resources *resources, double *speeds)
{
    struct channel *channel = problem->channel;
    memset(resources, 0, sizeof *resources);
    describe_this_rank(problem, resources);
    const int threads = resources->threads;
    speeds[channel->rank] = speed_of(resources);
    sv_reduce(channel, REDUCE_SUM, speeds, channel->ranks);
    sv_broadcast(channel, resources, sizeof *resources);
    resources->target.method = problem->method;
    resources->target.rates = &resources->rates;
    resources->threads = threads;
    resources->memory = memory_limit(problem);
}
