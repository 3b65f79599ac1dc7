#include "plan/pattern.h"
#include "plan/symbolic.h"

#include "base/memory.h"

/* Most tiles are of one size, so that the factor can take over the memory of boundaries. */
struct cut {
    int64_t position, rows;
    int width;
};

static int column_width(const struct plan *plan, const struct branch *branch)
{
    return branch->bundle >= 0 ? MAX_TILE : plan->layout.tile;
}

static struct cut pivots_of(const struct plan *plan, const struct branch *branch, int64_t position)
{
    return (struct cut){position, branch->pivots, column_width(plan, branch)};
}

static struct cut boundary_of(const struct plan *plan, const struct branch *branch,
                              const int64_t *start)
{
    return (struct cut){plan->structure.size + start[0], start[1] - start[0],
                        column_width(plan, branch)};
}

static void cut_columns(struct plan *plan, int front, struct cut cut)
{
    for (int64_t done = 0; done < cut.rows; done += cut.width)
        plan->columns[plan->all_columns++] =
            (struct column){.position = cut.position + done,
                            .size = (int)smaller(cut.width, cut.rows - done),
                            .front = front};
}

static bool allocate_tiles(struct plan *plan, const struct tree *tree, const int64_t *starts)
{
    int64_t columns = 0, borders = 0, tiles = 0;
    for (int f = 0; f < tree->count; f++) {
        const struct cut pivots = pivots_of(plan, &tree->branches[f], 0),
                         boundary = boundary_of(plan, &tree->branches[f], starts + f);
        const int64_t below = divide_up(boundary.rows, boundary.width),
                      across = divide_up(pivots.rows, pivots.width) + below;
        columns += across;
        borders += below;
        tiles += across * (across + 1) / 2;
    }
    plan->fronts = sv_allocate(tree->count, sizeof *plan->fronts);
    plan->columns = columns < INT32_MAX ? sv_allocate(columns + 1, sizeof *plan->columns) : NULL;
    plan->tiles = sv_allocate(tiles, sizeof *plan->tiles);
    plan->borders = sv_allocate(borders + 1, sizeof *plan->borders);
    plan->places = sv_allocate(plan->scattered_count, sizeof *plan->places);
    return plan->fronts && plan->columns && plan->tiles && plan->borders && plan->places;
}

static void cut_fronts(struct plan *plan, const struct tree *tree, const int64_t *starts)
{
    plan->front_count = tree->count;
    for (int f = 0, position = 0; f < tree->count; position += tree->branches[f++].pivots) {
        const struct branch *branch = &tree->branches[f];
        plan->fronts[f] = (struct front){.first_column = plan->all_columns,
                                         .parent = branch->parent,
                                         .index = f,
                                         .group = sv_make_group(branch->first_rank, branch->ranks)};
        cut_columns(plan, f, pivots_of(plan, branch, position));
        plan->fronts[f].end_column = plan->all_columns;
    }
    plan->column_count = plan->all_columns;
    for (int f = 0; f < tree->count; f++) {
        plan->fronts[f].first_border = plan->all_columns;
        cut_columns(plan, f, boundary_of(plan, &tree->branches[f], starts + f));
        plan->fronts[f].end_border = plan->all_columns;
    }
}

/* The next column of the same front, or its end_border. */
static int column_after(const struct front *front, int k)
{
    return k + 1 == front->end_column && k < front->first_border ? front->first_border : k + 1;
}

static void list_tiles(struct plan *plan)
{
    int64_t t = 0;
    for (int k = 0; k < plan->all_columns; k++) {
        const struct front *front = front_of(plan, k);
        plan->columns[k].first_tile = t;
        for (int i = k; i < front->end_border; i = column_after(front, i))
            plan->tiles[t++] = (struct tile){.row = i, .rows = (uint16_t)plan->columns[i].size};
    }
    plan->columns[plan->all_columns].first_tile = t;
}

static int pivot_column_at(const struct plan *plan, int64_t position)
{
    int low = 0;
    for (int left = plan->column_count; left > 1; left -= left / 2)
        if (plan->columns[low + left / 2].position <= position)
            low += left / 2;
    return low;
}

static void advance_to(const struct plan *plan, const struct front *front, int64_t position,
                       struct home *at)
{
    const struct column *column = &plan->columns[at->column];
    while (true_position(plan, column->position + column->size - 1) < position) {
        *at = (struct home){column_after(front, at->column), 0};
        column = &plan->columns[at->column];
    }
    if (at->column < plan->column_count)
        at->offset = (int)(position - column->position);
    while (true_position(plan, column->position + at->offset) < position)
        at->offset++;
}

/* A boundary and its parent's front are both sorted, so one pass finds the one in the other. */
static bool link_fronts(struct plan *plan)
{
    int64_t capacity = 0;
    int count = 0;
    struct home at = {0};
    for (int c = plan->column_count; c < plan->all_columns; c++) {
        const struct front *front = front_of(plan, c), *parent = &plan->fronts[front->parent];
        const int64_t start = plan->columns[c].position - plan->structure.size;
        if (c == front->first_border)
            at = (struct home){parent->first_column, 0};
        plan->borders[c - plan->column_count] =
            (struct border){pivot_column_at(plan, plan->scattered[start]), count};
        for (int i = 0; i < plan->columns[c].size; i++) {
            advance_to(plan, parent, plan->scattered[start + i], &at);
            if (i == 0 || at.column != plan->links[count - 1].column) {
                if (count == INT32_MAX ||
                    !sv_reserve(&plan->links, &capacity, count + 1, sizeof *plan->links))
                    return false;
                plan->links[count++] = (struct link){at.column, i, 0, start + i};
            }
            plan->links[count - 1].rows++;
            plan->places[start + i] = (uint16_t)at.offset;
        }
    }
    plan->borders[plan->all_columns - plan->column_count].first_link = count;
    return true;
}

bool sv_build_tree(struct plan *plan, const struct adjacency *graph, const struct forest *forest,
                   const struct tree *tree)
{
    int64_t *starts = sv_allocate(tree->count + 1LL, sizeof *starts);
    const bool is_cut = starts && sv_find_boundaries(plan, graph, forest, tree, starts) &&
                        allocate_tiles(plan, tree, starts);
    if (is_cut) {
        cut_fronts(plan, tree, starts);
        list_tiles(plan);
    }
    sv_free(starts);
    return is_cut && link_fronts(plan) && sv_cut_tree_runs(plan, tree) && sv_schedule(plan);
}
