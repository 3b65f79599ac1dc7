/*
 * The order of the separators among themselves. Nesting them suits a compact domain, but in a long
 * one each front then has two boundaries, where a sweep from the ends has one. Minimum degree finds
 * such sweeps, so it is tried on several ranges of levels, and the fewest flops win.
 */
#include SERINV_CAMD_H

#include "base/memory.h"
#include "ordering/pieces.h"

/* The separators of these levels may come in any order. The others stay nested. */
static const struct levels {
    int first, last;
} CANDIDATES[] = {{0, 0}, {0, SPLIT_LEVELS}, {0, 2}, {0, 3}, {1, SPLIT_LEVELS}, {2, SPLIT_LEVELS}};
enum { CANDIDATE_COUNT = sizeof CANDIDATES / sizeof *CANDIDATES };

/* The graph with each leaf merged into one vertex. The leaves come first. */
struct quotient {
    int leaves, vertices;
    int *vertex_of_node, *node_of_vertex, *level_of_vertex;
    int *first, *neighbours; /* each edge is listed once, at its later end */
    int *orders;             /* one for each candidate */
    double flops[CANDIDATE_COUNT];
};

static void number_vertices(const struct dissection *d, struct quotient *q)
{
    for (const struct piece *piece = d->pieces; piece < d->pieces + d->piece_count; piece++) {
        if (piece->is_split)
            continue;
        for (int i = piece->first; i < piece->first + piece->count; i++)
            q->vertex_of_node[d->order[i]] = q->leaves;
        q->leaves++;
    }
    q->vertices = q->leaves;
    for (const struct piece *piece = d->pieces; piece < d->pieces + d->piece_count; piece++) {
        const int end = piece->first + piece->count;
        for (int i = end - piece->separator_count; i < end; i++) {
            q->node_of_vertex[q->vertices] = d->order[i];
            q->level_of_vertex[q->vertices] = piece->level;
            q->vertex_of_node[d->order[i]] = q->vertices++;
        }
    }
}

static bool list_edges(const struct adjacency *graph, struct quotient *q)
{
    int64_t most = 0;
    for (int v = q->leaves; v < q->vertices; v++)
        most += graph->first[q->node_of_vertex[v] + 1] - graph->first[q->node_of_vertex[v]];
    q->first = sv_allocate((int64_t)q->vertices + 1, sizeof *q->first);
    q->neighbours = sv_allocate(most, sizeof *q->neighbours);
    int *listed_at = sv_allocate(q->vertices, sizeof *listed_at);
    const bool ok = q->first && q->neighbours && listed_at;
    for (int v = q->leaves, count = 0; ok && v < q->vertices; v++) {
        const int node = q->node_of_vertex[v];
        for (int64_t e = graph->first[node]; e < graph->first[node + 1]; e++) {
            const int w = q->vertex_of_node[graph->neighbours[e]];
            if (w < v && listed_at[w] != v) {
                listed_at[w] = v;
                q->neighbours[count++] = w;
            }
        }
        q->first[v + 1] = count;
    }
    sv_free(listed_at);
    return ok;
}

static bool try_candidate(void *context, int index)
{
    struct quotient *q = context;
    const struct levels unnested = CANDIDATES[index];
    /* CAMD eliminates stage after stage: the leaves, then the deepest separators. */
    int *stage = sv_allocate(q->vertices, sizeof *stage);
    if (!stage)
        return false;
    for (int v = q->leaves; v < q->vertices; v++) {
        const int level = q->level_of_vertex[v];
        const bool is_unnested = level >= unnested.first && level <= unnested.last;
        stage[v] = SPLIT_LEVELS - (is_unnested ? unnested.first : level);
    }
    double control[CAMD_CONTROL], info[CAMD_INFO];
    camd_defaults(control);
    control[CAMD_DENSE] = -1;
    int *order = q->orders + (int64_t)index * q->vertices;
    const int status =
        camd_order(q->vertices, q->first, q->neighbours, order, control, info, stage);
    q->flops[index] = info[CAMD_NMULTSUBS_LDL];
    sv_free(stage);
    return status >= CAMD_OK;
}

static void take_cheapest(struct dissection *d, const struct quotient *q)
{
    int best = 0, placed = 0;
    for (int c = 1; c < CANDIDATE_COUNT; c++)
        if (q->flops[c] < q->flops[best])
            best = c;
    for (int i = 0; i < d->graph->nodes; i++)
        if (q->vertex_of_node[d->order[i]] < q->leaves)
            d->order[placed++] = d->order[i];
    const int *order = q->orders + (int64_t)best * q->vertices;
    for (int i = 0; i < q->vertices; i++)
        if (order[i] >= q->leaves)
            d->order[placed++] = q->node_of_vertex[order[i]];
}

bool sv_order_separators(struct dissection *d, int threads)
{
    const int nodes = d->graph->nodes;
    struct quotient q = {.vertex_of_node = sv_allocate(nodes, sizeof(int)),
                         .node_of_vertex = sv_allocate(nodes, sizeof(int)),
                         .level_of_vertex = sv_allocate(nodes, sizeof(int))};
    bool ok = q.vertex_of_node && q.node_of_vertex && q.level_of_vertex;
    if (ok)
        number_vertices(d, &q);
    /* CAMD wants fewer stages than vertices. */
    if (ok && q.vertices > SPLIT_LEVELS) {
        q.orders = sv_allocate((int64_t)CANDIDATE_COUNT * q.vertices, sizeof *q.orders);
        ok = q.orders && list_edges(d->graph, &q) &&
             sv_run_jobs(threads, CANDIDATE_COUNT, try_candidate, &q);
        if (ok)
            take_cheapest(d, &q);
    }
    FREE_ALL(q.vertex_of_node, q.node_of_vertex, q.level_of_vertex, q.first, q.neighbours,
             q.orders);
    return ok;
}
