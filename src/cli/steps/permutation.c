#include "cli/steps/permutation.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

#include "cli/process/footprint.h"

/* Checked here, so that a message names the file and counts as it does. `rows` is zero. */
static bool list_rows(const char *path, const struct io_vectors *file, int64_t *rows)
{
    if (file->cols != 1 || file->is_complex)
        return fail(EXIT_BAD_INPUT, "%s: a permutation is one column of whole numbers", path);
    int64_t base = 1;
    for (int64_t at = 0; at < file->rows; at++)
        base &= file->values[at] != 0;
    for (int64_t at = 0; at < file->rows; at++) { /* at first, `rows` has where each was seen */
        const double value = file->values[at], row = value - (double)base;
        if (value != floor(value) || row < 0 || row >= (double)file->rows)
            return fail(EXIT_BAD_INPUT,
                        "%s: entry %" PRId64 " is %.15g, which is not a row from %" PRId64
                        " to %" PRId64,
                        path, at + 1, value, base, file->rows - 1 + base);
        if (rows[(int64_t)row])
            return fail(EXIT_BAD_INPUT, "%s: entries %" PRId64 " and %" PRId64 " are both %.0f",
                        path, rows[(int64_t)row], at + 1, value);
        rows[(int64_t)row] = at + 1;
    }
    for (int64_t at = 0; at < file->rows; at++)
        rows[at] = (int64_t)file->values[at] - base;
    return true;
}

bool permutation_read(const struct job *job, serinv_options *options)
{
    const char *path = job->args->permutation;
    const int64_t size = job->source.matrix.structure.size;
    struct io_vectors file;
    struct io_error error;
    if (!path)
        return true;
    if (!io_read_vectors(path, size, memory_for_input(job->args), &file, &error))
        return fail_io(&error);
    int64_t *rows = allocate(size, sizeof *rows, "the permutation");
    const bool ok = rows && list_rows(path, &file, rows) &&
                    library_ok(serinv_options_set_permutation(options, size, rows), NULL);
    free(rows);
    free(file.values);
    return ok;
}

bool permutation_save(const struct job *job)
{
    const int64_t size = job->source.matrix.structure.size;
    if (!job->outputs.order)
        return true;
    int64_t *rows = allocate(size, sizeof *rows, "the order");
    double *values = rows ? allocate(size, sizeof *values, "the order") : NULL;
    bool ok = values && library_ok(serinv_plan_get_permutation(job->plan, rows), NULL);
    for (int64_t at = 0; ok && at < size; at++)
        values[at] = (double)rows[at] + 1;
    struct io_error error;
    ok = ok && (io_write_vectors(job->outputs.order, &(struct io_vectors){size, 1, false, values},
                                 &error) ||
                fail_io(&error));
    free(rows);
    free(values);
    return ok;
}
