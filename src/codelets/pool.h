/*
 * Memory registered with StarPU, handed out and taken back while tasks are being submitted. A slot
 * keeps its handle, so StarPU orders its next user after its last, and refills register nothing.
 */
#ifndef SERINV_CODELETS_POOL_H
#define SERINV_CODELETS_POOL_H

#include "graphs/sink.h"
#include "machine/starpu_compat.h"

struct slot {
    int64_t convoy;                     /* the serial number of the latest that has used it */
    starpu_data_handle_t handle, proxy; /* the second stands for it in this solve's convoys */
    void *memory;
    struct size_class *class;
    struct slot *next_free, *next_made;
    int64_t ready_at;
};

struct pool {
    serinv_type type;
    bool is_dry;     /* only counts: slots have no memory and no handle */
    bool is_private; /* to the caller's thread: StarPU is not told of the slots */
    /* A freed slot is not reused for `lag` steps, so that its next user seldom has to wait. */
    int64_t clock, lag;
    int64_t bytes;               /* all that the slots take, handles included */
    struct size_class **classes; /* by rising size */
    int64_t class_count, class_capacity;
    struct arena *arenas;
};

/* NULL if memory has run out. */
struct slot *sv_take_slot(struct pool *pool, int64_t scalars);
void sv_return_slot(struct pool *pool, struct slot *slot);

/* These two need every task on the slots to have finished. */
void sv_return_all_slots(struct pool *pool);
void sv_empty_pool(struct pool *pool);

/* What a slot of this size adds to `bytes`. */
int64_t sv_slot_bytes(serinv_type type, int64_t scalars);

/* The size of the slot for so many scalars. A full tile is never rounded up. */
int64_t sv_size_class(enum fit fit, int64_t scalars, int64_t full_tile);

#endif
