/* From a sparse pattern to its graph. */
#include "ordering/orders.h"

#include <math.h>

#include "base/memory.h"

static bool is_edge(const struct entry_cursor *at, const int *node_of, int *from, int *to)
{
    *from = node_of ? node_of[at->row] : (int)at->row;
    *to = node_of ? node_of[at->col] : (int)at->col;
    return *from != *to && *from >= 0 && *to >= 0;
}

static bool remove_duplicates(struct adjacency *graph)
{
    int *seen_by = sv_allocate(graph->nodes, sizeof *seen_by);
    int64_t kept = 0, from = 0;
    for (int node = 0; seen_by && node < graph->nodes; node++) {
        for (; from < graph->first[node + 1]; from++) {
            const int neighbour = graph->neighbours[from];
            if (seen_by[neighbour] != node + 1)
                graph->neighbours[kept++] = neighbour;
            seen_by[neighbour] = node + 1;
        }
        graph->first[node + 1] = kept;
    }
    const bool done = seen_by;
    sv_free(seen_by);
    return done;
}

static bool is_sorted(const struct adjacency *graph)
{
    bool rises = true;
    for (int node = 0; rises && node < graph->nodes; node++)
        for (int64_t e = graph->first[node] + 1; e < graph->first[node + 1]; e++)
            rises &= graph->neighbours[e - 1] < graph->neighbours[e];
    return rises;
}

/* So that ties do not follow the order of the entries. A symmetric graph's transpose is sorted. */
static bool sort_lists(struct adjacency *graph)
{
    int64_t *ends = sv_duplicate(graph->first, graph->nodes, sizeof *ends);
    int *sorted = ends ? sv_allocate(graph->first[graph->nodes], sizeof *sorted) : NULL;
    for (int node = 0; sorted && node < graph->nodes; node++)
        FOR_NEIGHBOURS (j, graph, node)
            sorted[ends[*j]++] = node;
    FREE_ALL(ends, graph->neighbours);
    return (graph->neighbours = sorted) != NULL;
}

bool sv_build_adjacency(const struct sparse_input *input, int nodes, const int *node_of,
                        struct adjacency *graph)
{
    int64_t *first = sv_allocate(nodes + 2LL, sizeof *first);
    *graph = (struct adjacency){nodes, first, NULL};
    if (!first)
        return false;
    int from, to;
    for (struct entry_cursor at = before_entries(input); next_entry(&at);)
        if (is_edge(&at, node_of, &from, &to)) {
            first[from + 2]++;
            first[to + 2]++;
        }
    for (int node = 0; node < nodes; node++)
        first[node + 2] += first[node + 1];
    if (!(graph->neighbours = sv_allocate(first[nodes + 1], sizeof *graph->neighbours)))
        return false;
    for (struct entry_cursor at = before_entries(input); next_entry(&at);)
        if (is_edge(&at, node_of, &from, &to)) {
            graph->neighbours[first[from + 1]++] = to;
            graph->neighbours[first[to + 1]++] = from;
        }
    return remove_duplicates(graph) && (is_sorted(graph) || sort_lists(graph));
}

void sv_free_adjacency(struct adjacency *graph)
{
    FREE_ALL(graph->first, graph->neighbours);
    *graph = (struct adjacency){0};
}

double sv_dense_degree(double rows, double mean_degree)
{
    return 10 * fmax(sqrt(rows), mean_degree);
}

int sv_number_sparse_rows(const struct sparse_input *input, int *node_of)
{
    int64_t *degrees = sv_allocate(input->size, sizeof *degrees);
    if (!degrees)
        return -1;
    for (struct entry_cursor at = before_entries(input); next_entry(&at);) {
        degrees[at.row]++;
        degrees[at.col]++;
    }
    const int copies = 1 + input->both_triangles;
    const double dense =
        copies * sv_dense_degree((double)input->size, 2.0 * input->entries / copies / input->size);
    int count = 0;
    for (int64_t row = 0; row < input->size; row++)
        node_of[row] = degrees[row] > dense ? -1 : count++;
    sv_free(degrees);
    return count;
}
