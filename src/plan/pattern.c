#include "plan/pattern.h"

#include "base/memory.h"

static bool is_before(struct location x, struct location y)
{
    return x.column != y.column ? x.column < y.column : x.offset < y.offset;
}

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

static int64_t locate(const struct plan *plan, const struct location *locations,
                      const struct entry_cursor *at, struct entry *entry)
{
    const bool adjoint = is_before(locations[at->row], locations[at->col]);
    const struct location j = locations[adjoint ? at->row : at->col],
                          i = locate_in_front(plan, front_of(plan, j.column),
                                              locations[adjoint ? at->col : at->row]);
    entry->code = at->index * ENTRY_FLAGS + (adjoint ? ENTRY_ADJOINT : 0) +
                  (at->input->both_triangles && at->row < at->col ? ENTRY_MIRROR : 0);
    entry->row = (uint16_t)i.offset;
    entry->col = (uint16_t)j.offset;
    return find_tile(plan, i.column, j.column);
}

/* A counting sort by tile. */
static void sort_entries(const struct plan *plan, const struct sparse_input *input,
                         const struct location *locations, struct pattern *pattern)
{
    int64_t *first = pattern->first_entry;
    struct entry entry;
    for (struct entry_cursor at = before_entries(input); next_entry(&at);)
        first[locate(plan, locations, &at, &entry) + 2]++;
    for (int64_t t = 0; t < count_tiles(plan); t++)
        first[t + 2] += first[t + 1];
    for (struct entry_cursor at = before_entries(input); next_entry(&at);) {
        const int64_t tile = locate(plan, locations, &at, &entry);
        pattern->entries[first[tile + 1]++] = entry;
    }
}

struct pattern *sv_make_pattern(const struct plan *plan, const struct location *locations,
                                const struct sparse_input *input)
{
    struct pattern *pattern = sv_allocate(1, sizeof *pattern);
    if (!pattern)
        return NULL;
    *pattern = (struct pattern){input->entries, input->both_triangles,
                                sv_allocate(input->entries, sizeof(struct entry)),
                                sv_allocate(count_tiles(plan) + 2, sizeof *pattern->first_entry)};
    if (!pattern->entries || !pattern->first_entry) {
        sv_free_pattern(pattern);
        return NULL;
    }
    sort_entries(plan, input, locations, pattern);
    return pattern;
}

/* A diagonal tile is marked even without entries, as a shift or a pin may add to it. */
bool sv_place_entries(struct plan *plan, const struct sparse_input *input, bool marks_tiles)
{
    struct location *locations = sv_locate_rows(plan);
    plan->pattern = locations ? sv_make_pattern(plan, locations, input) : NULL;
    sv_free(locations);
    for (int k = 0; plan->pattern && marks_tiles && k < plan->column_count; k++)
        for (int64_t t = diagonal_tile(plan, k); t < end_tile(plan, k); t++)
            plan->tiles[t].in_a = t == diagonal_tile(plan, k) || has_entries(plan->pattern, t);
    return plan->pattern;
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
