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

bool sv_name_convoys(struct plan *plan, int workers)
{
    double *below = sv_allocate(plan->front_count, sizeof *below), total = 0;
    if (!below)
        return false;
    for (int f = 0; f < plan->front_count; f++) {
        const int parent = plan->fronts[f].parent;
        below[f] += entries_of_front(plan, &plan->fronts[f]);
        *(parent < 0 ? &total : &below[parent]) += below[f];
    }
    const double most = total / workers / SUBTREES_PER_WORKER;
    for (int f = plan->front_count - 1; f >= 0; f--) {
        struct front *front = &plan->fronts[f];
        if (front->parent >= 0 && below[front->parent] <= most)
            front->convoy = plan->fronts[front->parent].convoy;
        else if (below[f] <= most || FRONTS_PER_SUBTREE * entries_of_front(plan, front) <= most)
            front->convoy = f + 1;
    }
    sv_free(below);
    return true;
}
