/* All of the library's own allocations, so that tests can count them and make any one fail. */
#ifndef SERINV_BASE_MEMORY_H
#define SERINV_BASE_MEMORY_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Asked before each allocation, which fails if it returns false. */
extern bool (*sv_allocation_hook)(void);
int64_t sv_live_allocations(void);

/* Zeroed memory, or NULL, also when count x size overflows. */
void *sv_allocate(int64_t count, size_t size);

/* A copy of an array, or NULL. */
void *sv_duplicate(const void *array, int64_t count, size_t size);

/* Memory that is not zeroed. */
void *sv_allocate_bytes(size_t bytes);

/*
 * Untouched memory that starts a page, so that no two pieces that are locked for a GPU share one.
 * Large pieces lie on huge pages, which fault 512 times less.
 */
void *sv_allocate_pages(size_t bytes);

/* Makes room for `count` elements in *array, at least doubling it. On failure it is unchanged. */
bool sv_reserve(void *array, int64_t *capacity, int64_t count, size_t size);

void sv_free(void *memory);
void sv_free_all(void *const arrays[], size_t count);
#define FREE_ALL(...)                                                                              \
    sv_free_all((void *[]){__VA_ARGS__}, sizeof((void *[]){__VA_ARGS__}) / sizeof(void *))

#endif
