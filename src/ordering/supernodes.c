/*
 * The shape of a Cholesky factor in nearly linear time, without forming it: Liu's elimination tree,
 * and the column counts of Gilbert, Ng and Peyton.
 */
#include <string.h>

#include "base/memory.h"
#include "ordering/forest.h"

/* All arrays but `position` are by position. The counts are of rows, and all else is of nodes. */
struct elimination {
    const struct reduced_graph *reduced;
    const struct adjacency *graph;
    int *order, *position;
    int *parent, *sizes, *counts;
    int *spare[3];
};

enum { ARRAYS = 7 };

static int rows_at(const struct elimination *e, int j)
{
    return node_rows(e->reduced, e->order[j]);
}

static void find_positions(struct elimination *e)
{
    for (int j = 0; j < e->graph->nodes; j++)
        e->position[e->order[j]] = j;
}

/* Row j makes j the parent of the present root above each of its entries. */
static void find_parents(struct elimination *e)
{
    const struct adjacency *g = e->graph;
    int *shortcut = e->spare[0];
    for (int j = 0; j < g->nodes; j++) {
        e->parent[j] = shortcut[j] = -1;
        for (int64_t at = g->first[e->order[j]]; at < g->first[e->order[j] + 1]; at++)
            for (int i = e->position[g->neighbours[at]]; i >= 0 && i < j;) {
                const int above = shortcut[i];
                shortcut[i] = j;
                if (above < 0)
                    e->parent[i] = j;
                i = above;
            }
    }
}

static void count_descendants(int count, const int *parent, int *sizes)
{
    for (int j = 0; j < count; j++)
        sizes[j] = 1;
    for (int j = 0; j < count; j++)
        if (parent[j] >= 0)
            sizes[parent[j]] += sizes[j];
}

/* From the top, each subtree takes the last free ranks of its parent's range. */
void sv_postorder(int count, const int *parent, const int *leader, int *scratch, int *rank)
{
    int *sizes = rank, *free_end = scratch, roots_end = count;
    count_descendants(count, parent, sizes);
    for (int j = count - 1; j >= 0; j--) {
        const int size = sizes[j];
        if (!leader || parent[j] < 0 || leader[parent[j]] != j) {
            int *end = parent[j] < 0 ? &roots_end : &free_end[parent[j]];
            free_end[j] = *end - 1;
            *end -= size;
        }
        rank[j] = free_end[j];
        if (leader && leader[j] >= 0)
            free_end[leader[j]] = rank[j] - size + sizes[leader[j]];
    }
}

static void renumber_in_postorder(struct elimination *e)
{
    const int count = e->graph->nodes;
    int *rank = e->spare[0], *order = e->spare[1], *parent = e->spare[2];
    sv_postorder(count, e->parent, NULL, order, rank);
    for (int j = 0; j < count; j++) {
        order[rank[j]] = e->order[j];
        parent[rank[j]] = e->parent[j] < 0 ? -1 : rank[e->parent[j]];
    }
    memcpy(e->order, order, count * sizeof *order);
    memcpy(e->parent, parent, count * sizeof *parent);
    find_positions(e);
    count_descendants(count, e->parent, e->sizes);
}

static int root_of(int *joined, int j)
{
    while (joined[j] != j)
        j = joined[j] = joined[joined[j]];
    return j;
}

/*
 * Column j has row i if j lies on a path from an entry of row i up to i. So each row adds one at
 * the leaves of those paths, and takes one away where two of them meet and above i. A column's
 * count is then the sum over its subtree.
 */
static void count_columns(struct elimination *e)
{
    const struct adjacency *g = e->graph;
    int *joined = e->spare[0], *latest_entry = e->spare[1], *latest_leaf = e->spare[2];
    for (int j = 0; j < g->nodes; j++) {
        joined[j] = j;
        latest_entry[j] = latest_leaf[j] = -1;
        e->counts[j] = e->sizes[j] == 1 ? rows_at(e, j) : 0;
    }
    for (int j = 0; j < g->nodes; j++) {
        for (int64_t at = g->first[e->order[j]]; at < g->first[e->order[j] + 1]; at++) {
            const int i = e->position[g->neighbours[at]];
            if (i < j)
                continue;
            if (latest_entry[i] <= j - e->sizes[j]) {
                e->counts[j] += rows_at(e, i);
                if (latest_leaf[i] >= 0)
                    e->counts[root_of(joined, latest_leaf[i])] -= rows_at(e, i);
                latest_leaf[i] = j;
            }
            latest_entry[i] = j;
        }
        /* Paths that are yet to come meet above j, so its count is complete. */
        if (e->parent[j] >= 0) {
            e->counts[e->parent[j]] += e->counts[j] - rows_at(e, j);
            joined[j] = e->parent[j];
        }
    }
}

static bool continues_supernode(const struct elimination *e, int j)
{
    return j > 0 && e->parent[j - 1] == j && e->counts[j - 1] == e->counts[j] + rows_at(e, j - 1);
}

static bool gather_supernodes(struct elimination *e, struct forest *forest)
{
    int *node_at = e->spare[0];
    for (int j = 0; j < e->graph->nodes; j++) {
        forest->count += !continues_supernode(e, j);
        node_at[j] = forest->count - 1;
    }
    const struct reduced_graph *r = e->reduced;
    forest->nodes = sv_allocate(forest->count, sizeof *forest->nodes);
    forest->unknowns = sv_allocate(r->first_row[r->graph.nodes], sizeof *forest->unknowns);
    if (!forest->nodes || !forest->unknowns)
        return false;
    for (int j = 0, position = 0; j < e->graph->nodes; j++) {
        struct supernode *node = &forest->nodes[node_at[j]];
        node->parent = e->parent[j] < 0 ? -1 : node_at[e->parent[j]];
        node->pivots += rows_at(e, j);
        node->cb_rows = e->counts[j] - rows_at(e, j);
        for (int at = r->first_row[e->order[j]]; at < r->first_row[e->order[j] + 1]; at++)
            forest->unknowns[position++] = r->rows[at];
    }
    return true;
}

bool sv_find_supernodes(const struct reduced_graph *reduced, int *order, struct forest *forest)
{
    const struct adjacency *graph = &reduced->graph;
    int(*arrays)[graph->nodes] = sv_allocate(ARRAYS, sizeof *arrays);
    if (!arrays)
        return false;
    struct elimination e = {reduced,   graph,     order,     arrays[0],
                            arrays[1], arrays[2], arrays[3], {arrays[4], arrays[5], arrays[6]}};
    find_positions(&e);
    find_parents(&e);
    renumber_in_postorder(&e);
    count_columns(&e);
    const bool done = gather_supernodes(&e, forest);
    sv_free(arrays);
    return done;
}

void sv_free_forest(struct forest *forest)
{
    FREE_ALL(forest->nodes, forest->unknowns);
    *forest = (struct forest){0};
}
