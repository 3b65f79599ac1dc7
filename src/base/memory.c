#include "base/memory.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#include "base/address_space.h"

enum { PAGE = 4 << 10, HUGE_PAGE = 2 << 20 };

bool (*sv_allocation_hook)(void);
static _Atomic int64_t live;

/* A stronger memory order would synchronize all threads that allocate, and hide races from TSan. */
static void add_to_live(int change)
{
    atomic_fetch_add_explicit(&live, change, memory_order_relaxed);
}

int64_t sv_live_allocations(void)
{
    return live;
}

/*
 * Under `ulimit -v`, our allocations must fail before StarPU's do. The room is looked up once for
 * each megabyte, counting with each allocation the handle or task that may come with it.
 */
static bool leaves_room(size_t bytes)
{
    enum { INTERVAL = 1 << 20, COMPANION = 8 << 10 };
    static _Thread_local size_t unchecked;
    unchecked += bytes + COMPANION;
    if (unchecked < INTERVAL)
        return true;
    const bool fits = (size_t)sv_address_room() > bytes;
    unchecked = fits ? 0 : INTERVAL;
    return fits;
}

static bool permitted(int64_t count, size_t size)
{
    return count >= 0 && (size_t)count <= PTRDIFF_MAX / size && leaves_room(count * size) &&
           (!sv_allocation_hook || sv_allocation_hook());
}

static void *counted(void *memory)
{
    add_to_live(memory != NULL);
    return memory;
}

/* Huge pages spare a large array most of its page faults and TLB misses. */
static void *on_huge_pages(void *memory, size_t bytes)
{
#ifdef MADV_HUGEPAGE
    const size_t before = (uintptr_t)memory % PAGE;
    if (memory && bytes >= HUGE_PAGE)
        madvise((char *)memory - before, before + bytes, MADV_HUGEPAGE);
#endif
    return memory;
}

void *sv_allocate(int64_t count, size_t size)
{
    return permitted(count, size)
               ? counted(on_huge_pages(calloc(count ? count : 1, size), count * size))
               : NULL;
}

void *sv_duplicate(const void *array, int64_t count, size_t size)
{
    void *copy = sv_allocate(count, size);
    return copy ? memcpy(copy, array, count * size) : NULL;
}

void *sv_allocate_bytes(size_t bytes)
{
    return permitted((int64_t)bytes, 1) ? counted(on_huge_pages(malloc(bytes ? bytes : 1), bytes))
                                        : NULL;
}

void *sv_allocate_pages(size_t bytes)
{
    const bool huge = bytes >= HUGE_PAGE;
    void *memory;
    if (!permitted((int64_t)bytes, 1) || posix_memalign(&memory, huge ? HUGE_PAGE : PAGE, bytes))
        return NULL;
    return counted(on_huge_pages(memory, bytes));
}

bool sv_reserve(void *array, int64_t *capacity, int64_t count, size_t size)
{
    if (count <= *capacity)
        return true;
    if (count < 2 * *capacity)
        count = 2 * *capacity;
    void *old;
    memcpy(&old, array, sizeof old);
    const bool is_new = !old;
    void *grown = permitted(count, size) ? realloc(old, count * size) : NULL;
    if (!grown)
        return false;
    add_to_live(is_new);
    memcpy(array, &grown, sizeof grown);
    *capacity = count;
    return true;
}

void sv_free(void *memory)
{
    add_to_live(-(memory != NULL));
    free(memory);
}

void sv_free_all(void *const arrays[], size_t count)
{
    for (size_t i = 0; i < count; i++)
        sv_free(arrays[i]);
}
