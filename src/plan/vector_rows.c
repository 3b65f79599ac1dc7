/*
 * Where the rows of a bundle's tiles lie among its vectors. A solve needs no CBs inside a bundle:
 * each panel updates the rows themselves, which are the bundle's own and then some of each run in
 * its reach. A tree's bundle sums what it passes on, in one row for each that it has of its parent.
 */
#include <stdlib.h>

#include "base/memory.h"
#include "plan/pattern.h"
#include "plan/symbolic.h"

/* ---- The parent maps of a bundle's CBs ---- */

static int ascending(const void *left, const void *right)
{
    const struct location *x = left, *y = right;
    return x->column != y->column ? x->column - y->column : x->offset - y->offset;
}

/* Lists the parent's rows that the run's CBs reach, once each, and counts them. */
static int list_parent_rows(const struct plan *plan, int r, int *listed_by, struct location *rows)
{
    const struct run *run = &plan->runs[r];
    int count = 0;
    for (const struct row_map *map = first_map(plan, run->first); map < first_map(plan, run->end);
         map++)
        for (int64_t at = map->first_index; at < map->first_index + map->rows; at++)
            if (listed_by[plan->cb_positions[at]] != r) {
                listed_by[plan->cb_positions[at]] = r;
                rows[count++] = (struct location){map->column, plan->relative_indices[at]};
            }
    if (run->end - run->first > 1)
        qsort(rows, count, sizeof *rows, ascending);
    return count;
}

static bool add_parent_maps(struct plan *plan, struct run *run, const struct location *rows,
                            int count)
{
    if (plan->map_count > INT32_MAX - count ||
        !sv_reserve(&plan->maps, &plan->map_capacity, plan->map_count + count, sizeof *plan->maps))
        return false;
    run->first_parent_map = plan->map_count;
    for (int i = 0; i < count; i++) {
        if (i == 0 || rows[i].column != rows[i - 1].column)
            plan->maps[plan->map_count++] =
                (struct row_map){rows[i].column, i, 0, plan->index_count};
        plan->maps[plan->map_count - 1].rows++;
        plan->relative_indices[plan->index_count++] = (uint16_t)rows[i].offset;
    }
    run->parent_maps = plan->map_count - run->first_parent_map;
    run->rows = count;
    return true;
}

bool sv_find_parent_maps(struct plan *plan, const bool *has_outer_child)
{
    int *listed_by = sv_allocate(plan->structure.size, sizeof *listed_by);
    struct location *rows = sv_allocate_bytes(plan->structure.size * sizeof *rows);
    bool ok = listed_by && rows;
    for (int r = plan->run_count; ok && r < plan->all_runs; r++) {
        struct run *run = &plan->runs[r];
        if (!run->is_packed)
            continue;
        ok = add_parent_maps(plan, run, rows, list_parent_rows(plan, r, listed_by, rows));
        for (struct column *c = plan->columns + run->first; c < plan->columns + run->end; c++) {
            c->offset = has_outer_child[c->front] ? run->rows : NO_ROWS;
            run->rows += has_outer_child[c->front] ? c->size : 0;
        }
    }
    FREE_ALL(listed_by, rows);
    return ok;
}

/* ---- The rows ---- */

/* Declares `tile`, for each one below the diagonal in the run's columns. */
#define FOR_TILES_BELOW(plan, run)                                                                 \
    for (int k = (run)->first; k < (run)->end; k++)                                                \
        for (const struct tile *tile = (plan)->tiles + diagonal_tile(plan, k) + 1;                 \
             tile < (plan)->tiles + end_tile(plan, k); tile++)

static int *list_chain_rows(const struct plan *plan, struct run *run, int *list)
{
    for (int i = 0; i < run->reach_count; i++) {
        struct span *rows = &run->reached_rows[i];
        *rows = (struct span){INT32_MAX, 0};
        FOR_TILES_BELOW (plan, run) {
            const struct column *column = &plan->columns[tile->row];
            if (column->run == run->reach[i])
                *rows = (struct span){(int)smaller(rows->first, column->offset),
                                      (int)larger(rows->end, column->offset + tile->rows)};
        }
    }
    FOR_TILES_BELOW (plan, run) {
        const struct column *column = &plan->columns[tile->row];
        int first = column->offset;
        for (int i = 0; i < run->reach_count; i++)
            if (column->run == run->reach[i])
                first += working_rows(run, i) - run->reached_rows[i].first;
        for (int i = 0; i < tile->rows; i++)
            *list++ = first + i;
    }
    return list;
}

/* `of_position` takes the rows that lie beyond the bundle, whose own positions are consecutive. */
static int *list_tree_rows(const struct plan *plan, struct run *run, int *of_position, int *list)
{
    if (run->reach_count > 0) {
        const struct run *cb = &plan->runs[run->reach[0]];
        const struct row_map *maps = plan->maps + cb->first_parent_map;
        run->reached_rows[0] = (struct span){0, cb->rows};
        for (const struct row_map *map = maps; map < maps + cb->parent_maps; map++)
            for (int i = 0; i < map->rows; i++)
                of_position[true_position(plan, plan->columns[map->column].position +
                                                    plan->relative_indices[map->first_index + i])] =
                    run->rows + map->first + i;
    }
    const int first = (int)plan->columns[run->first].position,
              end = first + pivot_rows(plan, run->first);
    FOR_TILES_BELOW (plan, run) {
        const int *positions =
            plan->cb_positions + (plan->columns[tile->row].position - plan->structure.size);
        for (int i = 0; i < tile->rows; i++)
            *list++ = positions[i] < end ? positions[i] - first : of_position[positions[i]];
    }
    return list;
}

bool sv_find_vector_rows(struct plan *plan)
{
    struct run *const end = plan->runs + plan->run_count;
    const bool is_tree = plan->order != SERINV_ORDER_CHAIN;
    for (struct run *run = plan->runs; run < end; run++) {
        run->first_vector_row = plan->vector_row_count;
        if (run->is_packed)
            FOR_TILES_BELOW (plan, run)
                plan->vector_row_count += tile->rows;
    }
    int *list = plan->vector_rows = sv_allocate(plan->vector_row_count, sizeof *list),
        *of_position = sv_allocate(is_tree ? plan->structure.size : 0, sizeof *of_position);
    const bool ok = list && of_position;
    for (struct run *run = plan->runs; ok && run < end; run++)
        if (run->is_packed) {
            list = is_tree ? list_tree_rows(plan, run, of_position, list)
                           : list_chain_rows(plan, run, list);
            plan->working_rows =
                (int)larger(plan->working_rows, working_rows(run, run->reach_count));
        }
    sv_free(of_position);
    return ok;
}
