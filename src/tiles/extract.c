/* Takes results out of a tile as soon as it is finished, so that the tile may then be dropped. */
#include <inttypes.h>

#include "plan/pattern.h"
#include "tiles/host_data.h"

/* An overflow anywhere in a column of X reaches its diagonal. */
static void refuse_overflow(struct contents *contents, int k, int j)
{
    const struct plan *plan = contents->plan;
    const int64_t row = row_at(plan, plan->columns[k].position + j);
    sv_set_message(SERINV_ERROR_VALUE, "the inverse overflows at row %" PRId64, row + 1);
    sv_record_failure(contents, plan->column_count, row);
}

static inline double diagonal_entry(struct contents *contents, int k, struct rectangle tile, int j)
{
    const double x = creal(read_scalar(contents->plan->type, tile.data, j * (tile.ld + 1)));
    if (!isfinite(x))
        refuse_overflow(contents, k, j);
    return x;
}

static inline void extract_diagonal(struct contents *contents, int k, struct rectangle tile)
{
    const struct column *column = &contents->plan->columns[k];
    struct findings found = contents->findings[k];
    for (int j = 0; j < column->size; j++) {
        const double x = diagonal_entry(contents, k, tile, j),
                     scale = contents->scales[column->position + j];
        contents->diagonal[row_at(contents->plan, column->position + j)] = x;
        /* A negative variance is as telling as a huge one. */
        const double scaled = x > 0 ? x * scale * scale : INFINITY;
        found.trace += (float)scaled;
        note_growth(&found, j, scaled);
    }
    /* A late repetition of the factorization may be reading the product. */
    contents->findings[k].growth = found.growth;
    contents->findings[k].worst = found.worst;
    contents->findings[k].trace = found.trace;
}

static void extract_entries(const struct plan *plan, const struct pattern *pattern, int64_t t,
                            struct rectangle tile, void *values)
{
    const struct entry *end = entries_of(pattern, t + 1);
    for (const struct entry *e = entries_of(pattern, t); e < end; e++) {
        const double complex x =
            read_scalar(plan->type, tile.data, entry_index(tile, e->row, e->col));
        write_scalar(plan->type, values, e->code / ENTRY_FLAGS,
                     e->code & ENTRY_ADJOINT ? conj(x) : x);
    }
}

static struct rectangle tile_in(const struct plan *plan, void *parcel, int64_t t)
{
    return (struct rectangle){scalar_at(plan->type, parcel, plan->tiles[t].offset),
                              plan->tiles[t].ld, false};
}

void sv_extract_parcel(struct contents *contents, const struct host_call *call)
{
    const struct plan *plan = contents->plan;
    const struct run *run = run_of(plan, call->column);
    const int64_t end = run->is_packed ? diagonal_tile(plan, run->end) : call->tile + 1;
    for (int k = run->first; call->tile == diagonal_tile(plan, run->first) && k < run->end; k++)
        extract_diagonal(contents, k, tile_in(plan, call->a.data, diagonal_tile(plan, k)));
    for (int64_t t = call->tile; contents->inverse_values && t < end; t++)
        extract_entries(plan, plan->pattern, t, tile_in(plan, call->a.data, t),
                        contents->inverse_values);
    for (int64_t t = call->tile; contents->wanted && t < end; t++)
        extract_entries(plan, contents->wanted, t, tile_in(plan, call->a.data, t),
                        contents->wanted_values);
}

static void export_tile(struct contents *contents, const struct host_call *call, bool hermitian)
{
    const struct plan *plan = contents->plan;
    const struct structure *s = &plan->structure;
    const struct tile *tile = &plan->tiles[call->tile];
    const int64_t row = plan->columns[tile->row].position,
                  col = plan->columns[call->column].position;
    const int cols = plan->columns[call->column].size;
    const bool in_diagonal_block = block_at(s, row) == block_at(s, col);
    if (row >= col) {
        const struct rectangle to = sv_arrays_at(plan->type, s, &contents->exported, row, col);
        sv_copy_rectangle(plan->type, tile->rows, cols, call->a, false, to);
        if (row == col) {
            sv_complete_triangle(plan->type, cols, to, hermitian);
            return;
        }
    }
    if (row > col && !in_diagonal_block)
        return;
    const struct rectangle mirror = sv_arrays_at(plan->type, s, &contents->exported, col, row);
    if (hermitian)
        sv_copy_rectangle(plan->type, cols, tile->rows, call->a, true, mirror);
    else
        sv_clear_rectangle(plan->type, cols, tile->rows, mirror);
}

void sv_export_factor(struct contents *contents, const struct host_call *call)
{
    export_tile(contents, call, false);
}

void sv_export_inverse(struct contents *contents, const struct host_call *call)
{
    const struct column *column = &contents->plan->columns[call->column];
    for (int j = 0; call->tile == column->first_tile && j < column->size; j++)
        diagonal_entry(contents, call->column, call->a, j);
    export_tile(contents, call, true);
}
