/* Merges rows with the same pattern, and sets trees and dense rows aside, all in linear time. */
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "ordering/orders.h"

enum { UNSEEN = -1, SAMPLE_STRIDE = 61 };

/* ---- Twins ---- */

/* Twins are neighbours, so they have the same neighbours if each counts as its own. */
static bool are_twins(const struct adjacency *graph, int row, int other, const int *marks)
{
    if (degree_of(graph, row) != degree_of(graph, other))
        return false;
    FOR_NEIGHBOURS (j, graph, other)
        if (marks[*j] != row + 1 && *j != row)
            return false;
    return true;
}

static uint32_t scramble(uint32_t row)
{
    row *= 0x9e3779b1U;
    return row ^ row >> 15;
}

/* Sets each row's first twin, and counts the rows that are their own. `marks` is zero. */
static int find_twins(const struct adjacency *graph, uint32_t *hashes, int *marks, int *first_twin)
{
    for (int row = 0; row < graph->nodes; row++) {
        uint32_t hash = scramble(row);
        FOR_NEIGHBOURS (j, graph, row)
            hash += scramble(*j);
        hashes[row] = hash;
        first_twin[row] = row;
    }
    int count = 0;
    for (int row = 0; row < graph->nodes; row++) {
        if (first_twin[row] != row)
            continue;
        count++;
        FOR_NEIGHBOURS (other, graph, row) {
            if (hashes[*other] != hashes[row] || *other < row || first_twin[*other] != *other)
                continue;
            if (marks[*other] != row + 1)
                FOR_NEIGHBOURS (j, graph, row)
                    marks[*j] = row + 1;
            if (are_twins(graph, row, *other, marks))
                first_twin[*other] = row;
        }
    }
    return count;
}

/* ---- The graph of the nodes ---- */

/* Whether most rows lie too far from their neighbours for the cache to hold both. */
static bool is_scattered(const struct adjacency *graph)
{
    enum { FAR = 1 << 13 };
    int64_t balance = 0;
    for (int row = 0; row < graph->nodes; row += SAMPLE_STRIDE)
        FOR_NEIGHBOURS (j, graph, row)
            balance += abs(*j - row) > FAR ? 1 : -1;
    return balance > 0;
}

/*
 * Copies the graph without the later twins. If it `searches`, the nodes are numbered breadth first,
 * though not through dense ones. Else they keep their order.
 */
static void copy_graph(const struct adjacency *from, const int *first_twin, bool searches,
                       int *node_of, int *row_of, struct adjacency *to)
{
    const double dense = sv_dense_degree(from->nodes, 0);
    int numbered = 0;
    for (int row = 0; row < from->nodes; row++) {
        node_of[row] = UNSEEN;
        if (first_twin[row] == row && (!searches || degree_of(from, row) > dense))
            row_of[node_of[row] = numbered++] = row;
    }
    for (int next = numbered, root = 0; next < to->nodes; next++) {
        for (; next == numbered; root++)
            if (node_of[root] == UNSEEN && first_twin[root] == root)
                row_of[node_of[root] = numbered++] = root;
        FOR_NEIGHBOURS (j, from, row_of[next])
            if (node_of[*j] == UNSEEN && first_twin[*j] == *j)
                row_of[node_of[*j] = numbered++] = *j;
    }
    for (int64_t node = 0, ends = 0; node < to->nodes; node++) {
        FOR_NEIGHBOURS (j, from, row_of[node])
            if (node_of[*j] != UNSEEN)
                to->neighbours[ends++] = node_of[*j];
        to->first[node + 1] = ends;
    }
}

/* A counting sort. */
static void list_rows(int size, const int *first_twin, const int *node_of, struct reduced_graph *r)
{
    for (int row = 0; row < size; row++)
        r->first_row[node_of[first_twin[row]] + 2]++;
    for (int node = 0; node < r->graph.nodes; node++)
        r->first_row[node + 2] += r->first_row[node + 1];
    for (int row = 0; row < size; row++)
        r->rows[r->first_row[node_of[first_twin[row]] + 1]++] = row;
}

/* Takes the rows' graph for the nodes', if a copy would be no better. */
static bool merge_twins(struct adjacency *of_rows, struct reduced_graph *r)
{
    const int size = of_rows->nodes;
    int(*arrays)[size] = sv_allocate(3, sizeof *arrays);
    if (!arrays)
        return false;
    int *first_twin = arrays[0], *node_of = first_twin;
    const int nodes = find_twins(of_rows, (uint32_t *)arrays[1], arrays[2], first_twin);
    const bool searches = is_scattered(of_rows), copies = searches || nodes < size;
    if (copies) {
        int64_t ends = 0;
        for (int row = 0; row < size; row++)
            ends += first_twin[row] == row ? degree_of(of_rows, row) : 0;
        r->graph = (struct adjacency){nodes, sv_allocate(nodes + 1LL, sizeof(int64_t)),
                                      sv_allocate_bytes(ends * sizeof(int))};
    } else {
        r->graph = *of_rows;
        *of_rows = (struct adjacency){0};
    }
    r->first_row = sv_allocate(nodes + 2LL, sizeof *r->first_row);
    r->rows = sv_allocate(size, sizeof *r->rows);
    const bool done = r->graph.first && r->graph.neighbours && r->first_row && r->rows;
    if (done && copies)
        copy_graph(of_rows, first_twin, searches, node_of = arrays[1], arrays[2], &r->graph);
    if (done)
        list_rows(size, first_twin, node_of, r);
    sv_free(arrays);
    return done;
}

/* The nodes list groups, and are to list their rows. */
static bool split_pairs(const struct pairing *pairs, int64_t size, struct reduced_graph *r)
{
    int *rows = sv_allocate(size, sizeof *rows);
    for (int node = 0, at = 0, count = 0; rows && node < r->graph.nodes; node++) {
        for (; at < r->first_row[node + 1]; at++)
            for (int i = 0; i < 2 && pairs->rows[r->rows[at]][i] >= 0; i++)
                rows[count++] = pairs->rows[r->rows[at]][i];
        r->first_row[node + 1] = count;
    }
    sv_free(r->rows);
    return (r->rows = rows) != NULL;
}

/* ---- Trees and dense nodes ---- */

/* `degrees` counts the neighbours that are still in the core. */
static void leave_core(struct reduced_graph *r, int *degrees, int node)
{
    r->core_weights[node] = 0;
    r->core_nodes--;
    FOR_NEIGHBOURS (j, &r->graph, node)
        degrees[*j]--;
}

/* The first neighbour that is still in the core, or the node itself. */
static int stem_of(const struct reduced_graph *r, int node)
{
    FOR_NEIGHBOURS (j, &r->graph, node)
        if (r->core_weights[*j] > 0)
            return *j;
    return node;
}

/*
 * Eliminates leaves, and follows each branch for as long as that makes another. Of two that have
 * only each other, the lower goes first. A walk then has the order that released samples have.
 */
static void peel(struct reduced_graph *r, int *degrees)
{
    for (int start = r->graph.nodes - 1; start >= 0; start--)
        for (int node = start; node >= start && r->core_weights[node] > 0 && degrees[node] <= 1;) {
            const int stem = stem_of(r, node),
                      leaf = degrees[stem] == 1 && stem < node ? stem : node;
            r->order[r->first_core++] = leaf;
            leave_core(r, degrees, leaf);
            node = leaf == node ? stem : node;
        }
}

/* A hub of a tree is not dense once it has lost its leaves, and a dense row hides leaves. */
static void find_core(struct reduced_graph *r, int *degrees)
{
    const int nodes = r->core_nodes = r->graph.nodes;
    for (int node = 0; node < nodes; node++) {
        degrees[node] = degree_of(&r->graph, node);
        r->core_weights[node] = node_rows(r, node);
    }
    peel(r, degrees);
    const double dense = sv_dense_degree(nodes, (double)r->graph.first[nodes] / nodes);
    int first_dense = nodes;
    for (int node = nodes - 1; node >= 0; node--)
        if (r->core_weights[node] > 0 && degrees[node] > dense)
            r->order[--first_dense] = node;
    for (int at = first_dense; at < nodes; at++)
        leave_core(r, degrees, r->order[at]);
    peel(r, degrees);
    int64_t squares = 0;
    for (int node = 0; node < nodes; node++) {
        const int64_t degree = r->core_weights[node] > 0 ? degrees[node] : 0;
        r->core_ends += degree;
        squares += degree * degree;
    }
    r->skew =
        squares ? (double)squares / (double)r->core_ends * r->core_nodes / (double)r->core_ends : 1;
}

static double mean_span(const struct reduced_graph *r)
{
    double sum = 0, count = 0;
    for (int node = 0; node < r->graph.nodes; node += SAMPLE_STRIDE)
        FOR_NEIGHBOURS (j, &r->graph, node)
            if (r->core_weights[node] > 0 && r->core_weights[*j] > 0) {
                sum += abs(*j - node);
                count++;
            }
    return count > 0 ? sum / count : 0;
}

static bool take_given(const struct sparse_input *input, const int64_t *given,
                       struct reduced_graph *r)
{
    const int size = (int)input->size;
    r->first_row = sv_allocate(size + 1LL, sizeof *r->first_row);
    r->rows = sv_allocate(size, sizeof *r->rows);
    r->order = sv_allocate(size, sizeof *r->order);
    if (!r->first_row || !r->rows || !r->order)
        return false;
    for (int row = 0; row < size; row++) {
        r->first_row[row + 1] = row + 1;
        r->rows[row] = row;
        r->order[row] = (int)given[row];
    }
    return sv_build_adjacency(input, size, NULL, &r->graph);
}

bool sv_reduce_graph(const struct sparse_input *input, const int64_t *given,
                     const struct typical_values *typical, struct reduced_graph *r)
{
    *r = (struct reduced_graph){0};
    if (given)
        return take_given(input, given, r);
    struct adjacency of_rows = {0};
    struct pairing pairs = {0};
    const bool is_merged = (!typical || sv_pair_rows(input, typical, &r->weak, &pairs)) &&
                           sv_build_adjacency(input, pairs.count ? pairs.count : (int)input->size,
                                              pairs.group_of, &of_rows) &&
                           merge_twins(&of_rows, r) &&
                           (!pairs.count || split_pairs(&pairs, input->size, r));
    sv_free_adjacency(&of_rows);
    FREE_ALL(pairs.group_of, pairs.rows);
    int *degrees = is_merged ? sv_allocate(r->graph.nodes, sizeof *degrees) : NULL;
    const bool done = degrees && (r->order = sv_allocate(r->graph.nodes, sizeof *r->order)) &&
                      (r->core_weights = sv_allocate(r->graph.nodes, sizeof *r->core_weights));
    if (done) {
        find_core(r, degrees);
        r->span = mean_span(r);
    }
    sv_free(degrees);
    return done;
}

void sv_free_reduced_graph(struct reduced_graph *r)
{
    sv_free_adjacency(&r->graph);
    sv_free_adjacency(&r->weak.choices);
    FREE_ALL(r->first_row, r->rows, r->order, r->core_weights, r->weak.is_weak);
    *r = (struct reduced_graph){0};
}
