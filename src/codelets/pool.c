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
struct shelf {
    int64_t scalars;
    struct slot *first_free, *last_free, *made;
};

struct arena {
    char *memory;
    int64_t size, used;
    bool is_pinned;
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
/* Simulated tasks touch no data, so all slots lie on one stretch that messages do not copy. */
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
        *arena = (struct arena){memory, size, 0, !pool->is_private && sv_pin(memory, size),
                                pool->arenas};
        pool->arenas = arena;
    }
    arena->used += bytes;
    return arena->memory + arena->used - bytes;
}
#endif

static struct slot *make_slot(struct pool *pool, struct shelf *shelf)
{
    const int64_t bytes = sv_slot_bytes(pool->type, shelf->scalars);
    struct slot *slot = sv_allocate(1, sizeof *slot);
    if (!slot)
        return NULL;
    if (!pool->imaginary) {
        slot->memory = carve(pool, bytes - HANDLE_BYTES);
        if (!slot->memory) {
            sv_free(slot);
            return NULL;
        }
        if (!pool->is_private)
            slot->handle = register_vector(slot->memory, shelf->scalars, scalar_bytes(pool->type));
    }
    slot->shelf = shelf;
    slot->next_made = shelf->made;
    shelf->made = slot;
    pool->bytes += bytes;
    return slot;
}

static struct shelf *find_shelf(struct pool *pool, int64_t scalars)
{
    int64_t at = 0;
    for (int64_t end = pool->shelf_count; at < end;) {
        const int64_t middle = (at + end) / 2;
        if (pool->shelves[middle]->scalars == scalars)
            return pool->shelves[middle];
        if (pool->shelves[middle]->scalars < scalars)
            at = middle + 1;
        else
            end = middle;
    }
    if (!sv_reserve(&pool->shelves, &pool->shelf_capacity, pool->shelf_count + 1,
                    sizeof *pool->shelves))
        return NULL;
    struct shelf *shelf = sv_allocate(1, sizeof *shelf), **place = pool->shelves + at;
    if (!shelf)
        return NULL;
    shelf->scalars = scalars;
    memmove(place + 1, place, (pool->shelf_count++ - at) * sizeof *place);
    return *place = shelf;
}

struct slot *sv_take_slot(struct pool *pool, int64_t scalars)
{
    struct shelf *shelf = find_shelf(pool, scalars);
    if (!shelf)
        return NULL;
    struct slot *slot = shelf->first_free;
    if (!slot || slot->ready_at > pool->clock)
        return make_slot(pool, shelf);
    shelf->first_free = slot->next_free;
    return slot;
}

void sv_return_slot(struct pool *pool, struct slot *slot)
{
    struct shelf *shelf = slot->shelf;
    slot->ready_at = pool->clock + pool->lag;
    slot->next_free = NULL;
    if (shelf->first_free)
        shelf->last_free->next_free = slot;
    else
        shelf->first_free = slot;
    shelf->last_free = slot;
}

void sv_return_all_slots(struct pool *pool)
{
    for (int64_t at = 0; at < pool->shelf_count; at++) {
        struct shelf *shelf = pool->shelves[at];
        /* In the order they were made, so that neighbouring tiles stay neighbours in memory. */
        shelf->first_free = NULL;
        shelf->last_free = shelf->made;
        for (struct slot *slot = shelf->made; slot; slot = slot->next_made) {
            slot->ready_at = 0;
            slot->next_free = shelf->first_free;
            shelf->first_free = slot;
        }
    }
}

void sv_empty_pool(struct pool *pool)
{
    while (pool->shelf_count > 0) {
        struct shelf *shelf = pool->shelves[--pool->shelf_count];
        for (struct slot *slot; (slot = shelf->made);) {
            shelf->made = slot->next_made;
            if (slot->handle && !pool->is_private)
                starpu_data_unregister_no_coherency(slot->handle);
            sv_free(slot);
        }
        sv_free(shelf);
    }
    sv_free(pool->shelves);
    pool->shelves = NULL;
    pool->shelf_capacity = 0;
    for (struct arena *arena; (arena = pool->arenas);) {
        pool->arenas = arena->next;
        if (arena->is_pinned)
            sv_unpin(arena->memory, arena->size);
        FREE_ALL(arena->memory, arena);
    }
    pool->bytes = 0;
}
