/* From a forest to the sequence of its fronts: stage by stage, and depth first within a stage. */
#include <stdlib.h>

#include "base/memory.h"
#include "mapping/mapping.h"

/* A bundle stands where its last branch does. */
struct seat {
    int stage, of_bundle, of_branch; /* the last two are ranks in a postorder */
    int branch;
};

static int by_seat(const void *left, const void *right)
{
    const struct seat *x = left, *y = right;
    if (x->stage != y->stage)
        return x->stage - y->stage;
    return x->of_bundle != y->of_bundle ? x->of_bundle - y->of_bundle : x->of_branch - y->of_branch;
}

static void find_seats(const struct tree *tree, int *parents, int *scratch, int *ranks,
                       struct seat *seats)
{
    for (int f = 0; f < tree->count; f++)
        parents[f] = tree->branches[f].parent;
    sv_postorder(tree->count, parents, scratch, ranks);
    for (int f = 0; f < tree->count; f++) {
        const struct branch *branch = &tree->branches[f];
        seats[f] = (struct seat){branch->stage, ranks[branch->bundle < 0 ? f : branch->bundle],
                                 ranks[f], f};
    }
    qsort(seats, tree->count, sizeof *seats, by_seat);
}

static bool sort_branches(struct tree *tree)
{
    int(*arrays)[tree->count] = sv_allocate(3, sizeof *arrays);
    struct seat *seats = sv_allocate(tree->count, sizeof *seats);
    struct branch *sorted = arrays && seats ? sv_allocate(tree->count, sizeof *sorted) : NULL;
    if (sorted) {
        find_seats(tree, arrays[0], arrays[1], arrays[2], seats);
        int *number = arrays[0];
        for (int f = tree->count - 1; f >= 0; f--) {
            number[seats[f].branch] = f;
            sorted[f] = tree->branches[seats[f].branch];
            sorted[f].parent = sorted[f].parent < 0 ? -1 : number[sorted[f].parent];
            sorted[f].bundle = sorted[f].bundle < 0 ? -1 : number[sorted[f].bundle];
        }
        sv_free(tree->branches);
        tree->branches = sorted;
    }
    FREE_ALL(arrays, seats);
    return sorted;
}

bool sv_arrange_tree(const struct forest *forest, const struct layout *layout, int workers,
                     struct tree *tree)
{
    *tree = (struct tree){forest->count, sv_allocate(forest->count, sizeof *tree->branches)};
    if (!tree->branches)
        return false;
    for (int f = 0, unknowns = 0; f < forest->count; unknowns += forest->nodes[f++].pivots) {
        const struct supernode *node = &forest->nodes[f];
        tree->branches[f] =
            (struct branch){node->parent, node->pivots, node->boundary, unknowns, .bundle = -1};
    }
    return sv_map_tree(tree, layout) &&
           (!layout->bundles || sv_bundle_tree(tree, (double)workers * layout->ranks)) &&
           sort_branches(tree);
}
