/*
 * Reverse Cuthill-McKee on the union of all blocks' patterns. With the same order in each block,
 * the blocks that couple neighbours become narrow bands, and a column of the factor has about b
 * rows instead of up to 2b.
 */
#include "ordering/band.h"

#include <stdlib.h>

#include "base/memory.h"
#include "ordering/orders.h"

struct search {
    struct adjacency graph;
    int *mark; /* a node is marked while this equals `stamp` */
    int stamp;
    int64_t *keys;
};

static int by_key(const void *x, const void *y)
{
    return (*(const int64_t *)x > *(const int64_t *)y) -
           (*(const int64_t *)x < *(const int64_t *)y);
}

/* Lists the component of `root` breadth first, low degrees first, and returns its size. */
static int cuthill_mckee(struct search *s, int root, int *queue)
{
    const struct adjacency *g = &s->graph;
    int count = 1;
    queue[0] = root;
    s->mark[root] = ++s->stamp;
    for (int head = 0; head < count; head++) {
        int found = 0;
        for (int64_t e = g->first[queue[head]]; e < g->first[queue[head] + 1]; e++) {
            const int node = g->neighbours[e];
            if (s->mark[node] != s->stamp)
                s->keys[found++] = (g->first[node + 1] - g->first[node]) * g->nodes + node;
            s->mark[node] = s->stamp;
        }
        qsort(s->keys, found, sizeof *s->keys, by_key);
        for (int f = 0; f < found; f++)
            queue[count++] = (int)(s->keys[f] % g->nodes);
    }
    return count;
}

/* The node that a search reaches last is far from its root: two searches find a peripheral one. */
static void order_nodes(struct search *s, int *queue)
{
    for (int node = 0; node < s->graph.nodes; node++) {
        if (s->mark[node] > 0)
            continue;
        int count = cuthill_mckee(s, node, queue);
        for (int search = 0; search < 2; search++)
            count = cuthill_mckee(s, queue[count - 1], queue);
        queue += count;
    }
}

/* Reverses the order. A short last block keeps the relative order of the nodes that it has. */
static void derive_offsets(const struct structure *s, const int *order, int *offsets)
{
    for (int at = 0, kept = 0; at < s->b; at++) {
        const int node = order[s->b - 1 - at];
        offsets[node] = at;
        if (node < block_size(s, s->n - 1))
            offsets[s->b + node] = kept++;
    }
}

/* Keeps the new order only if it narrows the band: that of the couplings, or of a single block. */
static void compare_bands(const struct structure *s, const struct sparse_input *input,
                          const int64_t *positions, const int *node_of, struct band *band)
{
    int64_t before = 0, after = 0;
    for (struct entry_cursor at = before_entries(input); next_entry(&at);) {
        const int i = node_of[at.row], j = node_of[at.col];
        if (i >= 0 && j >= 0 && (s->n == 1 || positions[at.row] - i != positions[at.col] - j)) {
            before = larger(before, abs(i - j));
            after = larger(after, abs(band->offsets[i] - band->offsets[j]));
        }
    }
    band->reach = smaller(before, after);
    if (after >= before) {
        sv_free(band->offsets);
        band->offsets = NULL;
    }
}

bool sv_narrow_band(const struct structure *s, const struct sparse_input *input,
                    const int64_t *positions, struct band *band)
{
    *band = (struct band){.reach = s->b};
    /* Unequal blocks have no union, and no order would help blocks that are half full. */
    if (s->starts || s->b > INT32_MAX / 8 || input->entries > 0.75 * s->n * s->b * s->b)
        return true;
    struct search search = {.mark = sv_allocate(s->b, sizeof *search.mark),
                            .keys = sv_allocate(s->b, sizeof *search.keys)};
    int *order = sv_allocate(s->b, sizeof *order), *node_of = sv_allocate(s->size, sizeof *node_of);
    band->offsets = sv_allocate(2 * s->b, sizeof *band->offsets);
    for (int64_t row = 0; node_of && row < s->size; row++)
        node_of[row] = positions[row] < s->size - s->a ? (int)(positions[row] % s->b) : -1;
    const bool done = search.mark && search.keys && order && node_of && band->offsets &&
                      sv_build_adjacency(input, (int)s->b, node_of, &search.graph);
    if (done) {
        order_nodes(&search, order);
        derive_offsets(s, order, band->offsets);
        compare_bands(s, input, positions, node_of, band);
    }
    sv_free_adjacency(&search.graph);
    FREE_ALL(search.mark, search.keys, order, node_of);
    return done;
}
