/* R-INLA's binary matrix: the length of the header, its eight 32-bit integers, then the entries. */
#include <stdlib.h>
#include <string.h>

#include "io/files/bytes.h"
#include "io/read/readers.h"

enum field { REVISION, COUNT, ROWS, COLS, IS_SPARSE, IS_DOUBLE, SHAPE, BY_COLUMNS, FIELDS };
enum { SHAPE_GENERAL, SHAPE_SYMMETRIC, SHAPE_DIAGONAL };

static bool recognises(const struct input *input)
{
    return input_starts_with(input, "\10\0\0\0", 4);
}

static bool next_number(struct input *input, bool is_double, double *number)
{
    const char *bytes = input_take(input, is_double ? sizeof(double) : sizeof(int32_t));
    if (!bytes)
        return input->has_failed ? false : io_refuse(&input->context, "is truncated");
    if (is_double) {
        uint64_t bits = bytes_load(bytes, sizeof bits, false);
        memcpy(number, &bits, sizeof bits);
    } else {
        *number = (int32_t)bytes_load(bytes, sizeof(int32_t), false);
    }
    return true;
}

static bool read_header(struct input *input, int64_t header[FIELDS])
{
    static const struct {
        const char *name;
        int32_t largest;
    } fields[FIELDS] = {{"version", INT32_MAX},
                        {"number of entries", INT32_MAX},
                        {"number of rows", INT32_MAX},
                        {"number of columns", INT32_MAX},
                        {"data type", 1},
                        {"value type", 1},
                        {"matrix type", SHAPE_DIAGONAL},
                        {"storage type", 1}};
    input_take(input, sizeof(int32_t));
    for (enum field k = 0; k < FIELDS; k++) {
        double number;
        if (!next_number(input, false, &number))
            return false;
        if (number < 0 || number > fields[k].largest)
            return io_refuse(&input->context, "the %s in the R-INLA header is %.0f", fields[k].name,
                             number);
        header[k] = (int64_t)number;
    }
    if ((!header[IS_SPARSE] && header[COUNT] != header[ROWS] * header[COLS]) ||
        (header[SHAPE] == SHAPE_SYMMETRIC && header[ROWS] != header[COLS]))
        return io_refuse(&input->context,
                         "the R-INLA header does not suit a %" PRId64 " x %" PRId64 " matrix",
                         header[ROWS], header[COLS]);
    return true;
}

/* All the rows and then all the columns, which wait in the slots of their entries. */
static bool read_index_arrays(struct input *input, struct entries *entries, int64_t count)
{
    for (int64_t k = 0; k < 2 * count; k++) {
        double index;
        if (!next_number(input, false, &index))
            return false;
        if (k < count)
            entries->positions[k] = (int64_t)index;
        else
            entries->values[k - count] = index;
    }
    return true;
}

static bool next_place(struct input *input, const int64_t header[FIELDS],
                       const struct entries *entries, double *row, double *col)
{
    int64_t k = entries->count;
    if (!header[IS_SPARSE]) {
        lldiv_t place = lldiv(k, header[BY_COLUMNS] ? entries->rows : entries->cols);
        *row = (double)(header[BY_COLUMNS] ? place.rem : place.quot);
        *col = (double)(header[BY_COLUMNS] ? place.quot : place.rem);
        return true;
    }
    if (!header[BY_COLUMNS])
        return next_number(input, false, row) && next_number(input, false, col);
    *row = (double)entries->positions[k];
    *col = entries->values[k];
    return true;
}

/* R-INLA writes a vector as a diagonal matrix. */
static bool take_diagonal(const struct io_context *context, struct entries *entries)
{
    for (int64_t k = 0; k < entries->count; k++) {
        int64_t row = position_row(entries->positions[k]),
                col = position_col(entries->positions[k]);
        if (row != col)
            return io_refuse(context, "a diagonal matrix has the entry (%" PRId64 ", %" PRId64 ")",
                             row, col);
        entries->positions[k] = position_of(row, 0);
    }
    entries->cols = 1;
    return true;
}

static bool read_inla(struct input *input, struct contents *contents)
{
    int64_t header[FIELDS];
    if (!read_header(input, header))
        return false;
    struct entries *entries = &contents->entries;
    *entries = (struct entries){.rows = header[ROWS],
                                .cols = header[COLS],
                                .symmetry = header[SHAPE] == SHAPE_SYMMETRIC ? SYMMETRIC : GENERAL,
                                .is_dense = !header[IS_SPARSE]};
    int entry_bytes = (header[IS_SPARSE] ? 8 : 0) + (header[IS_DOUBLE] ? 8 : 4);
    if (!input_can_hold(input, header[COUNT], entry_bytes) ||
        !entries_reserve(entries, &input->context, header[COUNT]))
        return false;
    if (header[IS_SPARSE] && header[BY_COLUMNS] &&
        !read_index_arrays(input, entries, header[COUNT]))
        return false;
    while (entries->count < header[COUNT]) {
        double row, col, value;
        if (!next_place(input, header, entries, &row, &col) ||
            !next_number(input, header[IS_DOUBLE], &value) ||
            !entries_add_checked(entries, &input->context, row, col, value))
            return false;
    }
    if (input_take(input, 1))
        return io_refuse(&input->context,
                         "more entries than the %" PRId64 " that the header announces",
                         header[COUNT]);
    bool is_vector =
        header[IS_SPARSE] && header[SHAPE] == SHAPE_DIAGONAL && contents->vector_rows > 0;
    return !input->has_failed && (!is_vector || take_diagonal(&input->context, entries));
}

const struct reader inla_reader = {"inla", recognises, read_inla};
