#include "plan/pattern.h"
#include "plan/symbolic.h"

#include "base/memory.h"

/* One width for most tiles lets the factor reuse the CBs' memory. */
static int column_width(const struct plan *plan, const struct node *node)
{
    return node->bundle >= 0 ? MAX_TILE : plan->layout.tile;
}

static bool allocate_tiles(struct plan *plan, const struct tree *tree, const int64_t *starts)
{
    int64_t columns = 0, cb_columns = 0, tiles = 0, indices = plan->cb_position_count;
    for (int f = 0; f < tree->count; f++) {
        const int width = column_width(plan, &tree->nodes[f]);
        const int64_t below = divide_up(starts[f + 1] - starts[f], width),
                      across = divide_up(tree->nodes[f].pivots, width) + below;
        if (tree->nodes[f].bundle >= 0 && !is_inner_node(&tree->nodes[f]))
            indices += starts[f + 1] - starts[f];
        columns += across;
        cb_columns += below;
        tiles += across * (across + 1) / 2;
    }
    plan->fronts = sv_allocate(tree->count, sizeof *plan->fronts);
    plan->columns = columns < INT32_MAX ? sv_allocate(columns + 1, sizeof *plan->columns) : NULL;
    plan->tiles = sv_allocate(tiles, sizeof *plan->tiles);
    plan->cb_columns = sv_allocate(cb_columns + 1, sizeof *plan->cb_columns);
    plan->relative_indices = sv_allocate(indices, sizeof *plan->relative_indices);
    plan->index_count = plan->cb_position_count;
    return plan->fronts && plan->columns && plan->tiles && plan->cb_columns &&
           plan->relative_indices;
}

static void cut_fronts(struct plan *plan, const struct tree *tree, const int64_t *starts)
{
    plan->front_count = tree->count;
    for (int f = 0, position = 0; f < tree->count; position += tree->nodes[f++].pivots) {
        const struct node *node = &tree->nodes[f];
        plan->fronts[f] = (struct front){.first_column = plan->all_columns,
                                         .parent = node->parent,
                                         .index = f,
                                         .is_local = node->stage == 1,
                                         .group = sv_make_group(node->first_rank, node->ranks)};
        sv_cut_columns(plan, f, position, node->pivots, column_width(plan, node));
        plan->fronts[f].end_column = plan->all_columns;
    }
    plan->column_count = plan->all_columns;
    /* The CBs inside the bundles go first, so that those of a bundle's tops are consecutive. */
    for (int inside = 1; inside >= 0; inside--)
        for (int f = 0; f < tree->count; f++) {
            if (is_inner_node(&tree->nodes[f]) != inside)
                continue;
            plan->fronts[f].first_cb = plan->all_columns;
            sv_cut_columns(plan, f, plan->structure.size + starts[f], starts[f + 1] - starts[f],
                           column_width(plan, &tree->nodes[f]));
            plan->fronts[f].end_cb = plan->all_columns;
        }
}

/* The next column of the same front, or its end_cb. */
static int column_after(const struct front *front, int k)
{
    return k + 1 == front->end_column && k < front->first_cb ? front->first_cb : k + 1;
}

static void list_tiles(struct plan *plan)
{
    int64_t t = 0;
    for (int k = 0; k < plan->all_columns; k++) {
        const struct front *front = front_of(plan, k);
        plan->columns[k].first_tile = t;
        for (int i = k; i < front->end_cb; i = column_after(front, i))
            plan->tiles[t++] = (struct tile){.row = i, .rows = (uint16_t)plan->columns[i].size};
    }
    plan->columns[plan->all_columns].first_tile = t;
}

static int pivot_column_at(const struct plan *plan, int64_t position)
{
    int low = 0;
    BISECT(low, plan->column_count, plan->columns[mid].position <= position);
    return low;
}

static void advance_to(const struct plan *plan, const struct front *front, int64_t position,
                       struct location *at)
{
    const struct column *column = &plan->columns[at->column];
    while (true_position(plan, column->position + column->size - 1) < position) {
        *at = (struct location){column_after(front, at->column), 0};
        column = &plan->columns[at->column];
    }
    if (at->column < plan->column_count)
        at->offset = (int)(position - column->position);
    while (true_position(plan, column->position + at->offset) < position)
        at->offset++;
}

/* The relative indices. A CB and its parent's front are both sorted, so one merge finds them. */
static bool map_cb_rows(struct plan *plan)
{
    int count = 0;
    struct location at = {0};
    for (int c = plan->column_count; c < plan->all_columns; c++) {
        const struct front *front = front_of(plan, c), *parent = &plan->fronts[front->parent];
        const int64_t start = plan->columns[c].position - plan->structure.size;
        if (c == front->first_cb)
            at = (struct location){parent->first_column, 0};
        plan->cb_columns[c - plan->column_count] =
            (struct cb_column){pivot_column_at(plan, plan->cb_positions[start]), count};
        for (int i = 0; i < plan->columns[c].size; i++) {
            advance_to(plan, parent, plan->cb_positions[start + i], &at);
            if (i == 0 || at.column != plan->maps[count - 1].column) {
                if (count == INT32_MAX ||
                    !sv_reserve(&plan->maps, &plan->map_capacity, count + 1, sizeof *plan->maps))
                    return false;
                plan->maps[count++] = (struct row_map){at.column, i, 0, start + i};
            }
            plan->maps[count - 1].rows++;
            plan->relative_indices[start + i] = (uint16_t)at.offset;
        }
    }
    plan->map_count = plan->cb_columns[plan->all_columns - plan->column_count].first_map = count;
    return true;
}

bool sv_build_tree(struct plan *plan, const struct reduced_graph *reduced,
                   const struct forest *forest, const struct tree *tree)
{
    int64_t *starts = sv_allocate(tree->count + 1LL, sizeof *starts);
    const bool is_cut = starts && sv_find_row_structure(plan, reduced, forest, tree, starts) &&
                        allocate_tiles(plan, tree, starts);
    if (is_cut) {
        cut_fronts(plan, tree, starts);
        list_tiles(plan);
    }
    sv_free(starts);
    return is_cut && map_cb_rows(plan) && sv_cut_tree_runs(plan, tree) && sv_schedule(plan);
}
