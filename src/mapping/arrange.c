/* From a forest to the sequence of its fronts: stage by stage, and depth first within a stage. */
#include <stdlib.h>

#include "base/memory.h"
#include "mapping/mapping.h"

/* The nodes of a bundle become consecutive, at the place of its last one. */
struct sort_key {
    int stage, of_bundle, of_node; /* the last two are indices in a postorder */
    int node;
};

static int by_key(const void *left, const void *right)
{
    const struct sort_key *x = left, *y = right;
    if (x->stage != y->stage)
        return x->stage - y->stage;
    return x->of_bundle != y->of_bundle ? x->of_bundle - y->of_bundle : x->of_node - y->of_node;
}

/*
 * A node's *leader* is the child that goes first: the one whose subtree has the most entries of the
 * factor, if those outnumber its CB's. In a long domain, the side branches' CBs would otherwise
 * stay alive throughout that subtree. The last of a bundle's several tops must stay last. `entries`
 * and `other_tops` are zero on entry.
 */
static void find_leaders(const struct tree *tree, double *entries, int *other_tops, int *leaders)
{
    for (int f = 0; f < tree->count; f++)
        leaders[f] = -1;
    for (int f = 0; f < tree->count; f++) {
        const struct node *node = &tree->nodes[f];
        entries[f] += node->pivots * (node->pivots / 2.0 + node->cb_rows);
        if (node->parent < 0)
            continue;
        entries[node->parent] += entries[f];
        if (node->bundle > f && !is_inner_node(node))
            other_tops[node->bundle]++;
        int *leader = &leaders[node->parent];
        if (other_tops[f] == 0 && entries[f] > (double)node->cb_rows * node->cb_rows &&
            (*leader < 0 || entries[f] > entries[*leader]))
            *leader = f;
    }
}

static void find_keys(const struct tree *tree, const int *leaders, int *parents, int *scratch,
                      int *postorder, struct sort_key *keys)
{
    for (int f = 0; f < tree->count; f++)
        parents[f] = tree->nodes[f].parent;
    sv_postorder(tree->count, parents, leaders, scratch, postorder);
    for (int f = 0; f < tree->count; f++) {
        const struct node *node = &tree->nodes[f];
        keys[f] = (struct sort_key){node->stage, postorder[node->bundle < 0 ? f : node->bundle],
                                    postorder[f], f};
    }
    qsort(keys, tree->count, sizeof *keys, by_key);
}

static bool sort_nodes(struct tree *tree)
{
    int(*arrays)[tree->count] = sv_allocate(4, sizeof *arrays);
    struct sort_key *keys = sv_allocate(tree->count, sizeof *keys);
    double *entries = sv_allocate(tree->count, sizeof *entries);
    struct node *sorted =
        arrays && keys && entries ? sv_allocate(tree->count, sizeof *sorted) : NULL;
    if (sorted) {
        find_leaders(tree, entries, arrays[0], arrays[3]);
        find_keys(tree, arrays[3], arrays[0], arrays[1], arrays[2], keys);
        int *number = arrays[0];
        for (int f = tree->count - 1; f >= 0; f--) {
            number[keys[f].node] = f;
            sorted[f] = tree->nodes[keys[f].node];
            sorted[f].parent = sorted[f].parent < 0 ? -1 : number[sorted[f].parent];
            sorted[f].bundle = sorted[f].bundle < 0 ? -1 : number[sorted[f].bundle];
        }
        sv_free(tree->nodes);
        tree->nodes = sorted;
    }
    FREE_ALL(arrays, keys, entries);
    return sorted;
}

bool sv_arrange_tree(const struct forest *forest, const struct layout *layout, int workers,
                     struct tree *tree)
{
    *tree = (struct tree){forest->count, sv_allocate(forest->count, sizeof *tree->nodes)};
    if (!tree->nodes)
        return false;
    for (int f = 0, unknowns = 0; f < forest->count; unknowns += forest->nodes[f++].pivots) {
        const struct supernode *node = &forest->nodes[f];
        tree->nodes[f] =
            (struct node){node->parent, node->pivots, node->cb_rows, unknowns, .bundle = -1};
    }
    return sv_map_tree(tree, layout) &&
           (!layout->bundles || sv_bundle_tree(tree, (double)workers * layout->ranks)) &&
           sort_nodes(tree);
}
