/* The entries of a file, in its own order: any triangle, with any duplicates. */
#ifndef SERINV_IO_READ_ENTRIES_H
#define SERINV_IO_READ_ENTRIES_H

#include "io/doubles.h"
#include "io/refusal.h"

/* Both indices of an entry share one word. */
enum { LARGEST_SIZE = INT32_MAX };
#define LARGEST_COUNT (INT64_C(1) << 53)

/* What a file says of the entries that it leaves out. */
enum symmetry { GENERAL, SYMMETRIC, HERMITIAN, SKEW_SYMMETRIC };

static inline double complex mirror_of(enum symmetry symmetry, double complex value)
{
    return symmetry == HERMITIAN ? conj(value) : symmetry == SKEW_SYMMETRIC ? -value : value;
}

struct entries {
    int64_t rows, cols;
    enum symmetry symmetry;
    bool is_complex;
    bool is_dense;   /* its zeros are no part of the pattern */
    bool is_open;    /* it gives no shape, so later rows and columns may be empty */
    int first_index; /* in messages, as the file's users count */

    int64_t count, room;
    int64_t *positions;
    double *values;
};

static inline int64_t position_of(int64_t row, int64_t col)
{
    return col << 32 | row;
}

static inline int64_t position_row(int64_t position)
{
    return position & UINT32_MAX;
}

static inline int64_t position_col(int64_t position)
{
    return position >> 32;
}

/* Makes room for `room` entries in all, if there is memory enough to sort them too. */
bool entries_reserve(struct entries *entries, const struct io_context *context, int64_t room);
bool entries_grow(struct entries *entries, const struct io_context *context);

/* For a file whose first imaginary part comes late. */
bool entries_make_complex(struct entries *entries, const struct io_context *context);

/* The most memory that reading `count` such entries into a matrix takes. */
double entries_peak_bytes(const struct entries *entries, int64_t count);

void entries_free(struct entries *entries);

static inline bool entries_add(struct entries *entries, const struct io_context *context,
                               int64_t row, int64_t col, double complex value)
{
    if (entries->count == entries->room && !entries_grow(entries, context))
        return false;
    entries->positions[entries->count] = position_of(row, col);
    scalar_set(entries->values, entries->is_complex, entries->count++, value);
    return true;
}

/* Checks a 0-based entry of a binary file, where no line number could name it, and adds it. */
bool entries_add_checked(struct entries *entries, const struct io_context *context, double row,
                         double col, double complex value);

void entries_report_overflow(const struct entries *entries, const struct io_context *context,
                             int64_t position);

#endif
