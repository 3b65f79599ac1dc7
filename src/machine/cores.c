/* The cores that this process may run on. */
#include "machine/machine.h"

#include <hwloc.h>

static void list_allowed(hwloc_topology_t topology, hwloc_bitmap_t allowed, struct cores *cores)
{
    struct affinity saved;
    sv_unbind_thread(&saved);
    if (hwloc_get_cpubind(topology, allowed, HWLOC_CPUBIND_THREAD))
        hwloc_bitmap_fill(allowed);
    sv_rebind_thread(&saved);
    hwloc_obj_t unit = NULL, previous_core = NULL;
    while (cores->count < MAX_CORES &&
           (unit = hwloc_get_next_obj_by_type(topology, HWLOC_OBJ_PU, unit))) {
        hwloc_obj_t core = hwloc_get_ancestor_obj_by_type(topology, HWLOC_OBJ_CORE, unit);
        if (!hwloc_bitmap_isset(allowed, unit->os_index) || (core && core == previous_core))
            continue;
        previous_core = core;
        cores->units[cores->count++] = unit->logical_index;
    }
}

void sv_list_cores(struct cores *cores)
{
    hwloc_topology_t topology;
    cores->count = cores->in_sight = cores->memory_nodes = 0;
    if (hwloc_topology_init(&topology))
        return;
    hwloc_bitmap_t allowed = hwloc_bitmap_alloc();
    if (allowed && !hwloc_topology_load(topology)) {
        list_allowed(topology, allowed, cores);
        cores->in_sight = (int)hwloc_get_nbobjs_by_depth(
            topology, hwloc_get_type_or_below_depth(topology, HWLOC_OBJ_CORE));
        cores->memory_nodes = hwloc_get_nbobjs_by_type(topology, HWLOC_OBJ_NUMANODE);
    }
    hwloc_bitmap_free(allowed);
    hwloc_topology_destroy(topology);
}
