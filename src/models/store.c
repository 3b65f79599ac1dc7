/* Reads and writes the rates file. Times are whole attoseconds, so that no locale changes them. */
#include "models/store.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/error.h"
#include "base/integers.h"
#include "base/memory.h"
#include "kernels/sets.h"
#include "machine/machine.h"

#define SIGNATURE "starpu_serinv rates "
#define ATTOSECOND 1e-18

enum { FILE_BYTES = 32 << 10, LABEL_BYTES = 64, LATEST_VERSION = 2 };

/*
 * After the header and the runtime's line, a file has these sections: a line for each
 * implementation, type and operation, in that order. Those that it lacks are estimated.
 */
static const struct section {
    int version; /* the first to have it */
    int implementations;
    enum kernel_op first, last;
} sections[] = {
    {1, IMPLEMENTATION_COUNT, KERNEL_POTRF, KERNEL_ZERO},
    {2, ON_NATIVE + 1, KERNEL_FACTOR, KERNEL_BACKWARD},
    {2, IMPLEMENTATION_COUNT, KERNEL_GETRI, KERNEL_MIRROR},
};

struct line {
    char label[LABEL_BYTES];
    double *times[3];
};

static const char *variable(const char *name)
{
    const char *value = getenv(name);
    return value && *value ? value : NULL;
}

bool sv_model_directory(char *path)
{
    const char *directory = variable("STARPU_PERF_MODEL_DIR");
    if (directory)
        return snprintf(path, PATH_MAX, "%s", directory) < PATH_MAX;
    static const char *const homes[] = {"XDG_CACHE_HOME", "STARPU_HOME", "HOME"};
    for (int i = 0; !directory && i < COUNT_OF(homes); i++)
        directory = variable(homes[i]);
    return directory && sv_join_path(path, directory, ".starpu/sampling");
}

void sv_host_name(char *host)
{
    char own[HOST_BYTES] = "";
    gethostname(own, sizeof own - 1);
    own[strcspn(own, ".")] = '\0';
    const char *forced = variable("STARPU_HOSTNAME");
    snprintf(host, HOST_BYTES, "%s", forced ? forced : own);
}

bool sv_model_path(char *path, const char *kind)
{
    char directory[PATH_MAX], host[HOST_BYTES];
    sv_host_name(host);
    return sv_model_directory(directory) &&
           snprintf(path, PATH_MAX, "%s/serinv/%s.%s", directory, host, kind) < PATH_MAX;
}

/* The rates of a narrowed instruction set must not replace those of the processor's best. */
static bool own_rates_path(char *path)
{
    const struct instruction_set *set = sv_narrowed_instruction_set();
    char kind[LABEL_BYTES];
    snprintf(kind, sizeof kind, "%s%srates", set ? set->name : "", set ? "." : "");
    return sv_model_path(path, kind);
}

static struct line runtime_line(struct rates *rates)
{
    return (struct line){"runtime", {&rates->per_task, &rates->latency, &rates->per_byte}};
}

static int operation_count(const struct section *section)
{
    return (int)(section->last - section->first) + 1;
}

static int line_count(const struct section *section)
{
    return section->implementations * TYPE_COUNT * operation_count(section);
}

static struct line kernel_line(struct rates *rates, const struct section *section, int index)
{
    const int ops = operation_count(section), op = (int)section->first + index % ops,
              type = index / ops % TYPE_COUNT, on = index / ops / TYPE_COUNT;
    struct kernel_rate *rate = &rates->kernels[on][type][op];
    struct line line = {.times = {&rate->per_call, &rate->per_entry, &rate->per_flop}};
    snprintf(line.label, LABEL_BYTES, "%s %c%s", sv_implementation_name(on), "sdcz"[type],
             sv_operations[op].name);
    return line;
}

static bool skip(const char **text, const char *expected)
{
    const bool found = !strncmp(*text, expected, strlen(expected));
    *text += found ? strlen(expected) : 0;
    return found;
}

static bool parse_line(const char **text, struct line line)
{
    char *end;
    double sum = 0;
    if (!skip(text, line.label))
        return false;
    for (int i = 0; i < 3; i++, *text = end) {
        const double seconds = (double)strtoll(*text, &end, 10) * ATTOSECOND;
        if (end == *text || seconds < 0 || seconds > 1)
            return false;
        *line.times[i] = seconds;
        sum += seconds;
    }
    return sum > 0 && skip(text, "\n");
}

static bool parse_section(const char **text, struct rates *rates, const struct section *section,
                          int version)
{
    if (version < section->version) {
        sv_estimate_rates(rates, section->first, section->last);
        return true;
    }
    for (int i = 0; i < line_count(section); i++)
        if (!parse_line(text, kernel_line(rates, section, i)))
            return false;
    return true;
}

/* Returns what is wrong with the file, or NULL. */
static const char *parse(const char *text, struct rates *rates)
{
    char processor[256];
    sv_processor_name(processor, sizeof processor);
    const int version = skip(&text, SIGNATURE) && *text ? *text++ - '0' : 0;
    if (version < 1 || version > LATEST_VERSION || !skip(&text, "\nprocessor "))
        return "is damaged, or from a later version";
    /* Naming a host asks for that host's models, wherever they were made. */
    const bool foreign = !(skip(&text, processor) && *text == '\n') && !variable("STARPU_HOSTNAME");
    text += strcspn(text, "\n");
    bool whole = skip(&text, "\n") && parse_line(&text, runtime_line(rates));
    for (int s = 0; whole && s < COUNT_OF(sections); s++)
        whole = parse_section(&text, rates, &sections[s], version);
    return !whole ? "is damaged" : foreign ? "was measured on another processor" : NULL;
}

void sv_load_rates(struct rates *rates, char *origin)
{
    char path[PATH_MAX];
    size_t size;
    sv_default_rates(rates);
    if ((!own_rates_path(path) || access(path, F_OK)) && !sv_model_path(path, "rates")) {
        snprintf(origin, ORIGIN_BYTES, "no directory for models is set");
        return;
    }
    char *text = sv_read_file(path, &size);
    const char *fault = text                 ? parse(text, rates)
                        : access(path, F_OK) ? "is missing"
                                             : "is unreadable";
    sv_free(text);
    if (fault)
        sv_default_rates(rates);
    rates->calibrated = !fault;
    snprintf(origin, ORIGIN_BYTES, "%s%s%s", path, fault ? " " : "", fault ? fault : "");
}

/* Returns the text's new size. */
static int append_line(char text[FILE_BYTES], int size, struct line line)
{
    return size + snprintf(text + size, FILE_BYTES - size, "%s %lld %lld %lld\n", line.label,
                           llround(fmin(*line.times[0], 1) / ATTOSECOND),
                           llround(fmin(*line.times[1], 1) / ATTOSECOND),
                           llround(fmin(*line.times[2], 1) / ATTOSECOND));
}

serinv_status sv_store_rates(const struct rates *rates)
{
    char path[PATH_MAX] = "", text[FILE_BYTES], processor[256];
    struct rates stored = *rates;
    sv_processor_name(processor, sizeof processor);
    int size =
        snprintf(text, sizeof text, SIGNATURE "%d\nprocessor %s\n", LATEST_VERSION, processor);
    size = append_line(text, size, runtime_line(&stored));
    for (int s = 0; s < COUNT_OF(sections); s++)
        for (int i = 0; i < line_count(&sections[s]); i++)
            size = append_line(text, size, kernel_line(&stored, &sections[s], i));
    if (!own_rates_path(path))
        return FAIL(SERINV_ERROR_RUNTIME,
                    "no directory for models is set, or its name is too long");
    if (!sv_replace_file(path, text, size))
        return FAIL(SERINV_ERROR_RUNTIME, "cannot write the models to %s: %s", path,
                    strerror(errno));
    return SERINV_OK;
}
