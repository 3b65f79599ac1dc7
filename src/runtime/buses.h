/*
 * As it starts, StarPU measures the buses unless it finds files that match the machine. That takes
 * seconds and resets every GPU in sight, so the files are cached, and a child process makes them.
 */
#ifndef SERINV_RUNTIME_BUSES_H
#define SERINV_RUNTIME_BUSES_H

#include "models/sandbox.h"

struct bus_cache {
    char path[PATH_MAX]; /* empty if there is no place for it */
    uint64_t checksum;   /* of what it is known to hold, or 0 */
};

/* Before StarPU starts, in the environment that it will find but for the user's model directory. */
serinv_status sv_provide_buses(const struct sandbox *sandbox, bool drives_gpus,
                               struct bus_cache *cache);

/* Afterwards: keeps what StarPU has measured itself on a machine without GPUs. */
void sv_cache_buses(const struct sandbox *sandbox, struct bus_cache *cache);

/* bus_child.c: the measurement, which leaves its files in the sandbox. */
serinv_status sv_measure_buses(const struct sandbox *sandbox, bool drives_gpus);

#endif
