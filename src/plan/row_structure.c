/*
 * The rows of each front's CB. A row is in those of all fronts on the way from its earlier
 * neighbours up to its own. Rows are taken in order, so each list comes out sorted.
 */
#include <string.h>

#include "base/memory.h"
#include "plan/symbolic.h"

/* A front's list, which has room for its node's `cb_rows`. */
struct list {
    int64_t end;
    int parent, latest; /* the position after the rows that it took last */
};

static void number_unknowns(struct plan *plan, const struct forest *forest, const struct tree *tree,
                            int *front_of_row)
{
    for (int f = 0, position = 0; f < tree->count; f++)
        for (int pivot = 0; pivot < tree->nodes[f].pivots; pivot++) {
            const int row = forest->unknowns[tree->nodes[f].first_unknown + pivot];
            plan->rows[position++] = row;
            front_of_row[row] = f;
        }
}

/* A node's rows are consecutive, and go together. */
static void list_rows(struct plan *plan, const struct reduced_graph *r, const int *node_of_row,
                      const int *front_of_node, struct list *lists)
{
    for (int first = 0, end; first < plan->structure.size; first = end) {
        const int node = node_of_row[plan->rows[first]], own = front_of_node[node];
        end = first + node_rows(r, node);
        FOR_NEIGHBOURS (j, &r->graph, node)
            for (int f = front_of_node[*j]; f < own && lists[f].latest != end;
                 f = lists[f].parent) {
                lists[f].latest = end;
                for (int position = first; position < end; position++)
                    plan->cb_positions[lists[f].end++] = position;
            }
    }
}

static void close_gaps(struct plan *plan, const struct tree *tree, const struct list *lists,
                       int64_t *starts)
{
    for (int64_t f = 0, first = 0; f < tree->count; first += tree->nodes[f++].cb_rows) {
        const int64_t count = lists[f].end - first;
        memmove(plan->cb_positions + starts[f], plan->cb_positions + first, count * sizeof(int));
        plan->cb_position_count = starts[f + 1] = starts[f] + count;
    }
}

bool sv_find_row_structure(struct plan *plan, const struct reduced_graph *r,
                           const struct forest *forest, const struct tree *tree, int64_t *starts)
{
    struct list *lists = sv_allocate(tree->count, sizeof *lists);
    int *of_row = sv_allocate(plan->structure.size, sizeof *of_row),
        *front_of_node = sv_allocate(r->graph.nodes, sizeof *front_of_node);
    int64_t most = 0;
    for (int f = 0; lists && f < tree->count; most += tree->nodes[f++].cb_rows)
        lists[f] = (struct list){most, tree->nodes[f].parent, 0};
    plan->rows = sv_allocate(plan->structure.size, sizeof *plan->rows);
    plan->cb_positions = sv_allocate(most, sizeof *plan->cb_positions);
    const bool done = lists && of_row && front_of_node && plan->rows && plan->cb_positions;
    if (done) {
        number_unknowns(plan, forest, tree, of_row);
        for (int node = 0; node < r->graph.nodes; node++) { /* from its front to its node */
            const int row = r->rows[r->first_row[node]];
            front_of_node[node] = of_row[row];
            of_row[row] = node;
        }
        list_rows(plan, r, of_row, front_of_node, lists);
        close_gaps(plan, tree, lists, starts);
    }
    FREE_ALL(lists, of_row, front_of_node);
    return done;
}
