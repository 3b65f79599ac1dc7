/* Which fronts of a tree share a task in a solve: a few for each worker, by the factor's entries.
 */
#include "base/memory.h"
#include "plan/symbolic.h"

enum {
    SUBTREES_PER_WORKER = 4,
    FRONTS_PER_SUBTREE = 4, /* a front above the subtrees has fewer others to run beside */
};

static double entries_of_front(const struct plan *plan, const struct front *front)
{
    double entries = 0;
    for (int k = front->first_column; k < front->end_column; k++)
        for (int64_t t = diagonal_tile(plan, k); t < end_tile(plan, k); t++)
            entries += (double)plan->tiles[t].rows * plan->columns[k].size;
    return entries;
}

struct subtree {
    double entries;
    int convoy; /* that its children are joining, and its entries so far */
    double joined;
};

/* A convoy is named after its last front. The roots are the children of one more subtree. */
bool sv_name_convoys(struct plan *plan, int workers)
{
    const int count = plan->front_count;
    struct subtree *subtrees = sv_allocate(count + 1LL, sizeof *subtrees);
    if (!subtrees)
        return false;
    for (int f = 0; f < count; f++) {
        const int parent = plan->fronts[f].parent;
        subtrees[f].entries += entries_of_front(plan, &plan->fronts[f]);
        subtrees[parent < 0 ? count : parent].entries += subtrees[f].entries;
    }
    const double most = subtrees[count].entries / workers / SUBTREES_PER_WORKER;
    for (int f = count - 1; f >= 0; f--) {
        struct front *front = &plan->fronts[f];
        struct subtree *above = &subtrees[front->parent < 0 ? count : front->parent];
        const double entries = subtrees[f].entries;
        if (above->entries <= most) {
            front->convoy = plan->fronts[front->parent].convoy;
        } else if (entries <= most) {
            if (above->convoy == NO_CONVOY || above->joined + entries > most)
                *above = (struct subtree){above->entries, f + 1, 0};
            front->convoy = above->convoy;
            above->joined += entries;
        } else if (FRONTS_PER_SUBTREE * entries_of_front(plan, front) <= most) {
            front->convoy = f + 1;
        }
    }
    sv_free(subtrees);
    return true;
}
