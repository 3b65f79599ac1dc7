/* Finds the workers, rates and memory that a plan is made for. */
#include "planner/candidate.h"

#include <string.h>

#include "mpi/channel.h"
#include "runtime/runtime.h"

static void survey_this_rank(const struct brief *brief, struct survey *survey)
{
    const struct runtime *runtime = sv_runtime();
    struct workload *workload = &survey->workload;
    if (runtime->started) {
        survey->rates = runtime->rates;
        workload->cpus = runtime->cpus;
        workload->gpus = runtime->gpus;
    } else {
        char origin[ORIGIN_BYTES];
        const struct share share = sv_share_machine(NO_NEIGHBOURS, -1);
        sv_load_rates(&survey->rates, origin);
        workload->cpus = (int)larger(share.cpus, !share.gpus);
        workload->gpus = share.gpus;
    }
    survey->threads = (int)larger(workload->cpus, 1);
    if (brief->workers > 0)
        workload->cpus = (int)brief->workers;
    workload->type = brief->type;
    workload->inverts = brief->goal >= SERINV_GOAL_DIAGONAL;
    workload->cpu_kernels = brief->cpu_kernels;
}

static double speed_of(const struct survey *survey)
{
    const struct kernel_call typical = {.op = KERNEL_GEMM, .m = 384, .n = 384, .k = 384};
    const struct workload *w = &survey->workload;
    return w->cpus / sv_kernel_seconds(survey->rates.kernels[w->cpu_kernels][w->type], &typical) +
           w->gpus / sv_kernel_seconds(survey->rates.kernels[ON_CUDA][w->type], &typical);
}

static double memory_limit(const struct brief *brief)
{
    double limit = brief->memory;
    if (limit < 0)
        limit = brief->is_hypothetical || brief->in_arrays
                    ? 0x1p62
                    : (double)sv_free_memory(brief->channel->ranks_on_node, sv_runtime()->started);
    limit = -limit;
    sv_reduce(brief->channel, REDUCE_MAX, &limit, 1);
    return -limit;
}

void sv_survey(const struct brief *brief, struct survey *survey, double *speeds)
{
    struct channel *channel = brief->channel;
    memset(survey, 0, sizeof *survey);
    survey_this_rank(brief, survey);
    const int threads = survey->threads;
    speeds[channel->rank] = speed_of(survey);
    sv_reduce(channel, REDUCE_SUM, speeds, channel->ranks);
    sv_broadcast(channel, survey, sizeof *survey);
    survey->workload.method = brief->method;
    survey->workload.rates = &survey->rates;
    survey->threads = threads;
    survey->memory = memory_limit(brief);
}
