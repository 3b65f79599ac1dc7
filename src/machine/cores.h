/* The cores that this process may run on. */
#ifndef SERINV_MACHINE_CORES_H
#define SERINV_MACHINE_CORES_H

#include "machine/affinity.h"

struct cores {
    int count;
    unsigned units[MOST_CORES]; /* the first allowed processing unit of each, as hwloc counts */
    int in_sight, memory_nodes; /* of the machine, or of the part that a cpuset shows */
};

void sv_list_cores(struct cores *cores);

#endif
