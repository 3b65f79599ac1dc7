#include "cli/process/footprint.h"

#include <malloc.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "cli/display/complaint.h"
#include "cli/display/phrases.h"
#include "cli/process/ranks.h"

#define MIB 0x1p20

/* The resident size differs a little between runs. Rounding it up keeps plans repeatable. */
#define GRAIN (4 * MIB)

/* Code and stacks that are first touched after planning, and the buffers of output files. */
#define ALLOWANCE (12 * MIB)

/* Even under a lower cap this much input is read, so that the refusal knows the full need. */
#define ALWAYS_READ (1024 * MIB)

static double process_status(const char *field)
{
    FILE *status = fopen("/proc/self/status", "r");
    if (!status)
        return 0;
    double kibibytes = 0;
    for (char line[256]; fgets(line, sizeof line, status);)
        if (strncmp(line, field, strlen(field)) == 0)
            kibibytes = strtod(line + strlen(field), NULL);
    fclose(status);
    return 1024 * kibibytes;
}

static double installed(void)
{
    return (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
}

void memory_give_back(void)
{
#ifdef __GLIBC__
    malloc_trim(0);
#endif
}

double memory_peak(void)
{
    return process_status("VmHWM:");
}

double memory_of_program(double upcoming)
{
    return ranks_max(GRAIN * ceil(process_status("VmRSS:") / GRAIN) + ALLOWANCE + upcoming);
}

int64_t memory_for_input(const struct arguments *args)
{
    double cap = args->memory == SERINV_AUTO ? INFINITY : fmax((double)args->memory, ALWAYS_READ);
    return (int64_t)fmin(cap, installed());
}

bool memory_exists(double bytes, const char *subject)
{
    return bytes <= installed() ||
           fail(EXIT_NO_RESOURCE, "%s: not enough memory: this needs %s, and the machine has %s",
                subject, text_bytes(bytes).text, text_bytes(installed()).text);
}

double memory_asked_by_library(void)
{
    static const char marker[] = "at least ";
    double bytes = 0;
    for (const char *at = serinv_error_message(); (at = strstr(at, marker)); at++)
        bytes = strtod(at + strlen(marker), NULL);
    return bytes;
}

bool memory_refuse(const struct arguments *args, double needed, bool is_estimate)
{
    const char *note = is_estimate ? ", by an estimate from its largest front" : "";
    if (args->memory == SERINV_AUTO)
        return fail(EXIT_NO_RESOURCE, "%s: not enough free memory: this needs at least %s%s",
                    args->input, text_bytes(needed).text, note);
    /* One grain more, in case the next run's resident size rounds the other way. */
    return fail(EXIT_NO_RESOURCE,
                "%s: a cap of %s is too small: this needs at least --memory %.0fM%s", args->input,
                text_bytes((double)args->memory).text, ceil((needed + GRAIN) / MIB), note);
}
