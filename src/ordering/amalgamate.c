/*
 * Most supernodes of a sparse factor are tiny. From the leaves up, each joins its parent or a
 * sibling if the merged front weighs less than the two.
 */
#include <math.h>

#include "base/integers.h"
#include "base/memory.h"
#include "ordering/forest.h"
#include "ordering/weight.h"

struct merger {
    struct supernode *nodes;
    int *into;                       /* the later supernode that one has joined, or itself */
    int *first_child, *next_sibling; /* rising lists that end with -1; the roots come last */
};

static double weight_of(const struct supernode *node)
{
    return front_weight(node->pivots, node->cb_rows);
}

/*
 * What merging saves. If more siblings follow, a small supernode could merge with those instead, so
 * only its share of a front's overhead counts. Otherwise a front would grow far too large.
 */
static double gain_of(const struct merger *m, int child, int other, int cb_rows)
{
    const struct supernode *x = &m->nodes[child], *y = &m->nodes[other];
    const double saved = m->next_sibling[child] < 0 ? 1 : fmin(2.0 * x->pivots / y->pivots, 1);
    return weight_of(x) + weight_of(y) - front_weight(x->pivots + y->pivots, cb_rows) -
           (1 - saved) * front_weight(0, 0);
}

static void merge(struct merger *m, int node, int into, int cb_rows)
{
    m->into[node] = into;
    m->nodes[into].pivots += m->nodes[node].pivots;
    m->nodes[into].cb_rows = cb_rows;
}

static double gain_in_parent(const struct merger *m, int child)
{
    const int parent = m->nodes[child].parent;
    return parent < 0 ? 0 : gain_of(m, child, parent, m->nodes[parent].cb_rows);
}

static void join_parent(struct merger *m, int child)
{
    const int parent = m->nodes[child].parent;
    merge(m, child, parent, m->nodes[parent].cb_rows);
}

/* The children's CBs all lie within `rows` rows of their parent's front. */
static void merge_children(struct merger *m, int first, int rows)
{
    int best = first;
    for (int child = first; child >= 0; child = m->next_sibling[child])
        if (m->nodes[child].cb_rows >= m->nodes[best].cb_rows)
            best = child;
    if (best >= 0 && gain_in_parent(m, best) > 0)
        join_parent(m, best);

    for (int child = first, sibling = -1; child >= 0; child = m->next_sibling[child]) {
        if (m->into[child] != child)
            continue;
        const struct supernode *node = &m->nodes[child];
        const int both =
            sibling < 0 ? 0
                        : (int)smaller((int64_t)node->cb_rows + m->nodes[sibling].cb_rows, rows);
        const double with_sibling = sibling < 0 ? 0 : gain_of(m, child, sibling, both);
        if (gain_in_parent(m, child) > fmax(with_sibling, 0)) {
            join_parent(m, child);
            continue;
        }
        if (with_sibling > 0)
            merge(m, sibling, child, both);
        sibling = child;
    }
}

static void merge_all(struct merger *m, int count)
{
    for (int node = 0; node <= count; node++)
        m->first_child[node] = -1;
    for (int node = count - 1; node >= 0; node--) {
        const int parent = m->nodes[node].parent < 0 ? count : m->nodes[node].parent;
        m->into[node] = node;
        m->next_sibling[node] = m->first_child[parent];
        m->first_child[parent] = node;
    }
    for (int node = 0; node < count; node++)
        merge_children(m, m->first_child[node], m->nodes[node].pivots + m->nodes[node].cb_rows);
    merge_children(m, m->first_child[count], 0);
}

/* Drops the merged supernodes. The unknowns keep their relative order. */
static void renumber(struct merger *m, const int *own_pivots, struct forest *forest, int *unknowns)
{
    int *number = m->first_child, *cursor = m->next_sibling;
    int count = 0;
    for (int node = 0, position = 0; node < forest->count; node++)
        if (m->into[node] == node) {
            cursor[count] = position;
            position += m->nodes[node].pivots;
            number[node] = count++;
        }
    for (int node = forest->count - 1; node >= 0; node--)
        number[node] = number[m->into[node]];
    for (int node = 0, from = 0; node < forest->count; node++) {
        for (int pivot = 0; pivot < own_pivots[node]; pivot++)
            unknowns[cursor[number[node]]++] = forest->unknowns[from++];
        if (m->into[node] != node)
            continue;
        struct supernode kept = m->nodes[node];
        kept.parent = kept.parent < 0 ? -1 : number[kept.parent];
        m->nodes[number[node]] = kept;
    }
    forest->count = count;
}

bool sv_amalgamate(struct forest *forest)
{
    int64_t size = 0;
    int(*arrays)[forest->count + 1] = sv_allocate(4, sizeof *arrays);
    for (int node = 0; arrays && node < forest->count; node++)
        size += arrays[3][node] = forest->nodes[node].pivots;
    int *unknowns = arrays ? sv_allocate(size, sizeof *unknowns) : NULL;
    if (unknowns) {
        struct merger m = {forest->nodes, arrays[0], arrays[1], arrays[2]};
        merge_all(&m, forest->count);
        renumber(&m, arrays[3], forest, unknowns);
        sv_free(forest->unknowns);
        forest->unknowns = unknowns;
    }
    sv_free(arrays);
    return unknowns;
}
