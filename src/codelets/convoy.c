#include "codelets/convoy.h"

#include "base/memory.h"
#include "codelets/codelets.h"

static void depart(struct convoy *convoy)
{
    if (convoy->leader)
        sv_submit_task(convoy->leader, PRIORITY_SOON, convoy->count, convoy->handles,
                       convoy->modes);
    convoy->leader = NULL;
    convoy->count = 0;
    convoy->serial++;
}

void sv_join_convoy(struct convoy *convoy, int name, struct task *task)
{
    if (!convoy->leader || name != convoy->name || name == NO_CONVOY) {
        depart(convoy);
        convoy->leader = task;
    } else {
        convoy->last->next = task;
        convoy->leader->cost.flops += task->cost.flops;
    }
    task->is_convoyed = true;
    convoy->last = task;
    convoy->name = name;
}

bool sv_add_to_convoy(struct convoy *convoy, struct slot *slot, int mode)
{
    if (slot->convoy != convoy->serial) {
        if (!sv_reserve(&convoy->handles, &convoy->handle_capacity, convoy->count + 1,
                        sizeof(starpu_data_handle_t)) ||
            !sv_reserve(&convoy->modes, &convoy->mode_capacity, convoy->count + 1, sizeof(int)))
            return false;
        slot->convoy = convoy->serial;
        slot->buffer = convoy->count++;
        convoy->handles[slot->buffer] = slot->handle;
        convoy->modes[slot->buffer] = 0;
    }
    convoy->modes[slot->buffer] |= mode;
    return true;
}

void sv_end_convoys(struct convoy *convoy)
{
    depart(convoy);
    FREE_ALL(convoy->handles, convoy->modes);
    *convoy = (struct convoy){.serial = convoy->serial};
}
