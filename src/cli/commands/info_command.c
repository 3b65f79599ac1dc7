/* info: the structure, the plan and its cost, here or on a cluster, without computing. */
#include <string.h>

#include "cli/commands/commands.h"
#include "cli/display/report.h"
#include "cli/plots/plots.h"
#include "cli/process/workers.h"
#include "cli/steps/inverse.h"
#include "cli/steps/planning.h"

static bool info(struct job *job)
{
    const struct arguments *args = job->args;
    /* The runtime knows the models. --cores may describe another machine: it is the plan's. */
    if (!runtime_start(args->scheduler, SERINV_AUTO) || !job_read(job) ||
        !runtime_report(job->report))
        return false;
    if (args->cores != SERINV_AUTO)
        report_integer(report_section(job->report, "workers"), "cpu", args->cores);

    struct needs needs = needs_of_inverting(job, args->select);
    needs.is_hypothetical = true;
    struct io_output *plot = job->outputs.plot;
    if (!plan_job(job, &needs))
        return false;
    const bool is_chain = strcmp(report_string(job->report, "order"), "chain") == 0;
    return ranks_agree(!plot || (is_chain ? plot_tiles : plot_tree)(io_output_stream(plot),
                                                                    job->plan, job->report));
}

const struct command command_info = {
    .name = "info",
    .help = "structure, plan, flops, memory and predicted time",
    .accepts = ARG_INPUT | ARG_SELECT | ARG_RANKS | ARG_PLOT | ARG_MODEL | ARG_GENERAL | ARG_PLAN,
    .run = info,
};
