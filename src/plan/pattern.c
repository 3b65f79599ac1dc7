#include "plan/pattern.h"

#include "base/memory.h"

struct location *sv_locate_rows(const struct plan *plan)
{
    struct location *locations = sv_allocate(plan->structure.size, sizeof *locations);
    for (int k = 0; locations && k < plan->column_count; k++)
        for (int i = 0; i < plan->columns[k].size; i++)
            locations[row_at(plan, plan->columns[k].position + i)] = (struct location){k, i};
    return locations;
}

static bool starts_after(const struct plan *plan, int cb_column, struct location row,
                         int64_t position)
{
    const int origin = plan->cb_columns[cb_column - plan->column_count].origin;
    return origin != row.column ? origin > row.column
                                : true_position(plan, plan->columns[cb_column].position) > position;
}

/* Where a front has this row: among its pivots, or in its CB. */
static struct location locate_in_front(const struct plan *plan, const struct front *front,
                                       struct location row)
{
    if (row.column < front->end_column)
        return row;
    const int64_t position = plan->columns[row.column].position + row.offset;
    struct location found = {front->first_cb, 0};
    BISECT(found.column, front->end_cb - found.column,
           !starts_after(plan, (int)mid, row, position));
    const struct column *cb_column = &plan->columns[found.column];
    if (cb_column->position < plan->structure.size)
        return (struct location){found.column, row.offset};
    const int *positions = plan->cb_positions + (cb_column->position - plan->structure.size);
    BISECT(found.offset, cb_column->size, positions[mid] <= position);
    return found;
}

bool sv_factor_holds(const struct plan *plan, struct location x, struct location y)
{
    const struct location j = is_before(x, y) ? x : y, later = is_before(x, y) ? y : x;
    const struct front *front = front_of(plan, j.column);
    if (later.column >= front->end_column && front->first_cb == front->end_cb)
        return false;
    const struct location i = locate_in_front(plan, front, later);
    const struct tile *tile = &plan->tiles[find_tile(plan, i.column, j.column)];
    return tile->row == i.column && i.offset < tile->rows &&
           true_position(plan, plan->columns[i.column].position + i.offset) ==
               plan->columns[later.column].position + later.offset;
}

void sv_visit_entries(const struct plan *plan, int k, entry_fn *visit, const void *job)
{
    const struct pattern *pattern = plan->pattern;
    for (int64_t t = diagonal_tile(plan, k); t < end_tile(plan, k); t++)
        for (const struct entry *e = entries_of(pattern, t); e < entries_of(pattern, t + 1); e++) {
            const int64_t i = row_at(plan, plan->columns[plan->tiles[t].row].position + e->row),
                          j = row_at(plan, plan->columns[k].position + e->col);
            const bool adjoint = e->code & ENTRY_ADJOINT;
            visit(job, e->code / ENTRY_FLAGS, adjoint ? j : i, adjoint ? i : j);
        }
}

void sv_free_pattern(struct pattern *pattern)
{
    if (!pattern)
        return;
    FREE_ALL(pattern->entries, pattern->first_entry, pattern);
}
