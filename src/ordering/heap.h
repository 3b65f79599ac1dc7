/* A binary heap of a graph's nodes, with the largest key first. */
#ifndef SERINV_ORDERING_HEAP_H
#define SERINV_ORDERING_HEAP_H

struct keyed_node {
    int node, key;
};

struct heap {
    struct keyed_node *entries; /* from 1 on */
    int count, *places;         /* by node, its index in the entries */
};

static inline void rise_in_heap(struct heap *h, int at, struct keyed_node entry)
{
    for (; at > 1 && h->entries[at / 2].key <= entry.key; at /= 2)
        h->places[(h->entries[at] = h->entries[at / 2]).node] = at;
    h->places[(h->entries[at] = entry).node] = at;
}

static inline void add_to_heap(struct heap *h, int node, int key)
{
    rise_in_heap(h, ++h->count, (struct keyed_node){node, key});
}

static inline void increase_key(struct heap *h, int node, int increase)
{
    const int at = h->places[node];
    rise_in_heap(h, at, (struct keyed_node){node, h->entries[at].key + increase});
}

static inline int take_from_heap(struct heap *h)
{
    const int first = h->entries[1].node;
    const struct keyed_node last = h->entries[h->count--];
    int at = 1;
    for (int child; (child = 2 * at) <= h->count; at = child) {
        child += child < h->count && h->entries[child + 1].key > h->entries[child].key;
        if (h->entries[child].key <= last.key)
            break;
        h->places[(h->entries[at] = h->entries[child]).node] = at;
    }
    h->places[(h->entries[at] = last).node] = at;
    return first;
}

#endif
