/*
 * Gathers small fronts into bundles, from the leaves up. A child goes into its parent's bundle if
 * there is room. Else a sibling may adopt it, and pass its boundary on: that makes one bundle of
 * the many twigs of a star, or of unconnected parts.
 */
#include "base/memory.h"
#include "mapping/mapping.h"

enum {
    BUNDLES_PER_WORKER = 16,
    MOST_ENTRIES = 1 << 18, /* of the factor, so that a bundle stays near the cache */
    MOST_STACKED = 1 << 20,
};

/* In flops, like front_weight: what a bundle's tasks cost, and the heaviest worth a wait. */
static const double OVERHEAD = 1e6, HEAVIEST = 2e8;

/* Of the bundle that ends with a branch. `stacked` is the most on a path below that branch. */
struct load {
    double weight, entries, stacked;
};

struct bundler {
    struct branch *branches;
    struct load *loads;
    double most_weight;
    int *first_child, *next_sibling; /* falling lists that end with -1; the roots come last */
    int *adopters;                   /* by rank: the sibling that is adopting, or -1 */
};

static bool may_bundle(const struct bundler *b, const struct branch *branch)
{
    return is_small(branch) && branch_weight(branch) <= fmax(b->most_weight, 20 * OVERHEAD);
}

static struct load load_of(const struct branch *branch)
{
    return (struct load){branch_weight(branch),
                         (double)branch->pivots * (branch->pivots + branch->boundary), 0};
}

/* If it fits, puts the child's bundle into the host's, whose boundary grows to `boundary`. */
static bool take_in(struct bundler *b, int host, int child, int boundary)
{
    struct branch grown = b->branches[host], *guest = &b->branches[child];
    if (grown.bundle < 0 || grown.stage != guest->stage || grown.first_rank != guest->first_rank)
        return false;
    grown.boundary = boundary;
    const struct load before = load_of(&b->branches[host]), after = load_of(&grown),
                      *x = &b->loads[host], *y = &b->loads[child];
    const struct load sum = {
        x->weight + y->weight + after.weight - before.weight,
        x->entries + y->entries + after.entries - before.entries,
        fmax(x->stacked, y->stacked + (double)guest->boundary * guest->boundary)};
    if (!is_small(&grown) || after.weight - before.weight > OVERHEAD ||
        sum.weight > b->most_weight || sum.entries > MOST_ENTRIES || sum.stacked > MOST_STACKED)
        return false;
    b->branches[host] = grown;
    b->loads[host] = sum;
    guest->parent = guest->bundle = host;
    return true;
}

/* The children's boundaries all lie within `rows` rows of their parent's front. */
static void bundle_children(struct bundler *b, int parent, int first, int rows)
{
    for (int child = first; child >= 0; child = b->next_sibling[child])
        b->adopters[b->branches[child].first_rank] = -1;
    for (int child = first; child >= 0; child = b->next_sibling[child]) {
        const struct branch *branch = &b->branches[child];
        if (branch->bundle < 0 ||
            (parent >= 0 && take_in(b, parent, child, b->branches[parent].boundary)))
            continue;
        int *adopter = &b->adopters[branch->first_rank];
        if (*adopter < 0 ||
            !take_in(b, *adopter, child,
                     (int)smaller(b->branches[*adopter].boundary + branch->boundary, rows)))
            *adopter = child;
    }
}

static void bundle_all(struct bundler *b, int count)
{
    for (int f = 0; f <= count; f++)
        b->first_child[f] = -1;
    for (int f = 0; f < count; f++) {
        struct branch *branch = &b->branches[f];
        const int parent = branch->parent < 0 ? count : branch->parent;
        b->next_sibling[f] = b->first_child[parent];
        b->first_child[parent] = f;
        branch->bundle = may_bundle(b, branch) ? f : -1;
        b->loads[f] = load_of(branch);
        bundle_children(b, f, b->first_child[f], branch->pivots + branch->boundary);
    }
    bundle_children(b, -1, b->first_child[count], 0);
    for (int f = count - 1; f >= 0; f--)
        if (b->branches[f].bundle >= 0)
            b->branches[f].bundle = b->branches[b->branches[f].bundle].bundle;
}

bool sv_bundle_tree(struct tree *tree, double workers)
{
    double weight = 0;
    int ranks = 1;
    for (int f = 0; f < tree->count; f++) {
        weight += branch_weight(&tree->branches[f]);
        ranks = (int)larger(ranks, tree->branches[f].first_rank + 1);
    }
    struct bundler b = {
        .branches = tree->branches,
        .loads = sv_allocate(tree->count, sizeof *b.loads),
        .most_weight = fmin(fmax(weight / workers / BUNDLES_PER_WORKER, OVERHEAD), HEAVIEST),
        .first_child = sv_allocate(2LL * tree->count + 1 + ranks, sizeof *b.first_child)};
    const bool done = b.loads && b.first_child;
    if (done) {
        b.next_sibling = b.first_child + tree->count + 1;
        b.adopters = b.next_sibling + tree->count;
        bundle_all(&b, tree->count);
    }
    FREE_ALL(b.loads, b.first_child);
    return done;
}
