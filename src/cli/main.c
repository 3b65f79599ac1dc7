/* starpu_serinv: parses the command line, runs one command, and reports from the root rank. */
#include <errno.h>
#include <string.h>

#include "cli/checks/check.h"
#include "cli/commands/commands.h"
#include "cli/display/phrases.h"
#include "cli/display/report.h"
#include "cli/display/summary.h"

static const struct command *const commands[] = {
    &command_invert, &command_logdet,  &command_solve, &command_sample,    &command_quadratic,
    &command_info,   &command_convert, &command_bench, &command_calibrate, NULL,
};

static void print_report(const struct arguments *args, json_t *report)
{
    if (args->json) {
        json_dumpf(report, stdout, JSON_INDENT(2));
        putchar('\n');
    } else if (!args->quiet) {
        summary_print(report);
    }
}

/* Of a job that failed, only a failed check is worth reporting. Scripts also get the reason. */
static void print_failed_report(const struct arguments *args, json_t *report)
{
    const struct failure *failure = recorded_failure();
    bool check_failed = json_is_false(json_object_get(report, "passed"));
    if (!check_failed)
        json_object_clear(report);
    report_text(report, "error", failure->message);
    report_integer(report, "exit_code", failure->code);
    if (check_failed || args->json)
        print_report(args, report);
}

static bool run_command(const struct arguments *args)
{
    struct job job;
    bool ok = job_open(&job, args) && args->command->run(&job) && job_finish(&job);
    if (!ok)
        check_explain_refusal(&job);
    job_close(&job);
    if (ranks_is_root())
        (ok ? print_report : print_failed_report)(args, job.report);
    json_decref(job.report);
    return ok;
}

static bool run(const struct arguments *args)
{
    if (!args->help && !args->version)
        return run_command(args);
    if (ranks_is_root() && args->help)
        arguments_print_help(commands);
    else if (ranks_is_root())
        printf(PROGRAM_NAME " %s\n", serinv_version());
    return true;
}

static bool flush_standard_output(void)
{
    return (fflush(stdout) == 0 && !ferror(stdout)) ||
           fail(EXIT_NO_RESOURCE, "cannot write to standard output: %s", strerror(errno));
}

int main(int argc, char **argv)
{
    struct arguments args;
    bool ok = ranks_start(&argc, &argv) &&
              ranks_agree(arguments_parse(argc, argv, commands, &args)) && run(&args);
    ok = ranks_agree(flush_standard_output() && ok);
    if (!ok && ranks_is_root())
        fprintf(stderr, PROGRAM_NAME ": %s\n", text_printable(recorded_failure()->message).text);
    ranks_stop();
    return (int)recorded_failure()->code;
}
