/* Works in the entries' own arrays, in linear time: a sorted file is never copied. */
#include "io/matrices/compress.h"

#include <stdlib.h>
#include <string.h>

#include "io/matrices/hermitian.h"
#include "io/matrices/mirrors.h"

/* Set in the position of an entry that was folded down from the upper triangle. */
#define FOLDED (INT64_C(1) << 31)

struct compression {
    struct entries *entries;
    const struct io_context *context;
    double *diagonal;
    bool has_lower, has_upper; /* non-zeros on either side of the diagonal */
    bool is_sorted;
    struct mirror_pair worst;
};

static int64_t folded_row(int64_t position)
{
    return position_row(position & ~FOLDED);
}

/* Moves every entry into the lower triangle, and sums the first `rows` of the diagonal. */
static void fold(struct compression *work, int64_t rows)
{
    struct entries *entries = work->entries;
    int64_t previous = 0;
    work->is_sorted = true;
    for (int64_t k = 0; k < entries->count; k++) {
        int64_t position = entries->positions[k];
        int64_t row = position_row(position), col = position_col(position);
        double complex value = scalar_get(entries->values, entries->is_complex, k);
        if (row < col) {
            position = position_of(col, row);
            entries->positions[k] = position | FOLDED;
            work->has_upper |= value != 0;
        } else if (row > col) {
            work->has_lower |= value != 0;
        } else if (row < rows) {
            work->diagonal[row] += creal(value);
        }
        work->is_sorted &= position >= previous;
        previous = position;
    }
}

/* Stable counting sort of one array, by a key of the positions. Frees the array if it succeeds. */
static void *sorted_by(const struct compression *work, int64_t (*key)(int64_t), int64_t *next,
                       void *array, size_t size)
{
    const struct entries *entries = work->entries;
    char *sorted = io_allocate(work->context, entries->count, size);
    if (!sorted)
        return NULL;
    memset(next, 0, (entries->rows + 1) * sizeof *next);
    for (int64_t k = 0; k < entries->count; k++)
        next[key(entries->positions[k]) + 1]++;
    for (int64_t row = 0; row < entries->rows; row++)
        next[row + 1] += next[row];
    for (int64_t k = 0; k < entries->count; k++)
        memcpy(sorted + size * next[key(entries->positions[k])]++, (char *)array + size * k, size);
    free(array);
    return sorted;
}

/* One array at a time, to keep the peak low. */
static bool sort_by(const struct compression *work, int64_t (*key)(int64_t), int64_t *scratch)
{
    struct entries *entries = work->entries;
    double *values =
        sorted_by(work, key, scratch, entries->values, scalar_bytes(entries->is_complex));
    if (!values)
        return false;
    entries->values = values;
    int64_t *positions = sorted_by(work, key, scratch, entries->positions, sizeof *positions);
    if (!positions)
        return false;
    entries->positions = positions;
    return true;
}

/* The value below the diagonal, given the sums that the file listed on either side of it. */
static double complex reconcile(struct compression *work, int64_t row, int64_t col,
                                const double complex sum[2], const bool listed[2])
{
    const struct entries *entries = work->entries;
    bool is_two_sided = work->has_lower && work->has_upper &&
                        (entries->symmetry == GENERAL || (listed[0] && listed[1]));
    double complex lower = sum[0], upper = sum[1];
    if (row == col) {
        upper = lower;
    } else if (!is_two_sided) {
        bool conjugates = entries->symmetry != SYMMETRIC;
        if (lower == 0 && listed[1])
            lower = conjugates ? conj(upper) : upper;
        upper = conjugates ? conj(lower) : lower;
    }
    if (lower != conj(upper)) {
        int first = entries->first_index;
        struct mirror_pair pair = {row + first, col + first, lower, upper, 0};
        hermitian_compare(&work->worst, pair, work->diagonal[row], work->diagonal[col]);
    }
    return row == col ? creal(lower) : hermitian_mean(lower, upper);
}

/* Sums the entries at the position of entry `*next`, and moves `*next` past them. */
static bool combine(struct compression *work, int64_t *next, double complex *value)
{
    const struct entries *entries = work->entries;
    int64_t k = *next, position = entries->positions[k] & ~FOLDED;
    double complex sum[2] = {0, 0};
    bool listed[2] = {false, false};
    for (; k < entries->count && (entries->positions[k] & ~FOLDED) == position; k++) {
        bool side = entries->positions[k] & FOLDED;
        double complex term = scalar_get(entries->values, entries->is_complex, k);
        sum[side] = listed[side] ? sum[side] + term : term;
        listed[side] = true;
    }
    *next = k;
    if (!scalar_is_finite(sum[0]) || !scalar_is_finite(sum[1])) {
        entries_report_overflow(entries, work->context, position);
        return false;
    }
    *value = work->context->is_general
                 ? sum[0]
                 : reconcile(work, position_row(position), position_col(position), sum, listed);
    return true;
}

/* The usual case: a real entry of a lone triangle, listed once. */
static bool stands_alone(const struct compression *work, int64_t k)
{
    const struct entries *entries = work->entries;
    return !entries->is_complex && !(work->has_lower && work->has_upper) &&
           (k + 1 == entries->count ||
            ((entries->positions[k] ^ entries->positions[k + 1]) & ~FOLDED));
}

/* Leaves one entry for each position, with its row alone in `positions`. */
static bool merge(struct compression *work, int64_t *col_start)
{
    struct entries *entries = work->entries;
    int64_t kept = 0;
    memset(col_start, 0, (entries->rows + 1) * sizeof *col_start);
    for (int64_t k = 0; k < entries->count;) {
        int64_t position = entries->positions[k];
        double complex value;
        if (stands_alone(work, k))
            value = entries->values[k++];
        else if (!combine(work, &k, &value))
            return false;
        if (entries->is_dense && value == 0 && folded_row(position) != position_col(position))
            continue;
        entries->positions[kept] = folded_row(position);
        scalar_set(entries->values, entries->is_complex, kept++, value);
        col_start[position_col(position) + 1]++;
    }
    for (int64_t col = 0; col < entries->rows; col++)
        col_start[col + 1] += col_start[col];
    entries->count = kept;
    return true;
}

static bool check_diagonal(const struct compression *work, int64_t rows)
{
    for (int64_t row = 0; row < rows; row++)
        if (!hermitian_check_diagonal(work->context, row + work->entries->first_index,
                                      work->diagonal[row]))
            return false;
    return true;
}

static bool sort_and_merge(struct compression *work, struct io_sparse *sparse)
{
    int64_t *col_start = io_allocate(work->context, work->entries->rows + 1, sizeof *col_start);
    sparse->col_start = col_start;
    if (!col_start)
        return false;
    if (!work->is_sorted &&
        !(sort_by(work, folded_row, col_start) && sort_by(work, position_col, col_start)))
        return false;
    return merge(work, col_start);
}

/* Lists the whole diagonal, where it may be missing from the file. */
static bool add_diagonal(struct entries *entries, const struct io_context *context)
{
    if (!entries_reserve(entries, context, entries->count + entries->rows))
        return false;
    for (int64_t row = 0; row < entries->rows; row++)
        if (!entries_add(entries, context, row, row, 0))
            return false;
    return true;
}

static bool compress_general(struct entries *entries, const struct io_context *context,
                             struct io_matrix *matrix)
{
    if (!mirrors_reserve(entries, context))
        return false;
    if (entries->count < entries->rows && !context->spares_diagonal) /* size alone is free */
        return io_fail(context, IO_NOT_POSITIVE,
                       "singular: it has %" PRId64 " rows, but fewer entries", entries->rows);
    struct compression work = {.entries = entries, .context = context};
    return add_diagonal(entries, context) && sort_and_merge(&work, &matrix->sparse);
}

static bool compress_hermitian(struct entries *entries, const struct io_request *request,
                               const struct io_context *context, struct io_matrix *matrix)
{
    if (context->spares_diagonal && !add_diagonal(entries, context))
        return false;
    /* With fewer entries than rows, an early row lacks its diagonal: size alone is free. */
    int64_t rows = smaller(entries->rows, entries->count + 1);
    struct compression work = {.entries = entries, .context = context};
    if (!(work.diagonal = io_allocate(context, rows, sizeof *work.diagonal)))
        return false;
    fold(&work, rows);
    bool ok = (rows < entries->rows || sort_and_merge(&work, &matrix->sparse)) &&
              (request->symmetrize || hermitian_check_pair(context, &work.worst)) &&
              check_diagonal(&work, rows);
    free(work.diagonal);
    matrix->asymmetry = work.worst.error;
    return ok;
}

bool compress_entries(struct entries *entries, const struct io_request *request,
                      const struct io_context *context, struct io_matrix *matrix)
{
    if (!hermitian_check_shape(context, entries->rows, entries->cols) ||
        !io_afford(context, entries_peak_bytes(entries, entries->count)) ||
        !(context->is_general ? compress_general(entries, context, matrix)
                              : compress_hermitian(entries, request, context, matrix)) ||
        !entries_reserve(entries, context, entries->count))
        return false;
    matrix->sparse.rows = entries->positions;
    matrix->sparse.values = entries->values;
    entries->positions = NULL;
    entries->values = NULL;
    return !context->is_general || mirrors_fill(entries, context, &matrix->sparse);
}
