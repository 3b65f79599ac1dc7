/* The cores, GPUs and memory that this process should use. */
#ifndef SERINV_MACHINE_MACHINE_H
#define SERINV_MACHINE_MACHINE_H

#include <stdbool.h>
#include <stdint.h>

#include "machine/affinity.h"
#include "machine/starpu_compat.h"
#include "starpu_serinv.h"

struct place {
    int index, count;
};

/* This process among its node's ranks, and among those with the same cores, quota or GPUs. */
struct neighbours {
    struct place node;
    struct place cores, quota, gpus;
};

#define NO_NEIGHBOURS ((struct neighbours){{0, 1}, {0, 1}, {0, 1}, {0, 1}})

struct cores {
    int count;
    unsigned units[MAX_CORES];  /* the first allowed processing unit of each, as hwloc counts */
    int in_sight, memory_nodes; /* of the machine, or of the part that a cpuset shows */
};

/* cores.c */
void sv_list_cores(struct cores *cores);

struct share {
    int cpus, gpus; /* workers */
    int unused_cores, unused_gpus;
    int devices[STARPU_NMAXWORKERS]; /* CUDA's id for each GPU worker */
    bool binds; /* the workers fill the share, and each gets one of these processing units */
    unsigned units[STARPU_NMAXWORKERS];
};

/* `workers` is a number of CPU workers, or negative for all. STARPU_NCPU and STARPU_NCUDA count. */
struct share sv_share_machine(struct neighbours neighbours, int workers);

void sv_processor_name(char *name, size_t size);

/* Fails if SERINV_ISA names an instruction set that cannot run here. */
serinv_status sv_check_instruction_set(void);

/* This rank's part of what the machine and the control groups have free, within its own limits. */
int64_t sv_free_memory(int ranks_on_node, bool workers_run);

/* ---- budget.c ---- */

/* The address space that StarPU and these workers take. */
int64_t sv_runtime_bytes(int cpus, int gpus);

/* How many workers to start at most, so that they leave most of the address space to matrices. */
int sv_affordable_workers(void);

/* Before StarPU starts these workers: it aborts if their threads do not fit. */
serinv_status sv_check_room_for_workers(int cpus, int gpus);

/* Has OpenBLAS map its buffers now, since it would ask for ever for one that no longer fits. */
serinv_status sv_reserve_blas_buffers(int threads);

#endif
