/*
 * The order of the upper separators among themselves. Nesting them suits a compact domain, but in a
 * long one each front then has two boundaries, where a sweep from the ends has one. Minimum degree
 * finds such sweeps, so it is tried on several ranges of depths, and the fewest flops win.
 *
 * It runs on a small graph. Each lower piece is a vertex, and so is each *segment*: the nodes of
 * one separator that touch the same lower pieces.
 */
#include <stdlib.h>
#include <string.h>

#include "base/integers.h"
#include "base/memory.h"
#include "ordering/pieces.h"

/* The separators of these depths may come in any order. The others stay nested. */
static const struct depths {
    int first, last;
} CANDIDATES[] = {{0, 0}, {0, UPPER_DEPTH}, {0, 2}, {0, 3}, {1, UPPER_DEPTH}, {2, UPPER_DEPTH}};

/* A node of a separator. */
struct member {
    uint64_t touches; /* a hash of the lower pieces that it touches */
    int piece, node;
};

struct quotient {
    const struct ordering *ordering;
    const struct piece *pieces;
    int piece_count, vertices; /* the first vertices have the pieces' numbers */
    int *vertex_of;            /* by node, or -1 */
    int member_count;
    struct member *members; /* segment after segment */
    int *first_member, *weights;
    struct adjacency graph;
};

static int by_segment(const void *left, const void *right)
{
    const struct member *x = left, *y = right;
    if (x->piece != y->piece)
        return x->piece - y->piece;
    return x->touches != y->touches ? (x->touches > y->touches ? 1 : -1) : x->node - y->node;
}

static uint64_t hash_of_pieces(const struct quotient *q, int node)
{
    bool is_touched[MAX_PIECES] = {0};
    uint64_t hash = 0;
    FOR_NEIGHBOURS (j, q->ordering->graph, node) {
        const int piece = q->vertex_of[*j];
        if (piece < 0 || is_touched[piece])
            continue;
        const uint64_t bits = (piece + 1ULL) * 0x9e3779b97f4a7c15U;
        hash += bits ^ bits >> 29;
        is_touched[piece] = true;
    }
    return hash;
}

static void find_members(struct quotient *q)
{
    const int *order = q->ordering->order;
    for (int node = 0; node < q->ordering->graph->nodes; node++)
        q->vertex_of[node] = -1;
    for (int p = 0; p < q->piece_count; p++)
        for (int i = 0; !q->pieces[p].is_split && i < q->pieces[p].count; i++)
            q->vertex_of[order[q->pieces[p].first + i]] = p;
    struct member *member = q->members;
    for (int p = 0; p < q->piece_count; p++) {
        const int end = q->pieces[p].first + q->pieces[p].count;
        for (int at = end - q->pieces[p].separator_count; at < end; at++)
            *member++ = (struct member){hash_of_pieces(q, order[at]), p, order[at]};
    }
    qsort(q->members, q->member_count, sizeof *q->members, by_segment);
}

static void find_segments(struct quotient *q)
{
    for (q->vertices = 0; q->vertices < q->piece_count; q->vertices++)
        q->weights[q->vertices] = !q->pieces[q->vertices].is_split;
    for (int m = 0; m < q->member_count; m++) {
        const struct member *x = &q->members[m];
        if (m == 0 || x->piece != x[-1].piece || x->touches != x[-1].touches)
            q->first_member[q->vertices++] = m;
        q->vertex_of[x->node] = q->vertices - 1;
        q->weights[q->vertices - 1] += q->ordering->weights[x->node];
    }
    q->first_member[q->vertices] = q->member_count;
}

/* Each edge is listed at its later end, which is a segment. */
static bool join_segments(struct quotient *q)
{
    int64_t *first = sv_allocate(q->vertices + 1LL, sizeof *first), *earlier = NULL;
    int *listed_at = sv_allocate(q->vertices, sizeof *listed_at);
    int64_t edges = 0, capacity = 0;
    bool ok = first && listed_at;
    for (int v = q->piece_count; ok && v < q->vertices; first[++v] = edges) {
        ok = sv_reserve(&earlier, &capacity, edges + v, sizeof *earlier);
        for (int m = q->first_member[v]; ok && m < q->first_member[v + 1]; m++)
            FOR_NEIGHBOURS (j, q->ordering->graph, q->members[m].node) {
                const int w = q->vertex_of[*j];
                if (w >= 0 && w < v && listed_at[w] != v)
                    listed_at[earlier[edges++] = w] = v;
            }
    }
    const struct sparse_input lower = {SERINV_CSR, edges, 0, first, earlier, .wide = true};
    ok = ok && sv_build_adjacency(&lower, q->vertices, NULL, &q->graph);
    FREE_ALL(first, earlier, listed_at);
    return ok;
}

/* The lower pieces go first, and then the deepest separators. */
static bool try_candidate(const struct quotient *q, struct depths unnested, uint8_t *stages,
                          int *order, double *flops)
{
    for (int v = q->piece_count; v < q->vertices; v++) {
        const int depth = q->pieces[q->members[q->first_member[v]].piece].depth;
        const bool is_unnested = depth >= unnested.first && depth <= unnested.last;
        stages[v] = (uint8_t)(UPPER_DEPTH - (is_unnested ? unnested.first : depth));
    }
    return sv_minimum_degree(
        &(struct ordering){&q->graph, q->weights, stages, q->ordering->watch, order}, flops);
}

static void reorder(const struct quotient *q, const int *vertices)
{
    int *order = q->ordering->order, placed = 0;
    for (int at = 0; at < q->pieces->count; at++)
        if (q->vertex_of[order[at]] < q->piece_count)
            order[placed++] = order[at];
    for (const int *v = vertices; placed < q->pieces->count; v++)
        for (int m = q->first_member[*v]; *v >= q->piece_count && m < q->first_member[*v + 1]; m++)
            order[placed++] = q->members[m].node;
}

static bool take_cheapest(const struct quotient *q)
{
    int(*orders)[q->vertices] = sv_allocate(COUNT_OF(CANDIDATES), sizeof *orders), best = 0;
    uint8_t *stages = sv_allocate(q->vertices, sizeof *stages);
    double flops[COUNT_OF(CANDIDATES)];
    bool ok = orders && stages;
    for (int c = 0; ok && c < COUNT_OF(CANDIDATES); c++)
        if ((ok = try_candidate(q, CANDIDATES[c], stages, orders[c], &flops[c])) &&
            flops[c] < flops[best])
            best = c;
    if (ok)
        reorder(q, orders[best]);
    FREE_ALL(orders, stages);
    return ok;
}

bool sv_order_separators(const struct ordering *ordering, int count, const struct piece *pieces)
{
    struct quotient q = {ordering, pieces, .piece_count = count};
    for (int p = 0; p < count; p++)
        q.member_count += pieces[p].separator_count;
    const int64_t most = (int64_t)count + q.member_count + 1;
    q.vertex_of = sv_allocate(ordering->graph->nodes, sizeof *q.vertex_of);
    q.members = sv_allocate(q.member_count, sizeof *q.members);
    q.first_member = sv_allocate(most, sizeof *q.first_member);
    q.weights = sv_allocate(most, sizeof *q.weights);
    bool ok = q.vertex_of && q.members && q.first_member && q.weights;
    if (ok) {
        find_members(&q);
        find_segments(&q);
        ok = join_segments(&q) && take_cheapest(&q);
    }
    sv_free_adjacency(&q.graph);
    FREE_ALL(q.vertex_of, q.members, q.first_member, q.weights);
    return ok;
}
