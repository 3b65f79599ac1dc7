/* From a file to columns of a known length. */
#include <stdlib.h>

#include "io/read/readers.h"

/* A single row of the right length is taken for a column. */
static bool is_lying_down(const struct io_vectors *vectors, int64_t rows)
{
    return vectors->rows == 1 && vectors->cols == rows;
}

/* Leaves the shape that the file has. */
static bool allocate(struct io_vectors *vectors, int64_t rows, const char *lost_row,
                     const struct io_context *context)
{
    if (vectors->rows != rows && !is_lying_down(vectors, rows))
        return io_refuse(context, "has %" PRId64 " rows, but needs %" PRId64 "%s", vectors->rows,
                         rows, vectors->rows < rows ? lost_row : "");
    if (vectors->cols == 0)
        return io_refuse(context, "has no columns");
    vectors->values =
        io_allocate(context, vectors->rows * vectors->cols, scalar_bytes(vectors->is_complex));
    return vectors->values != NULL;
}

/* A first term is assigned, since adding it would lose the sign of a zero. */
static bool accumulate(const struct panel *panel, int64_t row, int64_t col, double complex term)
{
    double complex sum = panel_get(panel, row, col);
    sum = sum == 0 ? term : sum + term;
    panel_set(panel, row, col, sum);
    return scalar_is_finite(sum);
}

static bool from_entries(const struct contents *contents, int64_t rows,
                         const struct io_context *context, struct io_vectors *vectors)
{
    const struct entries *entries = &contents->entries;
    *vectors = (struct io_vectors){entries->rows, entries->cols, entries->is_complex, NULL};
    if (!allocate(vectors, rows, contents->lost_row, context))
        return false;
    struct panel panel = panel_of(vectors);
    for (int64_t k = 0; k < entries->count; k++) {
        int64_t row = position_row(entries->positions[k]);
        int64_t col = position_col(entries->positions[k]);
        if (!accumulate(&panel, row, col, scalar_get(entries->values, entries->is_complex, k))) {
            entries_report_overflow(entries, context, entries->positions[k]);
            return false;
        }
    }
    for (int64_t k = 0; k < entries->count && entries->symmetry != GENERAL; k++) {
        int64_t row = position_row(entries->positions[k]);
        int64_t col = position_col(entries->positions[k]);
        double complex value = panel_get(&panel, row, col);
        if (panel_get(&panel, col, row) == 0)
            panel_set(&panel, col, row, mirror_of(entries->symmetry, value));
    }
    return true;
}

static bool from_array(const struct array *array, int64_t rows, const struct io_context *context,
                       struct io_vectors *vectors)
{
    if (array->rank != 1 && array->rank != 2)
        return io_refuse(context, "%svectors have 1 or 2 dimensions, not %d", array->label,
                         array->rank);
    *vectors = (struct io_vectors){array->shape[0], array->rank == 2 ? array->shape[1] : 1,
                                   array->kind == 'c', NULL};
    if (!allocate(vectors, rows, "", context))
        return false;
    struct panel panel = panel_of(vectors);
    return view_read(view_of(array, 0), context, &panel);
}

static bool from_contents(const struct contents *contents, int64_t rows,
                          const struct io_context *context, struct io_vectors *vectors)
{
    if (contents->kind == HOLDS_BLOCKS)
        return io_refuse(context, "holds the blocks of a matrix, not vectors");
    return contents->kind == HOLDS_ARRAY ? from_array(&contents->arrays[0], rows, context, vectors)
                                         : from_entries(contents, rows, context, vectors);
}

bool io_read_vectors(const char *path, int64_t rows, int64_t memory_limit,
                     struct io_vectors *vectors, struct io_error *error)
{
    struct io_context context = {path, memory_limit, .error = error};
    struct contents contents;
    *vectors = (struct io_vectors){0};
    bool ok = contents_read(&contents, &context, rows) &&
              from_contents(&contents, rows, &context, vectors);
    contents_free(&contents);
    if (!ok) {
        free(vectors->values);
        *vectors = (struct io_vectors){0};
    } else if (is_lying_down(vectors, rows)) {
        vectors->rows = rows;
        vectors->cols = 1;
    }
    return ok;
}
