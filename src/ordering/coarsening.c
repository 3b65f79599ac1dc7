/* Coarser and coarser graphs, by heavy-edge matching. */
#include "base/integers.h"
#include "base/memory.h"
#include "ordering/multilevel.h"

enum {
    NONE = -1,
    HEAVIEST = 6,    /* a cluster weighs at most this many of the finer level's mean nodes */
    MOST_COPIES = 5, /* of the edges, in all levels. Those of an expander hardly get fewer */
};

/* A level's weights, which only coarsening needs. NULL stands for edges of weight 1. */
struct weighted {
    const struct adjacency *graph;
    int *nodes, *edges;
};

/* The nodes that become one, as lists through `next`. */
struct clusters {
    int count;
    int *of_node, *first, *next, *weights;
};

static void join(struct clusters *c, const struct weighted *fine, int node, int cluster)
{
    if (cluster == c->count)
        c->first[c->count++] = NONE;
    c->next[node] = c->first[cluster];
    c->first[cluster] = node;
    c->of_node[node] = cluster;
    c->weights[cluster] += fine->nodes[node];
}

/* The neighbour with the heaviest edge for its weight, among those that are free or are not. */
static int best_neighbour(const struct weighted *fine, const struct clusters *c, int node,
                          bool is_free, int64_t heaviest)
{
    const struct adjacency *graph = fine->graph;
    int best = NONE;
    int64_t best_edge = 0, best_weight = 1;
    for (int64_t e = graph->first[node]; e < graph->first[node + 1]; e++) {
        const int other = graph->neighbours[e];
        if ((c->of_node[other] == NONE) != is_free)
            continue;
        const int64_t edge = fine->edges ? fine->edges[e] : 1,
                      weight = is_free ? fine->nodes[other] : c->weights[c->of_node[other]];
        if (weight > 0 && edge * best_weight > best_edge * weight &&
            weight + fine->nodes[node] <= heaviest)
            best = other, best_edge = edge, best_weight = weight;
    }
    return best;
}

/* A node that finds no partner, such as one of many around a hub, joins a neighbour's cluster. */
static void match(const struct weighted *fine, struct clusters *c, int64_t heaviest)
{
    const int nodes = fine->graph->nodes;
    for (int node = 0; node < nodes; node++)
        c->of_node[node] = NONE;
    for (int node = 0; node < nodes; node++) {
        if (c->of_node[node] != NONE || fine->nodes[node] == 0)
            continue;
        const int partner = best_neighbour(fine, c, node, true, heaviest),
                  host = partner == NONE ? best_neighbour(fine, c, node, false, heaviest) : NONE;
        join(c, fine, node, host == NONE ? c->count : c->of_node[host]);
        if (partner != NONE)
            join(c, fine, partner, c->of_node[node]);
    }
}

/* `places` is zero. It takes one more than where each cluster was last listed. */
static void contract(const struct weighted *fine, const struct clusters *c, int64_t *places,
                     struct adjacency *coarse, int *edges)
{
    const struct adjacency *graph = fine->graph;
    int64_t ends = 0;
    for (int cluster = 0; cluster < c->count; cluster++) {
        const int64_t start = ends;
        for (int node = c->first[cluster]; node != NONE; node = c->next[node])
            for (int64_t e = graph->first[node]; e < graph->first[node + 1]; e++) {
                const int other = c->of_node[graph->neighbours[e]];
                if (other == NONE || other == cluster)
                    continue;
                const bool is_new = places[other] <= start;
                edges[ends] = 0;
                coarse->neighbours[ends] = other;
                ends += is_new;
                places[other] = is_new ? ends : places[other];
                int *edge = &edges[places[other] - 1];
                *edge =
                    (int)smaller((int64_t)*edge + (fine->edges ? fine->edges[e] : 1), INT32_MAX);
            }
        coarse->first[cluster + 1] = ends;
    }
}

/* Replaces `weights` with those of the new level. The caller frees them. */
static bool add_level(struct hierarchy *h, struct weighted *weights, int64_t heaviest)
{
    struct level *fine = &h->levels[h->count - 1], *coarse = &h->levels[h->count++];
    const int nodes = fine->graph.nodes;
    const size_t list_bytes = (fine->graph.first[nodes] + 1) * sizeof(int);
    struct clusters c = {0, fine->coarser = sv_allocate(nodes, sizeof(int)),
                         sv_allocate(nodes, sizeof(int)), sv_allocate(nodes, sizeof(int)),
                         sv_allocate(nodes, sizeof(int))};
    bool ok = c.of_node && c.first && c.next && c.weights;
    if (ok)
        match(weights, &c, heaviest);
    *coarse = (struct level){
        {c.count, sv_allocate(c.count + 1LL, sizeof(int64_t)), sv_allocate_bytes(list_bytes)},
        .start = fine->start + nodes};
    int *edges = sv_allocate_bytes(list_bytes);
    int64_t *places = sv_allocate(c.count, sizeof *places);
    ok = ok && coarse->graph.first && coarse->graph.neighbours && edges && places;
    if (ok)
        contract(weights, &c, places, &coarse->graph, edges);
    FREE_ALL(c.first, c.next, places, weights->nodes, weights->edges);
    *weights = (struct weighted){&coarse->graph, c.weights, edges};
    return ok;
}

bool sv_coarsen(const struct ordering *ordering, struct hierarchy *h)
{
    const struct adjacency *graph = ordering->graph;
    *h = (struct hierarchy){1, {{.graph = *graph}}};
    struct weighted weights = {graph, sv_duplicate(ordering->weights, graph->nodes, sizeof(int)),
                               NULL};
    int64_t rows = 0, nodes = 0, ends = 0;
    for (int node = 0; node < graph->nodes; node++) {
        rows += ordering->weights[node];
        nodes += ordering->weights[node] > 0;
    }
    bool ok = weights.nodes;
    while (ok && h->count < MAX_LEVELS && nodes > COARSEST_NODES &&
           ends <= MOST_COPIES * graph->first[graph->nodes]) {
        ok = !sv_is_interrupted(ordering->watch) &&
             add_level(h, &weights, HEAVIEST * rows / nodes + 1);
        if (!ok || weights.graph->nodes > 0.95 * (double)nodes)
            break;
        nodes = weights.graph->nodes;
        ends += weights.graph->first[nodes];
    }
    FREE_ALL(weights.nodes, weights.edges);
    return ok;
}

void sv_free_hierarchy(struct hierarchy *h)
{
    for (int level = 0; level < h->count; level++) {
        sv_free(h->levels[level].coarser);
        if (level > 0)
            sv_free_adjacency(&h->levels[level].graph);
    }
}
