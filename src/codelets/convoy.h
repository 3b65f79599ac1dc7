/*
 * A solve reads each entry of the factor once, which is too little work for a task on a small tile.
 * So the tasks of a light subtree, or of one light front, form a *convoy*: one task that runs them
 * in turn. It has all their vectors' handles, and none for the factor, which must be finished and
 * on the host. The operations and their order stay the same, and so do the bits.
 */
#ifndef SERINV_CODELETS_CONVOY_H
#define SERINV_CODELETS_CONVOY_H

#include "codelets/pool.h"
#include "codelets/task.h"

struct convoy {
    bool is_on;
    int name; /* the sink's `convoy` when its tasks were emitted */
    struct task *leader, *last;
    int count;
    int64_t serial, handle_capacity, mode_capacity;
    starpu_data_handle_t *handles;
    int *modes;
};

/* Takes the task, whose `memory` is set, after submitting the convoy if that has another name. */
void sv_join_convoy(struct convoy *convoy, int name, struct task *task);

/* The latest task uses this slot. False if memory has run out. */
bool sv_add_to_convoy(struct convoy *convoy, struct slot *slot, int mode);

/* Submits what it has, and frees its lists. */
void sv_end_convoys(struct convoy *convoy);

#endif
