/*
 * A vertex separator of a piece: grown at its coarsest level, and refined at each finer one by
 * one-sided passes of Fiduccia and Mattheyses's moves. Only the separator's edges are ever read.
 */
#include <math.h>

#include "base/integers.h"
#include "base/memory.h"
#include "ordering/heap.h"
#include "ordering/multilevel.h"

enum {
    OUTSIDE = PARTS, /* the part of a node that is not in the piece */
    GROWTHS = 3,
    MAX_PASSES = 6,
    PATIENCE = 300, /* the most moves that a pass makes in vain */
};

/* A pass also gives up when the cost has risen by this factor. */
static const double TOO_FAR = 1.25;

/* The piece at one level. */
struct layer {
    const struct adjacency *graph;
    int count, *nodes;
    int *weights;   /* 0 outside the piece */
    uint8_t *parts; /* by node, like the weights */
};

struct bisector {
    const struct hierarchy *hierarchy;
    const int *weights;
    struct layer layers[MAX_LEVELS];
    uint32_t random;
    struct split split;
    int separator_count, *separator; /* during a pass, also the nodes that have left it */
    struct heap heap;                /* of its nodes, by how much lighter it gets if they move */
    int *changes;                    /* the nodes whose part a pass has changed, in order */
    uint8_t *saved;                  /* the best parts so far */
};

double sv_split_cost(const struct split *split)
{
    const double product = (double)split->weights[FIRST_HALF] * (double)split->weights[SECOND_HALF];
    return product > 0 ? ((double)split->weights[SEPARATOR] + 1) / product : INFINITY;
}

/* ---- Refinement ---- */

static void set_part(struct bisector *b, const struct layer *layer, int node, enum part part)
{
    b->split.weights[layer->parts[node]] -= layer->weights[node];
    b->split.weights[part] += layer->weights[node];
    layer->parts[node] = (uint8_t)part;
}

/* A move pulls the node's neighbours in the half `from` into the separator. */
static void offer(struct bisector *b, const struct layer *layer, int node, enum part from)
{
    int gain = layer->weights[node];
    FOR_NEIGHBOURS (j, layer->graph, node)
        gain -= layer->weights[*j] & -(layer->parts[*j] == from);
    add_to_heap(&b->heap, node, gain);
}

static void pull(struct bisector *b, const struct layer *layer, int node, enum part from)
{
    FOR_NEIGHBOURS (j, layer->graph, node)
        if (layer->parts[*j] == SEPARATOR)
            increase_key(&b->heap, *j, layer->weights[node]);
    set_part(b, layer, node, SEPARATOR);
    b->separator[b->separator_count++] = node;
    offer(b, layer, node, from);
}

/* Moves the separator away from the half `to`, uphill too, and returns to the best that it met. */
static bool refine_towards(struct bisector *b, const struct layer *layer, enum part to)
{
    const enum part from = to == FIRST_HALF ? SECOND_HALF : FIRST_HALF;
    const int patience = (int)smaller(b->separator_count + 10LL, PATIENCE);
    b->heap.count = 0;
    for (int i = 0; i < b->separator_count; i++)
        offer(b, layer, b->separator[i], from);
    double least = sv_split_cost(&b->split);
    int64_t changes = 0, kept = 0;
    for (int idle = 0; b->heap.count > 0 && (idle < patience || isinf(least)); idle++) {
        const int node = b->changes[changes++] = take_from_heap(&b->heap);
        set_part(b, layer, node, to);
        FOR_NEIGHBOURS (j, layer->graph, node)
            if (layer->parts[*j] == from)
                pull(b, layer, b->changes[changes++] = *j, from);
        const double cost = sv_split_cost(&b->split);
        if (cost < least)
            least = cost, kept = changes, idle = -1;
        else if (cost > TOO_FAR * least)
            break;
    }
    while (changes > kept) {
        const int node = b->changes[--changes];
        set_part(b, layer, node, layer->parts[node] == to ? SEPARATOR : from);
    }
    int count = 0;
    for (int i = 0; i < b->separator_count; i++)
        if (layer->parts[b->separator[i]] == SEPARATOR)
            b->separator[count++] = b->separator[i];
    b->separator_count = count;
    return kept > 0;
}

/* Weighs the parts that the nodes have been given. */
static void take_stock(struct bisector *b, const struct layer *layer)
{
    b->split = (struct split){0};
    b->separator_count = 0;
    for (const int *node = layer->nodes; node < layer->nodes + layer->count; node++) {
        b->split.weights[layer->parts[*node]] += layer->weights[*node];
        if (layer->parts[*node] == SEPARATOR)
            b->separator[b->separator_count++] = *node;
    }
}

static void refine(struct bisector *b, const struct layer *layer)
{
    take_stock(b, layer);
    bool to_second = b->split.weights[SECOND_HALF] < b->split.weights[FIRST_HALF];
    for (int pass = 0; pass < MAX_PASSES; pass++, to_second = !to_second)
        if (!refine_towards(b, layer, to_second ? SECOND_HALF : FIRST_HALF) && pass > 0)
            break;
}

/* ---- The levels ---- */

/* The first half grows breadth first from a random node, and the queue is left as the separator. */
static void grow(struct bisector *b, const struct layer *layer)
{
    for (int i = 0; i < layer->count; i++)
        layer->parts[layer->nodes[i]] = SECOND_HALF;
    take_stock(b, layer);
    b->random = b->random * 1664525U + 1013904223U;
    int root = (int)((uint64_t)b->random * layer->count >> 32), *queue = b->changes;
    for (int next = 0, end = 0; b->split.weights[FIRST_HALF] < b->split.weights[SECOND_HALF];) {
        for (; next == end; root = (root + 1) % layer->count)
            if (layer->parts[layer->nodes[root]] == SECOND_HALF)
                queue[end++] = layer->nodes[root];
        const int node = queue[next++];
        set_part(b, layer, node, FIRST_HALF);
        FOR_NEIGHBOURS (j, layer->graph, node)
            if (layer->parts[*j] == SECOND_HALF)
                set_part(b, layer, queue[end++] = *j, SEPARATOR);
    }
}

static void grow_best(struct bisector *b, const struct layer *layer)
{
    double least = INFINITY;
    for (int growth = 0; growth < GROWTHS; growth++) {
        grow(b, layer);
        refine(b, layer);
        if (growth > 0 && sv_split_cost(&b->split) >= least)
            continue;
        least = sv_split_cost(&b->split);
        for (int i = 0; i < layer->count; i++)
            b->saved[i] = layer->parts[layer->nodes[i]];
    }
    for (int i = 0; i < layer->count; i++)
        layer->parts[layer->nodes[i]] = b->saved[i];
    take_stock(b, layer);
}

static int64_t ends_of(const struct layer *layer)
{
    int64_t ends = 0;
    for (int i = 0; i < layer->count; i++)
        ends += degree_of(layer->graph, layer->nodes[i]);
    return ends;
}

static void leave_layer(const struct layer *layer)
{
    for (const int *node = layer->nodes; node < layer->nodes + layer->count; node++) {
        layer->weights[*node] = 0;
        layer->parts[*node] = OUTSIDE;
    }
}

/*
 * Finds the piece in each level, and gives the last. A scattered piece has more edges to read at a
 * coarse level than at its own, and so stops early.
 */
static int enter_piece(struct bisector *b, int count, const int *nodes)
{
    struct layer *layer = b->layers;
    for (layer->count = 0; layer->count < count; layer->count++) {
        const int node = layer->nodes[layer->count] = nodes[layer->count];
        layer->weights[node] = b->weights[node];
    }
    const int64_t most_ends = 2 * ends_of(layer);
    int level = 0;
    for (; level + 1 < b->hierarchy->count && layer->count > COARSEST_NODES; level++, layer++) {
        struct layer *above = layer + 1;
        above->count = 0;
        for (const int *node = layer->nodes; node < layer->nodes + layer->count; node++) {
            const int cluster = b->hierarchy->levels[level].coarser[*node];
            if (above->weights[cluster] == 0)
                above->nodes[above->count++] = cluster;
            above->weights[cluster] += layer->weights[*node];
        }
        if (ends_of(above) > most_ends) {
            leave_layer(above);
            break;
        }
    }
    return level;
}

struct split sv_bisect(struct bisector *b, int count, const int *nodes, uint32_t seed,
                       uint8_t *parts)
{
    const int top = enter_piece(b, count, nodes);
    b->random = seed * 0x9e3779b1U;
    grow_best(b, &b->layers[top]);
    for (int level = top - 1; level >= 0; level--) {
        const struct layer *layer = &b->layers[level];
        const int *coarser = b->hierarchy->levels[level].coarser;
        for (const int *node = layer->nodes; node < layer->nodes + layer->count; node++)
            layer->parts[*node] = layer[1].parts[coarser[*node]];
        leave_layer(layer + 1);
        refine(b, layer);
    }
    for (int i = 0; i < count; i++)
        parts[i] = b->layers->parts[nodes[i]];
    leave_layer(b->layers);
    return b->split;
}

struct bisector *sv_make_bisector(const struct hierarchy *h, const int *weights)
{
    const struct level *last = &h->levels[h->count - 1];
    const int64_t nodes = h->levels->graph.nodes, all = last->start + last->graph.nodes;
    struct bisector *b = sv_allocate(1, sizeof *b);
    int *integers = sv_allocate(2 * all + 4 * nodes, sizeof *integers);
    struct keyed_node *heap = sv_allocate(nodes + 1, sizeof *heap);
    uint8_t *bytes = sv_allocate(all + nodes, 1);
    if (!b || !integers || !heap || !bytes) {
        FREE_ALL(b, integers, heap, bytes);
        return NULL;
    }
    *b = (struct bisector){h, weights, .heap.entries = heap, .saved = bytes + all};
    b->separator = integers + 2 * all;
    b->heap.places = b->separator + nodes;
    b->changes = b->heap.places + nodes; /* a node may enter the separator, and then leave it */
    for (int64_t node = 0; node < all; node++)
        bytes[node] = OUTSIDE;
    for (int level = 0; level < h->count; level++) {
        const int64_t start = h->levels[level].start;
        b->layers[level] = (struct layer){&h->levels[level].graph, 0, integers + start,
                                          integers + all + start, bytes + start};
    }
    return b;
}

void sv_free_bisector(struct bisector *b)
{
    if (b)
        FREE_ALL(b->layers->nodes, b->layers->parts, b->heap.entries, b);
}
