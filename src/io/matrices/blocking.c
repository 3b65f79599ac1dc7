#include "io/matrices/blocking.h"

#include <stdlib.h>

bool envelope_create(struct envelope *envelope, const struct io_context *context, int64_t size)
{
    int32_t *space = io_allocate(context, size, ENVELOPE_INTEGERS_PER_ROW * sizeof *space);
    *envelope = space ? sv_start_envelope(size, space) : (struct envelope){0};
    return space;
}

void envelope_free(struct envelope *envelope)
{
    free(envelope->first_col);
}

static void note_entry(void *envelope, int64_t row, int64_t col, serinv_complex_double value)
{
    (void)value;
    envelope_add(envelope, larger(row, col), smaller(row, col));
}

static void note_non_zero(void *envelope, int64_t row, int64_t col, serinv_complex_double value)
{
    if (value != 0)
        note_entry(envelope, row, col, value);
}

bool envelope_scan(struct envelope *envelope, const struct io_matrix *matrix, bool counts_zeros,
                   struct io_error *error)
{
    return io_scan_entries(matrix, counts_zeros ? note_entry : note_non_zero, envelope, error);
}

/* An envelope does not know on which side of the diagonal an entry was. */
static const char *or_mirror(const struct io_request *request)
{
    return request->is_general ? " or its mirror image" : "";
}

/* Names an entry that the given structure lacks, with the arrow on the side that suits it. */
static bool refuse_misfit(const struct envelope *envelope, int first_index,
                          const struct io_request *request, const struct io_context *context)
{
    struct structure fitting;
    sv_find_structure(envelope, (struct givens){-1, request->a, ARROW_ANYWHERE, 0}, &fitting);
    const struct structure given =
        structure_of(envelope->size, request->b, request->a, fitting.arrow_first);
    int64_t row, col;
    sv_find_misfit(envelope, &given, &row, &col);
    return io_refuse(context,
                     "entry (%" PRId64 ", %" PRId64 ")%s lies outside the pattern of -b %" PRId64
                     " -a %" PRId64 "; block size %" PRId64 " would fit",
                     row + first_index, col + first_index, or_mirror(request), request->b,
                     request->a, fitting.b);
}

/* A column that the structure does not hold down to its last row before the arrow, or -1. */
static int64_t misfit_column(const struct envelope *envelope, const struct structure *s,
                             int64_t *row)
{
    for (int64_t at = 0; at < s->size; at++) {
        /* Only the side of the envelope that faces away from the arrow says anything. */
        const int64_t col = s->arrow_first ? at : envelope->first_col[at];
        *row = s->arrow_first ? envelope->last_row[at] : at;
        if (!structure_holds(s, *row, col))
            return col;
    }
    return -1;
}

bool blocking_holds(const struct envelope *envelope, const struct structure *structure)
{
    int64_t row;
    return misfit_column(envelope, structure, &row) < 0;
}

static bool adopt_blocks(const struct envelope *envelope, int first_index,
                         const struct io_request *request, const struct io_context *context,
                         struct structure *structure)
{
    const int64_t rows = request->starts[request->blocks], left = envelope->size - rows;
    if (left < 0 || (request->a >= 0 && left != request->a))
        return io_refuse(context,
                         "the blocks and the arrow have %" PRId64 " rows, and the matrix %" PRId64,
                         rows + larger(request->a, 0), envelope->size);
    int64_t row = 0;
    *structure = structure_of_blocks(envelope->size, request->blocks, request->starts, false);
    const int64_t col = misfit_column(envelope, structure, &row);
    structure->arrow_first = col >= 0 && left > 0;
    if (blocking_holds(envelope, structure))
        return true;
    return io_refuse(context, "entry (%" PRId64 ", %" PRId64 ")%s lies outside the given blocks",
                     row + first_index, col + first_index, or_mirror(request));
}

bool blocking_find(const struct envelope *envelope, int first_index,
                   const struct io_request *request, const struct io_context *context,
                   struct structure *structure)
{
    if (request->starts)
        return adopt_blocks(envelope, first_index, request, context, structure);
    if (request->b == 0)
        return io_refuse(context, "the block size must be at least 1");
    if (request->a >= envelope->size)
        return io_refuse(context,
                         "an arrow of %" PRId64 " rows leaves no block in a matrix of %" PRId64,
                         request->a, envelope->size);
    return sv_find_structure(envelope, (struct givens){request->b, request->a, ARROW_ANYWHERE, 0},
                             structure) ||
           refuse_misfit(envelope, first_index, request, context);
}
