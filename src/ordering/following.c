/*
 * A weak row need not share a front with its partner if that has a pivot of its own: it can follow
 * it, at any distance. So such rows are matched after the ordering, each with the earliest partner
 * that has no other weak row left to match. That keeps the matched constraints triangular in every
 * leading part. On a flow's grid it is Prim's spanning tree, and only one pressure of each
 * subdomain has to wait for a separator.
 */
#include "base/memory.h"
#include "ordering/heap.h"
#include "ordering/orders.h"

enum { UNMATCHED = -1, UNFIT = -2 };

/* Two weak rows that could be partners may need each other in one front. */
static bool can_follow(const struct weak_rows *weak, int row)
{
    FOR_NEIGHBOURS (j, &weak->choices, row)
        if (weak->is_weak[*j])
            return false;
    return true;
}

/* The earliest row comes out first. Without positions, any order will do. */
static void add_ready(struct heap *ready, const int *positions, int row)
{
    add_to_heap(ready, row, positions ? -positions[row] : 0);
}

bool sv_match_followers(const struct weak_rows *weak, const int *positions, int *partners)
{
    const struct adjacency *graph = &weak->choices;
    int *left = sv_allocate(2LL * graph->nodes, sizeof *left);
    struct keyed_node *entries = sv_allocate(graph->nodes + 1LL, sizeof *entries);
    if (!left || !entries) {
        FREE_ALL(left, entries);
        return false;
    }
    struct heap ready = {entries, 0, left + graph->nodes}; /* with one weak row left to match */
    for (int row = 0; row < graph->nodes; row++) {
        partners[row] = can_follow(weak, row) ? UNMATCHED : UNFIT;
        if ((left[row] = degree_of(graph, row)) == 1 && !weak->is_weak[row])
            add_ready(&ready, positions, row);
    }
    while (ready.count > 0) {
        const int partner = take_from_heap(&ready);
        FOR_NEIGHBOURS (row, graph, partner) {
            if (partners[*row] != UNMATCHED)
                continue;
            partners[*row] = partner;
            FOR_NEIGHBOURS (j, graph, *row)
                if (--left[*j] == 1)
                    add_ready(&ready, positions, *j);
        }
    }
    FREE_ALL(left, entries);
    return true;
}

/* The position of the last partner that a node must wait for, or -1. Partners do not move. */
static int awaited_position(const struct reduced_graph *r, int node, const int *positions,
                            const int *partners)
{
    int latest = -1;
    for (int at = r->first_row[node]; at < r->first_row[node + 1]; at++) {
        const int row = r->rows[at];
        if (partners[row] < 0)
            return -1;
        if (positions[partners[row]] > positions[row] && positions[partners[row]] > latest)
            latest = positions[partners[row]];
    }
    return latest;
}

bool sv_postpone_followers(const struct reduced_graph *r, int *order)
{
    const int size = r->weak.choices.nodes, nodes = r->graph.nodes;
    if (size == 0)
        return true;
    int(*arrays)[size] = sv_allocate(4, sizeof *arrays);
    if (!arrays)
        return false;
    int *positions = arrays[0], *partners = arrays[1], *first_waiting = arrays[2],
        *next = arrays[3];
    for (int j = 0; j < nodes; j++) {
        first_waiting[j] = -1;
        for (int at = r->first_row[order[j]]; at < r->first_row[order[j] + 1]; at++)
            positions[r->rows[at]] = j;
    }
    const bool done = sv_match_followers(&r->weak, positions, partners);
    for (int j = 0, count = 0; done && j < nodes; j++) {
        const int node = order[j], awaited = awaited_position(r, node, positions, partners);
        if (awaited >= 0) {
            next[node] = first_waiting[awaited];
            first_waiting[awaited] = node;
            continue;
        }
        order[count++] = node;
        for (int follower = first_waiting[j]; follower >= 0; follower = next[follower])
            order[count++] = follower;
    }
    sv_free(arrays);
    return done;
}
