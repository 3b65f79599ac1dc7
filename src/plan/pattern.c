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

/*
 * Entries are sorted by column, and then within each column by tile. Between the two, an entry's
 * row is a position: its offset, beside the number of a column of pivots.
 */
struct sorter {
    const struct plan *plan;
    struct pattern *pattern;
    int64_t *first_of_column;
    int *row_columns;          /* beside the entries; in the end, their tiles in their column */
    struct location *in_front; /* by position, for the rows of the present front's CB */
    int *tile_of_row;          /* by the number of a row of tiles, in the present column */
    struct entry *spare;       /* for one column */
};

static void sort_by_column(const struct sorter *s, const struct location *locations,
                           const struct sparse_input *input)
{
    for (struct entry_cursor at = before_entries(input); next_entry(&at);) {
        const bool adjoint = is_before(locations[at.row], locations[at.col]);
        const struct location j = locations[adjoint ? at.row : at.col],
                              i = locations[adjoint ? at.col : at.row];
        const int64_t place = s->first_of_column[j.column + 1]++;
        s->row_columns[place] = i.column;
        struct entry *entry = &s->pattern->entries[place];
        entry->code = at.index * ENTRY_FLAGS + (adjoint ? ENTRY_ADJOINT : 0) +
                      (input->both_triangles && at.row < at.col ? ENTRY_MIRROR : 0);
        entry->row = (uint16_t)i.offset;
        entry->col = (uint16_t)j.offset;
    }
}

static void enter_front(const struct sorter *s, const struct front *front)
{
    const struct plan *plan = s->plan;
    for (int c = front->first_cb; c < front->end_cb; c++)
        for (int i = 0; i < plan->columns[c].size; i++)
            s->in_front[true_position(plan, plan->columns[c].position + i)] =
                (struct location){c, i};
}

/* `first_entry` counts from the next tile on, so that it ends up right. */
static void sort_by_tile(const struct sorter *s, int k)
{
    const struct plan *plan = s->plan;
    const int64_t start = s->first_of_column[k], count = s->first_of_column[k + 1] - start,
                  kk = diagonal_tile(plan, k);
    const int tiles = (int)(end_tile(plan, k) - kk), end = front_of(plan, k)->end_column;
    int64_t *cursors = s->pattern->first_entry + kk + 1;
    int *rows = s->row_columns + start;
    struct entry *entries = s->pattern->entries + start;
    for (int t = 0; t < tiles; t++)
        s->tile_of_row[plan->tiles[kk + t].row] = t;
    for (int64_t e = 0; e < count; e++) {
        struct location i = {rows[e], entries[e].row};
        if (i.column >= end)
            i = s->in_front[plan->columns[i.column].position + i.offset];
        s->spare[e] = entries[e];
        s->spare[e].row = (uint16_t)i.offset;
        cursors[rows[e] = s->tile_of_row[i.column]]++;
    }
    for (int64_t t = 0, at = start; t < tiles; t++) {
        at += cursors[t];
        cursors[t] = at - cursors[t];
    }
    for (int64_t e = 0; e < count; e++)
        s->pattern->entries[cursors[rows[e]]++] = s->spare[e];
}

static bool sort_entries(struct sorter *s, const struct location *locations,
                         const struct sparse_input *input)
{
    const struct plan *plan = s->plan;
    int64_t *first = s->first_of_column, longest = 0;
    for (struct entry_cursor at = before_entries(input); next_entry(&at);)
        first[smaller(locations[at.row].column, locations[at.col].column) + 2]++;
    for (int k = 0; k < plan->column_count; k++) {
        longest = larger(longest, first[k + 2]);
        first[k + 2] += first[k + 1];
    }
    if (!(s->spare = sv_allocate_bytes(longest * sizeof *s->spare)))
        return false;
    sort_by_column(s, locations, input);
    for (int k = 0; k < plan->column_count; k++) {
        if (k == front_of(plan, k)->first_column)
            enter_front(s, front_of(plan, k));
        sort_by_tile(s, k);
    }
    return true;
}

struct pattern *sv_make_pattern(const struct plan *plan, const struct location *locations,
                                const struct sparse_input *input)
{
    struct pattern *pattern = sv_allocate(1, sizeof *pattern);
    if (!pattern)
        return NULL;
    *pattern = (struct pattern){input->entries, input->both_triangles,
                                sv_allocate(input->entries, sizeof(struct entry)),
                                sv_allocate(count_tiles(plan) + 1, sizeof *pattern->first_entry)};
    struct sorter s = {plan,
                       pattern,
                       sv_allocate(plan->column_count + 2LL, sizeof *s.first_of_column),
                       sv_allocate(input->entries, sizeof *s.row_columns),
                       sv_allocate(plan->structure.size, sizeof *s.in_front),
                       sv_allocate(plan->all_columns, sizeof *s.tile_of_row),
                       NULL};
    const bool done = pattern->entries && pattern->first_entry && s.first_of_column &&
                      s.row_columns && s.in_front && s.tile_of_row &&
                      sort_entries(&s, locations, input);
    FREE_ALL(s.first_of_column, s.row_columns, s.in_front, s.tile_of_row, s.spare);
    if (!done)
        sv_free_pattern(pattern);
    return done ? pattern : NULL;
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
