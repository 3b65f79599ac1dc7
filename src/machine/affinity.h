/* The processing units that a thread is bound to. */
#ifndef SERINV_MACHINE_AFFINITY_H
#define SERINV_MACHINE_AFFINITY_H

#include <stdbool.h>
#include <stdint.h>

enum { MAX_CORES = 4096 };

/* Equal for processes that are allowed the same cores. */
uint64_t sv_affinity_key(void);

/* A thread's processing units, as the system's mask. */
struct affinity {
    bool is_saved;
    unsigned long mask[MAX_CORES / 16];
};

/*
 * OpenMP may have bound this thread to one of its places, which new threads would inherit. Between
 * these calls it may run on all the places.
 */
void sv_unbind_thread(struct affinity *saved);
void sv_rebind_thread(const struct affinity *saved);

#endif
