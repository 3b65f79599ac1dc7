#include "io/read/entries.h"

#include <stdlib.h>

double entries_peak_bytes(const struct entries *entries, int64_t count)
{
    /* Sorting holds the values twice, and detecting the structure some words for each row. */
    enum { BYTES_PER_ROW = 24 };
    size_t bytes_per_entry = sizeof *entries->positions + 2 * scalar_bytes(entries->is_complex);
    return (double)count * (double)bytes_per_entry +
           (double)smaller(entries->rows, count) * BYTES_PER_ROW;
}

bool entries_reserve(struct entries *entries, const struct io_context *context, int64_t room)
{
    if (!io_afford(context, entries_peak_bytes(entries, room)))
        return false;
    int64_t *positions = io_resize(context, entries->positions, room, sizeof *positions);
    if (!positions)
        return false;
    entries->positions = positions;
    double *values = io_resize(context, entries->values, room, scalar_bytes(entries->is_complex));
    if (!values)
        return false;
    entries->values = values;
    entries->room = room;
    return true;
}

bool entries_grow(struct entries *entries, const struct io_context *context)
{
    /* Small steps keep the limit honest, and realloc moves large arrays without copying. */
    return entries_reserve(entries, context, entries->room + entries->room / 8 + 256);
}

bool entries_make_complex(struct entries *entries, const struct io_context *context)
{
    if (entries->is_complex)
        return true;
    entries->is_complex = true;
    if (!entries_reserve(entries, context, entries->room))
        return false;
    scalars_promote(entries->values, entries->count);
    return true;
}

bool entries_add_checked(struct entries *entries, const struct io_context *context, double row,
                         double col, double complex value)
{
    int first = entries->first_index;
    if (!scalar_is_whole(row, 0, entries->rows - 1) || !scalar_is_whole(col, 0, entries->cols - 1))
        return io_refuse(context,
                         "entry (%.15g, %.15g) lies outside the %" PRId64 " x %" PRId64 " matrix",
                         row + first, col + first, entries->rows, entries->cols);
    if (!scalar_is_finite(value))
        return io_refuse(context, "entry (%.0f, %.0f) is %s", row + first, col + first,
                         scalar_fault(value));
    return entries_add(entries, context, (int64_t)row, (int64_t)col, value);
}

void entries_report_overflow(const struct entries *entries, const struct io_context *context,
                             int64_t position)
{
    io_report(context, IO_BAD_INPUT,
              "the duplicates of entry (%" PRId64 ", %" PRId64 ") sum to infinity",
              position_row(position) + entries->first_index,
              position_col(position) + entries->first_index);
}

void entries_free(struct entries *entries)
{
    free(entries->positions);
    free(entries->values);
    entries->positions = NULL;
    entries->values = NULL;
}
