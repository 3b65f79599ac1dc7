#include "cli/steps/outputs.h"

#include <string.h>

#include "cli/display/complaint.h"
#include "cli/display/progress.h"

static bool same_file(const char *path, const char *other)
{
    return path && other && (strcmp(path, other) == 0 || io_same_file(path, other));
}

static bool paths_are_distinct(const struct arguments *args)
{
    const char *written[] = {args->output, args->plot, args->trace, args->save_order};
    for (size_t i = 0; i < sizeof written / sizeof *written; i++) {
        for (int j = 0; j < INPUT_COUNT; j++)
            if (same_file(written[i], arguments_inputs(args).paths[j]))
                return fail(EXIT_BAD_INPUT, "%s: the output would overwrite the input", written[i]);
        for (size_t j = 0; j < i; j++)
            if (same_file(written[i], written[j]))
                return fail(EXIT_BAD_INPUT, "%s: named for two outputs", written[i]);
    }
    return true;
}

static bool open_one(struct io_output **output, const char *path, struct io_error *error)
{
    *output = path ? io_open_output(path, error) : NULL;
    return *output || !path;
}

bool outputs_open(struct outputs *outputs, const struct arguments *args)
{
    if (!paths_are_distinct(args))
        return false;
    struct io_error error;
    bool ok = (!args->output || io_check_output_format(args->output, &error)) &&
              (!args->save_order || io_check_output_format(args->save_order, &error)) &&
              open_one(&outputs->order, args->save_order, &error) &&
              open_one(&outputs->result, args->output, &error) &&
              open_one(&outputs->plot, args->plot, &error) &&
              open_one(&outputs->trace, args->trace, &error);
    return ok || fail_io(&error);
}

static bool commit_one(struct io_output **output)
{
    struct io_error error;
    bool ok = !*output || io_commit(*output, &error);
    *output = NULL;
    return ok || fail_io(&error);
}

/* The result goes last, so that a run that fails never replaces it. */
bool outputs_commit(struct outputs *outputs)
{
    return commit_one(&outputs->trace) && commit_one(&outputs->plot) &&
           commit_one(&outputs->order) && commit_one(&outputs->result);
}

void outputs_abandon(struct outputs *outputs)
{
    io_abandon(outputs->result);
    io_abandon(outputs->plot);
    io_abandon(outputs->trace);
    io_abandon(outputs->order);
    *outputs = (struct outputs){0};
}

bool outputs_write_vectors(const struct outputs *outputs, const struct io_vectors *vectors)
{
    struct io_error error;
    progress_show("writing");
    return !outputs->result || io_write_vectors(outputs->result, vectors, &error) ||
           fail_io(&error);
}

bool outputs_write_matrix(const struct outputs *outputs, const struct io_matrix *matrix)
{
    struct io_error error;
    progress_show("writing");
    return !outputs->result || io_write_matrix(outputs->result, matrix, &error) || fail_io(&error);
}
