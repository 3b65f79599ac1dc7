/*
 * Proportional mapping of subtrees to ranks. The ranks are halved recursively. Each half takes
 * whole subtrees in proportion to its speed, and both share the fronts above those.
 */
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "mapping/mapping.h"

enum side { LOW_HALF, HIGH_HALF, ABOVE };
enum { CUTS_TRIED = 14 };

/* The parallel efficiency of a front that several ranks share. */
static const double EFFICIENCY = 0.85;

struct subtree {
    double weight;
    int root;
};

struct mapping {
    struct node *nodes;
    const struct layout *layout;
    int *sides;            /* by node */
    struct subtree *spare; /* workspace, as large as `sides` */
};

/* Ranks, and the subtrees that they have, heaviest first: so each comes after its parent. */
struct share {
    int first, ranks;
    struct subtree *subtrees;
    int count;
};

static int heaviest_first(const void *left, const void *right)
{
    const struct subtree *x = left, *y = right;
    return x->weight != y->weight ? (x->weight < y->weight ? 1 : -1) : y->root - x->root;
}

static double speed_of(const struct layout *layout, int first, int ranks)
{
    double speed = layout->speeds ? 0 : ranks;
    for (int rank = first; layout->speeds && rank < first + ranks; rank++)
        speed += layout->speeds[rank];
    return speed;
}

/* Subtrees up to `heaviest` go to the half that would finish first. Returns the time of it all. */
static double cut_at(struct mapping *m, struct share share, double heaviest)
{
    const int low = share.ranks / 2;
    const double speeds[] = {speed_of(m->layout, share.first, low),
                             speed_of(m->layout, share.first + low, share.ranks - low)};
    double loads[2] = {0}, above = 0;
    for (const struct subtree *s = share.subtrees; s < share.subtrees + share.count; s++) {
        const struct node *node = &m->nodes[s->root];
        int side = node->parent < 0 ? ABOVE : m->sides[node->parent];
        if (s->weight > heaviest) {
            above += node_weight(node) * (is_small(node) ? share.ranks : 1 / EFFICIENCY);
        } else if (side == ABOVE) {
            side = (loads[0] + s->weight) / speeds[0] > (loads[1] + s->weight) / speeds[1];
            loads[side] += s->weight;
        }
        m->sides[s->root] = side;
    }
    return above / (speeds[0] + speeds[1]) + fmax(loads[0] / speeds[0], loads[1] / speeds[1]);
}

static void cut_best(struct mapping *m, struct share share)
{
    double best = 0, least = INFINITY;
    for (int tried = 0; tried < CUTS_TRIED; tried++) {
        const double heaviest = share.subtrees->weight * pow(0.75, tried),
                     time = cut_at(m, share, heaviest);
        if (time < least) {
            least = time;
            best = heaviest;
        }
    }
    cut_at(m, share, best);
}

static void assign(struct mapping *m, int root, struct share share)
{
    struct node *node = &m->nodes[root];
    node->first_rank = share.first;
    node->ranks = is_small(node) && m->layout->bundles ? 1 : share.ranks;
    node->stage = share.ranks;
}

static void share_out(struct mapping *m, struct share share)
{
    if (share.ranks == 1 || share.count == 0) {
        for (int i = 0; i < share.count; i++)
            assign(m, share.subtrees[i].root, share);
        return;
    }
    cut_best(m, share);
    int counts[2] = {0};
    for (int i = 0; i < share.count; i++) {
        const struct subtree subtree = share.subtrees[i];
        if (m->sides[subtree.root] == LOW_HALF)
            share.subtrees[counts[0]++] = subtree;
        else if (m->sides[subtree.root] == HIGH_HALF)
            m->spare[counts[1]++] = subtree;
        else
            assign(m, subtree.root, share);
    }
    memcpy(share.subtrees + counts[0], m->spare, counts[1] * sizeof *m->spare);
    const int low = share.ranks / 2;
    share_out(m, (struct share){share.first, low, share.subtrees, counts[0]});
    share_out(m, (struct share){share.first + low, share.ranks - low, share.subtrees + counts[0],
                                counts[1]});
}

bool sv_map_tree(struct tree *tree, const struct layout *layout)
{
    struct subtree *subtrees = sv_allocate(2LL * tree->count, sizeof *subtrees);
    struct mapping m = {tree->nodes, layout, sv_allocate(tree->count, sizeof *m.sides), NULL};
    const bool done = subtrees && m.sides;
    if (done) {
        m.spare = subtrees + tree->count;
        for (int f = 0; f < tree->count; f++) {
            subtrees[f].root = f;
            subtrees[f].weight += node_weight(&tree->nodes[f]);
            if (tree->nodes[f].parent >= 0)
                subtrees[tree->nodes[f].parent].weight += subtrees[f].weight;
        }
        if (layout->ranks > 1)
            qsort(subtrees, tree->count, sizeof *subtrees, heaviest_first);
        share_out(&m, (struct share){0, layout->ranks, subtrees, tree->count});
    }
    FREE_ALL(subtrees, m.sides);
    return done;
}
