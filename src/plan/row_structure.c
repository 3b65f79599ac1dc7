/* The rows of each front's CB: its pivots' later neighbours, and what its children pass on. */
#include <stdlib.h>

#include "base/memory.h"
#include "plan/symbolic.h"

struct collector {
    struct plan *plan;
    int *positions; /* by row */
    int *seen_by;   /* by position: the end of the latest front that has it */
    int end;        /* of this front's pivots */
};

static void collect(struct collector *c, int position)
{
    if (position < c->end || c->seen_by[position] == c->end)
        return;
    c->seen_by[position] = c->end;
    c->plan->cb_positions[c->plan->cb_position_count++] = position;
}

static int ascending(const void *x, const void *y)
{
    return *(const int *)x - *(const int *)y;
}

static void number_unknowns(struct collector *c, const struct forest *forest,
                            const struct tree *tree)
{
    int position = 0;
    for (const struct node *b = tree->nodes; b < tree->nodes + tree->count; b++)
        for (int pivot = 0; pivot < b->pivots; pivot++, position++) {
            const int row = forest->unknowns[b->first_unknown + pivot];
            c->plan->rows[position] = row;
            c->positions[row] = position;
        }
}

static void collect_all(struct collector *c, const struct adjacency *graph, const struct tree *tree,
                        int *first_child, int *next_sibling, int64_t *starts)
{
    struct plan *plan = c->plan;
    for (int f = 0; f < tree->count; f++)
        first_child[f] = -1;
    for (int f = 0; f < tree->count; f++) {
        const struct node *node = &tree->nodes[f];
        c->end += node->pivots;
        for (int pivot = c->end - node->pivots; pivot < c->end; pivot++) {
            const int64_t row = plan->rows[pivot];
            for (int64_t at = graph->first[row]; at < graph->first[row + 1]; at++)
                collect(c, c->positions[graph->neighbours[at]]);
        }
        for (int child = first_child[f]; child >= 0; child = next_sibling[child])
            for (int64_t at = starts[child]; at < starts[child + 1]; at++)
                collect(c, plan->cb_positions[at]);
        starts[f + 1] = plan->cb_position_count;
        qsort(plan->cb_positions + starts[f], starts[f + 1] - starts[f], sizeof(int), ascending);
        if (node->parent >= 0) {
            next_sibling[f] = first_child[node->parent];
            first_child[node->parent] = f;
        }
    }
}

bool sv_find_row_structure(struct plan *plan, const struct adjacency *graph,
                           const struct forest *forest, const struct tree *tree, int64_t *starts)
{
    int64_t most = 0;
    for (int f = 0; f < tree->count; f++)
        most += tree->nodes[f].cb_rows;
    int(*arrays)[graph->nodes] = sv_allocate(4, sizeof *arrays);
    plan->rows = sv_allocate(graph->nodes, sizeof *plan->rows);
    plan->cb_positions = sv_allocate(most, sizeof *plan->cb_positions);
    const bool done = arrays && plan->rows && plan->cb_positions;
    if (done) {
        struct collector c = {plan, arrays[0], arrays[1], 0};
        number_unknowns(&c, forest, tree);
        collect_all(&c, graph, tree, arrays[2], arrays[3], starts);
    }
    sv_free(arrays);
    return done;
}
