/*
 * A solve reads each entry of the factor once, which is too little work for a task on a small tile.
 * So the tasks of light subtrees, or of one light front, form a *convoy*: one task that runs them
 * in turn. It has no handles for the factor, which must be finished and on the host. Handles cost
 * about as much as tasks, so the vectors have none either: those that a convoy is the first to use
 * share a *proxy*. Each datum sees the same operations in the same order, so the bits stay the
 * same.
 */
#ifndef SERINV_CODELETS_CONVOY_H
#define SERINV_CODELETS_CONVOY_H

#include "codelets/pool.h"
#include "codelets/task.h"

struct convoy {
    int name; /* the sink's `convoy` when its tasks were emitted */
    struct task *leader, *last;
    int count;
    int64_t serial, handle_capacity, mode_capacity;
    starpu_data_handle_t *handles;
    const struct slot *proxy; /* NULL, or the one that it shares */
    int *modes;
};

/* Siblings take turns with their assemblies, so two convoys may be open. The first leaves first. */
struct convoys {
    struct pool *proxies;   /* NULL while there are no convoys */
    int64_t serial, before; /* of the latest convoy, and of the last before this solve */
    struct convoy open[2];
};

/* Takes the task, whose `memory` is set, and which uses these vectors. False if memory runs out. */
bool sv_join_convoy(struct convoys *convoys, int name, struct task *task, int count,
                    struct slot *const *slots, const int *modes);

/* Submits those that are open, and turns them off. */
void sv_end_convoys(struct convoys *convoys);

#endif
