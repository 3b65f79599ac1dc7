/* Checks the caller's arrays of blocks, of indices and of vectors. */
#include <inttypes.h>

#include "arguments/checks.h"

static serinv_status check_layout(serinv_layout layout)
{
    if (layout != SERINV_ROW_MAJOR && layout != SERINV_COL_MAJOR)
        return FAIL(SERINV_ERROR_ARGUMENT, "%d is not a layout", (int)layout);
    return SERINV_OK;
}

serinv_status sv_check_blocks(const serinv_blocks *blocks)
{
    return blocks ? check_layout(blocks->layout) : FAIL_NULL("blocks");
}

serinv_status sv_check_arrays(const struct blocks *x, bool needs_lower)
{
    const int64_t n = x->n, b = x->b, a = x->a;
    TRY(check_layout(x->layout));
    if (n < 0 || b < 1 || a < 0)
        return FAIL(SERINV_ERROR_ARGUMENT,
                    "the sizes n = %" PRId64 ", b = %" PRId64 ", a = %" PRId64
                    " are not those of a matrix",
                    n, b, a);
    if (((double)n * b + a) * (2.0 * b + a) > 0x1p58)
        return FAIL(SERINV_ERROR_ARGUMENT, "the matrix is too large: its size in bytes overflows");
    if (n > 0 && !x->diagonal)
        return FAIL_NULL("diagonal");
    if (needs_lower && !x->lower)
        return FAIL_NULL("lower");
    if (n > 0 && a > 0 && !x->arrow)
        return FAIL_NULL("arrow");
    return a > 0 && !x->tip ? FAIL_NULL("tip") : SERINV_OK;
}

/* For calls that write to every block, so that none may be left out. */
serinv_status sv_check_complete(const serinv_blocks *x, int64_t n, int64_t b, int64_t a)
{
    if (n < 1 || !x)
        return n < 1 ? FAIL(SERINV_ERROR_ARGUMENT, "n must be at least 1") : FAIL_NULL("blocks");
    TRY(sv_check_arrays(
        &(struct blocks){0, x->layout, n, b, a, x->diagonal, x->lower, x->arrow, x->tip}, n > 1));
    if ((n > 1 && !x->upper) || (a > 0 && !x->upper_arrow))
        return FAIL_NULL(n > 1 && !x->upper ? "upper" : "upper_arrow");
    void *const *const lists[] = {x->diagonal, x->lower, x->upper, x->arrow, x->upper_arrow};
    const int64_t counts[] = {n, n - 1, n - 1, a ? n : 0, a ? n : 0};
    for (int list = 0; x->is_indirect && list < COUNT_OF(lists); list++)
        for (int64_t i = 0; i < counts[list]; i++)
            if (!lists[list][i])
                return FAIL_NULL("a block");
    return SERINV_OK;
}

/* The first and last diagonal blocks that these rows meet; first > last if all are in the arrow. */
static void blocks_met(const struct structure *s, int64_t row, int64_t rows, int64_t met[2])
{
    const int64_t shift = s->arrow_first ? s->a : 0;
    const int64_t first = larger(row - shift, 0),
                  last = smaller(row + rows - shift, s->size - s->a) - 1;
    met[0] = first <= last ? block_at(s, first) : s->n;
    met[1] = first <= last ? block_at(s, last) : -1;
}

serinv_status sv_check_rectangle(const struct structure *s, int64_t row, int64_t col, int64_t rows,
                                 int64_t cols, int64_t ld)
{
    if (row < 0 || col < 0 || rows < 0 || cols < 0 || rows > s->size - row || cols > s->size - col)
        return FAIL(SERINV_ERROR_ARGUMENT,
                    "the rectangle is not inside the matrix of order %" PRId64, s->size);
    if (ld < rows || (double)ld * cols > 0x1p58)
        return FAIL(SERINV_ERROR_ARGUMENT,
                    "the leading dimension %" PRId64 " does not suit %" PRId64 " rows", ld, rows);
    int64_t down[2], across[2];
    blocks_met(s, row, rows, down);
    blocks_met(s, col, cols, across);
    if (down[1] - across[0] > 1 || across[1] - down[0] > 1)
        return FAIL(SERINV_ERROR_ARGUMENT,
                    "the rectangle reaches outside the block-tridiagonal arrowhead pattern");
    return SERINV_OK;
}

serinv_status sv_check_index_arrays(const struct sparse_input *input, int64_t outer)
{
    if ((unsigned)input->format > SERINV_COO)
        return FAIL(SERINV_ERROR_ARGUMENT, "%d is not a sparse format", (int)input->format);
    if (input->entries < 0 || input->entries > INT64_MAX / 64)
        return FAIL(SERINV_ERROR_ARGUMENT, "a pattern cannot have %" PRId64 " entries",
                    input->entries);
    if (!input->rows || !input->cols)
        return FAIL_NULL(input->rows ? "cols" : "rows");
    const void *pointers = input->format == SERINV_CSC ? input->cols : input->rows;
    for (int64_t at = 0, previous = 0; input->format != SERINV_COO && at <= outer; at++) {
        const int64_t pointer = index_at(input, pointers, at);
        if (pointer < previous || (at == 0 && pointer != 0) ||
            (at == outer && pointer != input->entries))
            return FAIL(SERINV_ERROR_ARGUMENT,
                        "pointer %" PRId64 " of the pattern is wrong: pointers rise from %" PRId64
                        " (SERINV_OPTION_INDEX_BASE) to %" PRId64 ", and have %d bits",
                        at + 1, input->base, input->base + input->entries, input->wide ? 64 : 32);
        previous = pointer;
    }
    return SERINV_OK;
}

serinv_status sv_check_vectors(const struct vectors *vectors, int64_t rows)
{
    const bool row_major = vectors->data.row_major;
    const int64_t ld = vectors->data.ld, length = row_major ? vectors->count : rows;
    if (vectors->count < 0)
        return FAIL(SERINV_ERROR_ARGUMENT, "there cannot be %" PRId64 " vectors", vectors->count);
    if (!vectors->data.data && vectors->count > 0 && rows > 0)
        return FAIL_NULL("the array of vectors");
    if (ld < length)
        return FAIL(SERINV_ERROR_ARGUMENT,
                    "the leading dimension is %" PRId64 ", less than %" PRId64, ld, length);
    if ((double)ld * (row_major ? rows : vectors->count) > 0x1p58)
        return FAIL(SERINV_ERROR_ARGUMENT,
                    "the vectors are too large: their size in bytes overflows");
    return SERINV_OK;
}

static serinv_status check_finite(const struct plan *plan, const struct vectors *vectors,
                                  const char *name)
{
    const struct rectangle x = vectors->data;
    const int64_t lines = x.row_major ? plan->structure.size : vectors->count,
                  length = x.row_major ? vectors->count : plan->structure.size;
    for (int64_t line = 0; line < lines && length > 0; line++) {
        const int64_t at =
            sv_find_not_finite(plan->type, scalar_at(plan->type, x.data, line * x.ld), length);
        if (at < 0)
            continue;
        const int64_t row = x.row_major ? line : at, col = x.row_major ? at : line;
        return FAIL_AT(row, SERINV_ERROR_VALUE,
                       "entry (%" PRId64 ", %" PRId64 ") of %s is NaN or infinite", row + 1,
                       col + 1, name);
    }
    return SERINV_OK;
}

serinv_status sv_check_finite(const struct plan *plan, const struct vectors *x, const char *name)
{
    const struct vectors mean = {{(void *)x->mean, 0, false}, .count = x->mean != NULL};
    const serinv_status status = check_finite(plan, &mean, "the mean");
    return status || x->kind == VECTORS_DRAWN ? status : check_finite(plan, x, name);
}
