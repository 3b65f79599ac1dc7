#include "codelets/convoy.h"

#include "base/memory.h"
#include "codelets/codelets.h"

/* The second then becomes the first. */
static void submit_first(struct convoys *convoys)
{
    struct convoy first = convoys->open[0];
    if (first.leader)
        sv_submit_task(first.leader, PRIORITY_SOON, first.count, first.handles, first.modes);
    first.leader = NULL;
    first.count = 0;
    convoys->open[0] = convoys->open[1];
    convoys->open[1] = first;
}

/* A task may overtake the second convoy only if they have no vectors in common. */
static struct convoy *find_convoy(struct convoys *convoys, int name, int count,
                                  struct slot *const *slots)
{
    struct convoy *first = &convoys->open[0], *second = &convoys->open[1];
    bool overtakes = first->leader && first->name == name;
    for (int i = 0; second->leader && i < count; i++)
        overtakes &= slots[i]->convoy != second->serial;
    if (name != NO_CONVOY && (overtakes || (second->leader && second->name == name)))
        return overtakes ? first : second;
    if (second->leader)
        submit_first(convoys);
    struct convoy *fresh = first->leader ? second : first;
    fresh->name = name;
    fresh->proxy = NULL;
    fresh->serial = ++convoys->serial;
    return fresh;
}

/*
 * For a slot's first use. Sharing is always safe, but a heavy front's vectors are used by tasks
 * that could run side by side. So only light fronts, whose names are positive, and bundles share.
 */
static bool find_proxy(struct pool *proxies, struct convoy *convoy, struct slot *slot)
{
    const bool shares = convoy->name > NO_CONVOY || convoy->last->operation.op == HOST_BUNDLE;
    const struct slot *proxy = shares && convoy->proxy ? convoy->proxy : sv_take_slot(proxies, 1);
    if (shares)
        convoy->proxy = proxy;
    slot->proxy = proxy ? proxy->handle : NULL;
    return proxy;
}

static bool add_handle(struct convoy *convoy, starpu_data_handle_t handle, int mode)
{
    int buffer = convoy->count - 1;
    while (buffer >= 0 && convoy->handles[buffer] != handle)
        buffer--;
    if (buffer < 0) {
        if (!sv_reserve(&convoy->handles, &convoy->handle_capacity, convoy->count + 1,
                        sizeof(starpu_data_handle_t)) ||
            !sv_reserve(&convoy->modes, &convoy->mode_capacity, convoy->count + 1, sizeof(int)))
            return false;
        buffer = convoy->count++;
        convoy->handles[buffer] = handle;
        convoy->modes[buffer] = 0;
    }
    convoy->modes[buffer] |= mode;
    return true;
}

bool sv_join_convoy(struct convoys *convoys, int name, struct task *task, int count,
                    struct slot *const *slots, const int *modes)
{
    struct convoy *convoy = find_convoy(convoys, name, count, slots);
    if (convoy->leader) {
        convoy->last->next = task;
        convoy->leader->cost.flops += task->cost.flops;
    } else {
        convoy->leader = task;
    }
    convoy->last = task;
    task->is_convoyed = true;
    bool ok = true;
    for (int i = 0; ok && i < count; i++) {
        ok = (slots[i]->convoy > convoys->before ||
              find_proxy(convoys->proxies, convoy, slots[i])) &&
             add_handle(convoy, slots[i]->proxy, modes[i]);
        slots[i]->convoy = convoy->serial;
    }
    return ok;
}

void sv_end_convoys(struct convoys *convoys)
{
    for (int i = 0; i < COUNT_OF(convoys->open); i++) {
        submit_first(convoys);
        FREE_ALL(convoys->open[1].handles, convoys->open[1].modes);
    }
    *convoys = (struct convoys){.serial = convoys->serial, .before = convoys->serial};
}
