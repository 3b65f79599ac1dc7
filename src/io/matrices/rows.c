/* From a file to the rows of constraints or of linear combinations. */
#include <stdlib.h>

#include "io/read/readers.h"

enum { ROWS_AT_ONCE = 16 };

static bool list_array(const struct array *array, const struct io_context *context,
                       struct entries *entries)
{
    if (array->rank != 1 && array->rank != 2)
        return io_refuse(context, "%sa matrix has 1 or 2 dimensions, not %d", array->label,
                         array->rank);
    entries->rows = array->shape[0];
    entries->cols = array->rank == 2 ? array->shape[1] : 1;
    entries->is_complex = array->kind == 'c';
    if (larger(entries->rows, entries->cols) > LARGEST_SIZE)
        return io_refuse(context, "more than %d rows or columns", LARGEST_SIZE);
    const int64_t height = larger(ROWS_AT_ONCE, (1 << 16) / larger(entries->cols, 1));
    const struct panel room = {
        height, entries->cols, height, entries->is_complex,
        io_allocate(context, height * entries->cols, scalar_bytes(entries->is_complex))};
    bool ok = room.values != NULL;
    for (int64_t top = 0; ok && top < entries->rows; top += height) {
        const struct panel band = panel_part(&room, 0, 0, entries->rows - top, entries->cols);
        ok = view_read(view_from(view_of(array, 0), top, 0), context, &band);
        for (int64_t j = 0; ok && j < band.cols; j++)
            for (int64_t i = 0; ok && i < band.rows; i++)
                ok = panel_get(&band, i, j) == 0 ||
                     entries_add(entries, context, top + i, j, panel_get(&band, i, j));
    }
    free(room.values);
    return ok;
}

/* A file that calls itself symmetric may still list both triangles. */
static bool add_mirrors(struct entries *entries, const struct io_context *context)
{
    bool has_lower = false, has_upper = false;
    const int64_t count = entries->symmetry == GENERAL ? 0 : entries->count;
    for (int64_t k = 0; k < count; k++) {
        has_lower |= position_row(entries->positions[k]) > position_col(entries->positions[k]);
        has_upper |= position_row(entries->positions[k]) < position_col(entries->positions[k]);
    }
    if (has_lower && has_upper)
        return io_refuse(context, "is called symmetric, but has entries in both triangles");
    for (int64_t k = 0; k < count; k++) {
        const int64_t i = position_row(entries->positions[k]),
                      j = position_col(entries->positions[k]);
        const double complex value = scalar_get(entries->values, entries->is_complex, k);
        if (i != j && !entries_add(entries, context, j, i, mirror_of(entries->symmetry, value)))
            return false;
    }
    return true;
}

static bool take_entries(struct contents *contents, int64_t width, const struct io_context *context,
                         struct io_rows *rows)
{
    struct entries *entries = &contents->entries;
    if (entries->cols == 1 && entries->rows > 1 && entries->rows < width && !entries->is_open)
        return io_refuse(context, "is one column of %" PRId64 " rows, but needs %" PRId64 "%s",
                         entries->rows, width, contents->lost_row);
    const bool is_column = entries->cols == 1 && entries->rows == width && !entries->is_open;
    if (!is_column && (entries->is_open ? entries->cols > width : entries->cols != width))
        return io_refuse(context, "has %" PRId64 " columns, but the matrix has %" PRId64 "%s",
                         entries->cols, width,
                         entries->rows == width ? "; is it transposed?"
                         : entries->cols == 3   ? "; triplets need a heading, such as i,j,x"
                                                : "");
    if (entries->rows <= 0)
        return io_refuse(context, "has no rows");
    *rows = (struct io_rows){is_column ? 1 : entries->rows,
                             0,
                             entries->is_complex,
                             io_allocate(context, entries->count + 1, sizeof *rows->rows),
                             io_allocate(context, entries->count + 1, sizeof *rows->cols),
                             entries->values};
    entries->values = NULL;
    for (int64_t k = 0; rows->rows && rows->cols && k < entries->count; k++) {
        const double complex value = scalar_get(rows->values, rows->is_complex, k);
        if (value == 0)
            continue;
        const int64_t i = position_row(entries->positions[k]),
                      j = position_col(entries->positions[k]);
        rows->rows[rows->count] = (int32_t)(is_column ? 0 : i);
        rows->cols[rows->count] = (int32_t)(is_column ? i : j);
        scalar_set(rows->values, rows->is_complex, rows->count++, value);
    }
    return rows->rows && rows->cols;
}

bool io_read_rows(const char *path, int64_t width, int64_t memory_limit, struct io_rows *rows,
                  struct io_error *error)
{
    struct io_context context = {path, memory_limit, .error = error};
    struct contents contents;
    *rows = (struct io_rows){0};
    bool ok = contents_read(&contents, &context, WANTS_ROWS);
    if (ok && contents.kind == HOLDS_BLOCKS)
        ok = io_refuse(&context, "holds the blocks of a matrix, not rows");
    if (ok && contents.kind == HOLDS_ARRAY)
        ok = list_array(&contents.arrays[0], &context, &contents.entries);
    ok = ok && add_mirrors(&contents.entries, &context) &&
         take_entries(&contents, width, &context, rows);
    contents_free(&contents);
    if (!ok)
        io_free_rows(rows);
    return ok;
}

void io_free_rows(struct io_rows *rows)
{
    free(rows->rows);
    free(rows->cols);
    free(rows->values);
    *rows = (struct io_rows){0};
}
