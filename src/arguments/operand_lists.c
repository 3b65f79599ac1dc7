/* Checks an operand, and lists its entries by rows. */
#include <inttypes.h>

#include "arguments/checks.h"
#include "base/memory.h"

static serinv_status check_indices(const struct row_list *list, const char *name)
{
    const struct sparse_input *index = &list->index;
    TRY(sv_check_index_arrays(index, index->format == SERINV_CSC ? index->size : list->count));
    for (struct entry_cursor at = before_entries(index); next_entry(&at);) {
        if (at.row < 0 || at.row >= list->count || at.col < 0 || at.col >= index->size)
            return FAIL(SERINV_ERROR_ARGUMENT,
                        "entry %" PRId64 " of %s lies outside its %" PRId64 " rows and %" PRId64
                        " columns",
                        at.index + 1, name, list->count, index->size);
    }
    return SERINV_OK;
}

/* A counting sort, into one allocation. */
static bool sort_by_rows(struct row_list *list)
{
    const struct sparse_input given = list->index;
    const int64_t bytes = scalar_bytes(list->type),
                  value_bytes = round_up(given.entries * bytes, 16);
    char *values = list->copy =
        sv_allocate(value_bytes + (list->count + 2 + given.entries) * (int64_t)sizeof(int64_t), 1);
    if (!values)
        return false;
    int64_t *first = (int64_t *)(values + value_bytes), *cols = first + list->count + 2;
    for (struct entry_cursor at = before_entries(&given); next_entry(&at);)
        first[at.row + 2]++;
    for (int64_t row = 0; row < list->count; row++)
        first[row + 2] += first[row + 1];
    for (struct entry_cursor at = before_entries(&given); next_entry(&at);) {
        const int64_t place = first[at.row + 1]++;
        cols[place] = at.col;
        write_scalar(list->type, values, place, value_at(list, at.index));
    }
    list->index = (struct sparse_input){SERINV_CSR, given.entries,          0, first, cols, true,
                                        given.size, .both_triangles = false};
    list->values = values;
    return true;
}

bool sv_transpose_operand(const struct row_list *list, struct row_list *transposed)
{
    *transposed = *list;
    transposed->index.format = SERINV_CSC;
    transposed->index.rows = list->index.cols;
    transposed->index.cols = list->index.rows;
    return sort_by_rows(transposed);
}

static serinv_status list_rows(const serinv_plan *plan, const serinv_operand *x, const char *name,
                               struct row_list *list)
{
    const int64_t size = plan->design.plan.structure.size;
    if (!x)
        return FAIL_NULL(name);
    if (x->height < 0 || x->height >= INT32_MAX || size >= INT32_MAX ||
        (x->format == SERINV_DENSE && x->height * size > INT64_MAX / 64))
        return FAIL(SERINV_ERROR_ARGUMENT,
                    "%s cannot have %" PRId64 " rows and %" PRId64 " columns", name, x->height,
                    size);
    const bool is_dense = x->format == SERINV_DENSE;
    if (!is_dense && x->index_bits != 32 && x->index_bits != 64)
        return FAIL(SERINV_ERROR_ARGUMENT, "the indices of %s have 32 or 64 bits, not %d", name,
                    (int)x->index_bits);
    *list =
        (struct row_list){plan->design.plan.type,
                          x->height,
                          {x->format, is_dense ? x->height * size : x->entries, plan->index_base,
                           x->rows, x->cols, x->index_bits == 64, size, .both_triangles = false},
                          .values = x->values};
    TRY(is_dense ? SERINV_OK : check_indices(list, name));
    if (!x->values && list->index.entries > 0)
        return FAIL_NULL("the array of values");
    const int64_t bad = sv_find_not_finite(list->type, x->values, list->index.entries);
    if (bad >= 0)
        return FAIL(SERINV_ERROR_VALUE, "value %" PRId64 " of %s is NaN or infinite", bad + 1,
                    name);
    return is_dense || x->format == SERINV_CSR || sort_by_rows(list) ? SERINV_OK : FAIL_MEMORY();
}

/* Ranks with different patterns would wait for each other forever. */
static serinv_status require_same_pattern(struct channel *channel, const struct row_list *list)
{
    uint32_t checksum = 0;
    int64_t terms = 0;
    for (int64_t row = 0; row < list->count; row++)
        for (struct term x = before_terms(list, row); next_term(&x); terms++)
            checksum = checksum_with(checksum_with(checksum, row), x.unknown);
    return sv_require_same(channel, (double[]){list->count, terms, checksum}, 3, "operands");
}

serinv_status sv_read_operand(const serinv_plan *plan, struct channel *channel,
                              const serinv_operand *operand, const char *name,
                              struct row_list *list)
{
    *list = (struct row_list){0};
    serinv_status status = sv_agree(channel, list_rows(plan, operand, name, list));
    if (status || channel->ranks == 1 || (status = require_same_pattern(channel, list)))
        return status;
    return sv_require_same_operand(channel, list, name);
}
