/* The one StarPU of the process: started or joined, and left as it was found. */
#ifndef SERINV_RUNTIME_H
#define SERINV_RUNTIME_H

#include <stdatomic.h>

#include "machine/machine.h"
#include "models/sandbox.h"
#include "models/store.h"

/* Constant from the start to the stop. */
struct runtime {
    atomic_bool started;
    bool is_ours;
    bool is_forked; /* forked from a process that ran StarPU: the caller's thread does the work */
    unsigned forks; /* between the first process and this one */
    int cpus, gpus, unused_cores, unused_gpus;
    unsigned serial; /* differs from one start to the next */
    int least_priority, most_priority;
    char scheduler[64];
    struct rates rates;
    char rates_origin[ORIGIN_BYTES];
    void *scratch[STARPU_NMAXWORKERS];
    struct cuda_context *gpu_context[STARPU_NMAXWORKERS];
};

struct launch {
    const char *scheduler; /* NULL or empty: STARPU_SCHED, or our choice */
    int workers;           /* negative: all */
    struct neighbours neighbours;
    serinv_status refusal; /* a failure on this rank that the others are yet to learn of */
    const struct sandbox *calibration; /* where StarPU records its history models, if it should */
};

#define DEFAULT_LAUNCH ((struct launch){.workers = -1, .neighbours = NO_NEIGHBOURS})

const struct runtime *sv_runtime(void);

/* Once started, it only checks that the launch asks for nothing else. */
serinv_status sv_start_runtime(const struct launch *launch);
serinv_status sv_stop_runtime(void);

/* Runs before StarPU is shut down or left. */
void sv_on_stop(void (*hook)(void));

/* KERNEL_SCRATCH_BYTES for a thread that is no worker, or NULL. Returning NULL is harmless. */
void *sv_borrow_scratch(void);
void sv_return_scratch(void *scratch);

/* The runtime cannot stop while a matrix is counted. */
void sv_count_matrix(int change);

/* scheduler.c */
serinv_status sv_find_scheduler(const char *name, bool has_gpus,
                                struct starpu_sched_policy **policy);

/* ---- page_lock.c ---- */

/* Whether the pages are now locked, and so must be unlocked. Without GPUs they never are. */
bool sv_lock_pages(void *memory, size_t bytes);
void sv_unlock_pages(void *memory, size_t bytes);

/* The bytes that this process has failed to lock. Copies of those are right, but they block. */
int64_t sv_unlocked_bytes(void);

#endif
