/*
 * Gathers small fronts into bundles, from the leaves up. A child goes into its parent's bundle if
 * there is room. Otherwise it may join a sibling's, which makes one bundle of the many leaves of a
 * star, or of unconnected parts. Under a small parent it becomes that sibling's child, whose CB
 * grows to pass its CB on. Where that sum would be large and mostly zero, the two lie side by side,
 * and each keeps its CB.
 */
#include "base/memory.h"
#include "mapping/mapping.h"

enum {
    BUNDLES_PER_WORKER = 16,
    MAX_ENTRIES = 1 << 18, /* of the factor, so that a bundle stays near the cache */
    MAX_STACKED = 1 << 20,
    CB_COPIES = 3, /* what a CB counts for among those entries, as several bundles' are in flight */
};

/* In flops, like front_weight: the overhead of a bundle's tasks, and the heaviest bundle. */
static const double OVERHEAD = 1e6, HEAVIEST = 2e8;

/* Of the bundle whose last node this is. `stacked` is the peak size of its stack of CBs. */
struct load {
    double weight, entries, stacked;
    bool waits; /* for a child outside it */
};

struct bundler {
    struct node *nodes;
    struct load *loads;
    double most_weight;
    int *first_child, *next_sibling; /* falling lists that end with -1; the roots come last */
    int *hosts;                      /* by rank: the sibling whose bundle is being joined, or -1 */
};

static bool may_bundle(const struct bundler *b, const struct node *node)
{
    return is_small(node) && node_weight(node) <= fmax(b->most_weight, 20 * OVERHEAD);
}

static struct load load_of(const struct node *node)
{
    return (struct load){node_weight(node),
                         .entries = (double)node->pivots * (node->pivots + node->cb_rows)};
}

/* Merges the child's bundle into that of `into` if it fits, whose CB then has `cb_rows` rows. */
static bool try_to_merge(struct bundler *b, int into, int child, int cb_rows, bool adopts)
{
    struct node grown = b->nodes[into], *merged = &b->nodes[child];
    if (grown.bundle < 0 || grown.stage != merged->stage || grown.first_rank != merged->first_rank)
        return false;
    grown.cb_rows = cb_rows;
    const struct load before = load_of(&b->nodes[into]), after = load_of(&grown),
                      *x = &b->loads[into], *y = &b->loads[child];
    const double cb = (double)merged->cb_rows * merged->cb_rows;
    const struct load sum = {
        x->weight + y->weight + after.weight - before.weight,
        x->entries + y->entries + after.entries - before.entries + (adopts ? 0 : CB_COPIES * cb),
        fmax(x->stacked, y->stacked + (adopts ? cb : 0)), x->waits || y->waits};
    if (!is_small(&grown) || after.weight - before.weight > OVERHEAD ||
        sum.weight > b->most_weight || sum.entries > MAX_ENTRIES || sum.stacked > MAX_STACKED)
        return false;
    b->nodes[into] = grown;
    b->loads[into] = sum;
    merged->bundle = into;
    if (adopts)
        merged->parent = into;
    return true;
}

static bool can_start(const struct bundler *b, int f)
{
    return b->nodes[f].bundle >= 0 && !b->loads[f].waits;
}

/* Whether the children that could start at once are too heavy to wait in their parent's bundle. */
static bool sets_leaves_apart(const struct bundler *b, int first)
{
    double weight = 0;
    bool waits = false;
    for (int child = first; child >= 0; child = b->next_sibling[child]) {
        weight += can_start(b, child) ? b->loads[child].weight : 0;
        waits |= !can_start(b, child);
    }
    return waits && weight > fmax(b->most_weight / 4, OVERHEAD);
}

/* The children's CBs all lie within `rows` rows of their parent's front. */
static void bundle_children(struct bundler *b, int parent, int first, int rows)
{
    for (int child = first; child >= 0; child = b->next_sibling[child])
        b->hosts[b->nodes[child].first_rank] = -1;
    const bool sets_apart = sets_leaves_apart(b, first);
    for (int child = first; child >= 0; child = b->next_sibling[child]) {
        const struct node *node = &b->nodes[child];
        if (parent >= 0 && node->bundle >= 0 && !(sets_apart && can_start(b, child)) &&
            try_to_merge(b, parent, child, b->nodes[parent].cb_rows, true))
            continue;
        if (parent >= 0)
            b->loads[parent].waits = true;
        if (node->bundle < 0)
            continue;
        int *host = &b->hosts[node->first_rank];
        const bool is_shared = parent >= 0 && b->nodes[parent].stage > 1;
        const int own = *host < 0 ? 0 : b->nodes[*host].cb_rows;
        const bool has_joined =
            *host >= 0 &&
            (((rows <= MAX_BUNDLED_CB || is_shared) &&
              try_to_merge(b, *host, child, (int)smaller(own + node->cb_rows, rows), true)) ||
             (parent >= 0 && !is_shared && try_to_merge(b, *host, child, own, false)));
        if (!has_joined)
            *host = child;
    }
}

static void bundle_all(struct bundler *b, int count)
{
    for (int f = 0; f <= count; f++)
        b->first_child[f] = -1;
    for (int f = 0; f < count; f++) {
        struct node *node = &b->nodes[f];
        const int parent = node->parent < 0 ? count : node->parent;
        b->next_sibling[f] = b->first_child[parent];
        b->first_child[parent] = f;
        node->bundle = may_bundle(b, node) ? f : -1;
        b->loads[f] = load_of(node);
        bundle_children(b, f, b->first_child[f], node->pivots + node->cb_rows);
    }
    bundle_children(b, -1, b->first_child[count], 0);
    for (int f = count - 1; f >= 0; f--)
        if (b->nodes[f].bundle >= 0)
            b->nodes[f].bundle = b->nodes[b->nodes[f].bundle].bundle;
}

bool sv_bundle_tree(struct tree *tree, double workers)
{
    double weight = 0;
    int ranks = 1;
    for (int f = 0; f < tree->count; f++) {
        weight += node_weight(&tree->nodes[f]);
        ranks = (int)larger(ranks, tree->nodes[f].first_rank + 1);
    }
    struct bundler b = {
        .nodes = tree->nodes,
        .loads = sv_allocate(tree->count, sizeof *b.loads),
        .most_weight = fmin(fmax(weight / workers / BUNDLES_PER_WORKER, OVERHEAD), HEAVIEST),
        .first_child = sv_allocate(2LL * tree->count + 1 + ranks, sizeof *b.first_child)};
    const bool done = b.loads && b.first_child;
    if (done) {
        b.next_sibling = b.first_child + tree->count + 1;
        b.hosts = b.next_sibling + tree->count;
        bundle_all(&b, tree->count);
    }
    FREE_ALL(b.loads, b.first_child);
    return done;
}
