#include "codelets/pool.h"

#include <string.h>

#include "base/integers.h"
#include "base/memory.h"
#include "runtime/runtime.h"

enum {
    HANDLE_BYTES = 5000, /* StarPU's bookkeeping, measured */
    SMALLEST_ARENA = 64 << 10,
    LARGEST_ARENA = 64 << 20,
};

/* The slots of one size. Free ones queue, oldest first. */
struct size_class {
    int64_t scalars;
    struct slot *first_free, *last_free, *made;
};

struct arena {
    char *memory;
    int64_t size, used;
    bool is_locked;
    struct arena *next;
};

int64_t sv_slot_bytes(serinv_type type, int64_t scalars)
{
    return round_up(scalars * scalar_bytes(type), 64) + HANDLE_BYTES;
}

int64_t sv_size_class(enum fit fit, int64_t scalars, int64_t full_tile)
{
    if (fit == FIT_EXACT)
        return scalars;
    int64_t octave = full_tile;
    while (octave < scalars)
        octave *= 2;
    while (octave / 2 >= scalars)
        octave /= 2;
    return fit == FIT_LOOSE ? octave : smaller(round_up(scalars, divide_up(octave, 8)), octave);
}

#ifdef STARPU_SIMGRID
/* Simulated tasks touch no data, so all slots share one buffer, which messages do not copy. */
static void *carve(struct pool *pool, int64_t bytes)
{
    static struct arena all;
    (void)pool;
    if (bytes > all.size &&
        !starpu_malloc_flags((void **)&all.memory, bytes, STARPU_MALLOC_SIMULATION_FOLDED))
        all.size = bytes;
    return bytes <= all.size ? all.memory : NULL;
}
#else
static void *carve(struct pool *pool, int64_t bytes)
{
    struct arena *arena = pool->arenas;
    if (!arena || arena->used + bytes > arena->size) {
        /* A whole number of such slots, so that little of a huge page is left over. */
        const int64_t size =
            round_up(smaller(larger(2 * pool->bytes, SMALLEST_ARENA), LARGEST_ARENA), bytes);
        arena = sv_allocate(1, sizeof *arena);
        char *memory = arena ? sv_allocate_pages(size) : NULL;
        if (!memory) {
            sv_free(arena);
            return NULL;
        }
        *arena = (struct arena){memory, size, 0, !pool->is_private && sv_lock_pages(memory, size),
                                pool->arenas};
        pool->arenas = arena;
    }
    arena->used += bytes;
    return arena->memory + arena->used - bytes;
}
#endif

static struct slot *make_slot(struct pool *pool, struct size_class *class)
{
    const int64_t bytes = sv_slot_bytes(pool->type, class->scalars);
    struct slot *slot = sv_allocate(1, sizeof *slot);
    if (!slot)
        return NULL;
    if (!pool->is_dry) {
        slot->memory = carve(pool, bytes - HANDLE_BYTES);
        if (!slot->memory) {
            sv_free(slot);
            return NULL;
        }
        if (!pool->is_private)
            slot->handle = register_vector(slot->memory, class->scalars, scalar_bytes(pool->type));
    }
    slot->class = class;
    slot->next_made = class->made;
    class->made = slot;
    pool->bytes += pool->is_private ? bytes - HANDLE_BYTES : bytes;
    return slot;
}

static struct size_class *find_class(struct pool *pool, int64_t scalars)
{
    int64_t at = 0;
    for (int64_t end = pool->class_count; at < end;) {
        const int64_t middle = (at + end) / 2;
        if (pool->classes[middle]->scalars == scalars)
            return pool->classes[middle];
        if (pool->classes[middle]->scalars < scalars)
            at = middle + 1;
        else
            end = middle;
    }
    if (!sv_reserve(&pool->classes, &pool->class_capacity, pool->class_count + 1,
                    sizeof *pool->classes))
        return NULL;
    struct size_class *class = sv_allocate(1, sizeof *class), **place = pool->classes + at;
    if (!class)
        return NULL;
    class->scalars = scalars;
    memmove(place + 1, place, (pool->class_count++ - at) * sizeof *place);
    return *place = class;
}

struct slot *sv_take_slot(struct pool *pool, int64_t scalars)
{
    struct size_class *class = find_class(pool, scalars);
    if (!class)
        return NULL;
    struct slot *slot = class->first_free;
    if (!slot || slot->ready_at > pool->clock)
        return make_slot(pool, class);
    class->first_free = slot->next_free;
    return slot;
}

void sv_return_slot(struct pool *pool, struct slot *slot)
{
    struct size_class *class = slot->class;
    slot->ready_at = pool->clock + pool->lag;
    slot->next_free = NULL;
    if (class->first_free)
        class->last_free->next_free = slot;
    else
        class->first_free = slot;
    class->last_free = slot;
}

void sv_return_all_slots(struct pool *pool)
{
    for (int64_t at = 0; at < pool->class_count; at++) {
        struct size_class *class = pool->classes[at];
        /* In the order they were made, so that neighbouring tiles stay neighbours in memory. */
        class->first_free = NULL;
        class->last_free = class->made;
        for (struct slot *slot = class->made; slot; slot = slot->next_made) {
            slot->ready_at = 0;
            slot->next_free = class->first_free;
            class->first_free = slot;
        }
    }
}

void sv_empty_pool(struct pool *pool)
{
    while (pool->class_count > 0) {
        struct size_class *class = pool->classes[--pool->class_count];
        for (struct slot *slot; (slot = class->made);) {
            class->made = slot->next_made;
            if (slot->handle && !pool->is_private)
                starpu_data_unregister_no_coherency(slot->handle);
            sv_free(slot);
        }
        sv_free(class);
    }
    sv_free(pool->classes);
    pool->classes = NULL;
    pool->class_capacity = 0;
    for (struct arena *arena; (arena = pool->arenas);) {
        pool->arenas = arena->next;
        if (arena->is_locked)
            sv_unlock_pages(arena->memory, arena->size);
        FREE_ALL(arena->memory, arena);
    }
    pool->bytes = 0;
}
