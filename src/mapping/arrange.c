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

static void find_keys(const struct tree *tree, int *parents, int *scratch, int *postorder,
                      struct sort_key *keys)
{
    for (int f = 0; f < tree->count; f++)
        parents[f] = tree->nodes[f].parent;
    sv_postorder(tree->count, parents, scratch, postorder);
    for (int f = 0; f < tree->count; f++) {
        const struct node *node = &tree->nodes[f];
        keys[f] = (struct sort_key){node->stage, postorder[node->bundle < 0 ? f : node->bundle],
                                    postorder[f], f};
    }
    qsort(keys, tree->count, sizeof *keys, by_key);
}

static bool sort_nodes(struct tree *tree)
{
    int(*arrays)[tree->count] = sv_allocate(3, sizeof *arrays);
    struct sort_key *keys = sv_allocate(tree->count, sizeof *keys);
    struct node *sorted = arrays && keys ? sv_allocate(tree->count, sizeof *sorted) : NULL;
    if (sorted) {
        find_keys(tree, arrays[0], arrays[1], arrays[2], keys);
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
    FREE_ALL(arrays, keys);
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
