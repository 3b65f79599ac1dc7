/* Arranges a forest for the machine, and tries tile sizes for its large fronts. */
#include "base/memory.h"
#include "mapping/mapping.h"
#include "planner/predict.h"

/* Tasks that a bundle brings: to fill, factor and invert it, and for its boundary. */
enum { BUNDLE_TASKS = 6 };

struct appraisal {
    const struct workload *workload;
    const struct tree *tree;
    struct bill *bundled; /* by branch; zero for the others */
    struct bill *loads;   /* by rank, of the subtrees that it has to itself */
    double *paths;        /* by branch, up to its start */
};

static struct bill price_branch(const struct workload *w, const struct layout *layout,
                                const struct branch *branch)
{
    const bool is_bundled = branch->bundle >= 0;
    const struct group group = sv_make_group(0, branch->ranks);
    const struct tariff tariff = {
        w, is_bundled, sv_columns_in_flight(layout, branch->pivots, group, busy_tasks(w))};
    const int tile = is_bundled ? MAX_TILE : layout->tile;
    struct bill bill = sv_price_block(
        &tariff, (struct block){branch->pivots, 0, -1, branch->boundary, tile, tile});
    const struct bill boundary = sv_price_boundary(&tariff, branch->boundary, tile);
    add_bill(&bill, 1, &boundary);
    return bill;
}

/* A bundle's whole bill stands at its last branch. */
static void price_bundles(struct appraisal *s, const struct layout *layout)
{
    for (int f = 0; f < s->tree->count; f++) {
        const struct branch *branch = &s->tree->branches[f];
        if (branch->bundle < 0)
            continue;
        struct bill bill = price_branch(s->workload, layout, branch);
        bill.tasks = branch->bundle == f ? BUNDLE_TASKS : 0;
        bill.path = bill.gpu = bill.cpu += 2 * bill.tasks * s->workload->rates->per_task;
        add_bill(&s->bundled[branch->bundle], 1, &bill);
    }
}

/* The ranks' own subtrees come first, and the fronts that they share after them. */
static struct prediction predict(struct appraisal *s, const struct layout *layout)
{
    struct prediction total = {0};
    for (int rank = 0; rank < layout->ranks; rank++)
        s->loads[rank] = (struct bill){0};
    for (int f = 0; f < s->tree->count; f++)
        s->paths[f] = 0;
    for (int f = 0; f < s->tree->count; f++) {
        const struct branch *branch = &s->tree->branches[f];
        struct bill bill =
            branch->bundle >= 0 ? s->bundled[f] : price_branch(s->workload, layout, branch);
        const double across = ceil(((double)branch->pivots + branch->boundary) / layout->tile);
        total.tiles += branch->bundle >= 0 ? 3 : across * (across + 1) / 2;
        total.flops += bill.flops;
        total.tasks += bill.tasks / layout->ranks;
        if (branch->stage > 1) {
            total.seconds += sv_seconds_of(s->workload, &bill, layout->tile,
                                           sv_make_group(0, branch->ranks), 1) *
                             branch->stage / layout->ranks;
            continue;
        }
        struct bill *load = &s->loads[branch->first_rank];
        const double path = s->paths[f] + bill.path;
        bill.path = 0;
        add_bill(load, 1, &bill);
        load->path = fmax(load->path, path);
        if (branch->parent >= 0)
            s->paths[branch->parent] = fmax(s->paths[branch->parent], path);
    }
    double slowest = 0;
    for (int rank = 0; rank < layout->ranks; rank++)
        slowest = fmax(slowest, sv_seconds_of(s->workload, &s->loads[rank], layout->tile,
                                              sv_make_group(rank, 1), 1) /
                                    relative_speed(layout, rank));
    total.seconds += slowest;
    return total;
}

static void choose_tile(struct appraisal *s, struct layout *layout, struct prediction *best)
{
    enum { STEP = 48 }; /* whole patches of the kernels */
    struct layout tried = *layout;
    *best = (struct prediction){.seconds = INFINITY};
    for (tried.tile = 2 * STEP; tried.tile <= largest_tile(s->workload);
         tried.tile += STEP * (1 + tried.tile / (8 * STEP))) {
        const struct prediction prediction = predict(s, &tried);
        if (score_of(s->workload, &prediction) < score_of(s->workload, best)) {
            *layout = tried;
            *best = prediction;
        }
    }
}

bool sv_lay_out_tree(const struct workload *workload, const struct forest *forest,
                     struct layout *layout, struct tree *tree, struct prediction *prediction)
{
    layout->bundles = layout->tile < 0;
    layout->tile = layout->bundles ? LARGEST_CPU_TILE : (int)smaller(layout->tile, MAX_TILE);
    layout->nesting = 0;
    if (!sv_arrange_tree(forest, layout, busy_tasks(workload), tree))
        return false;
    struct appraisal s = {workload, tree, sv_allocate(tree->count, sizeof *s.bundled),
                          sv_allocate(layout->ranks, sizeof *s.loads),
                          sv_allocate(tree->count, sizeof *s.paths)};
    const bool done = s.bundled && s.loads && s.paths;
    if (done) {
        price_bundles(&s, layout);
        if (layout->bundles)
            choose_tile(&s, layout, prediction);
        else
            *prediction = predict(&s, layout);
    }
    FREE_ALL(s.bundled, s.loads, s.paths);
    return done;
}
