/* Host memory that GPUs can copy from and to while they compute. */
#ifndef SERINV_RUNTIME_PAGE_LOCK_H
#define SERINV_RUNTIME_PAGE_LOCK_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Whether the memory is now pinned, and so must be unpinned. Without GPUs it never is. */
bool sv_pin(void *memory, size_t bytes);
void sv_unpin(void *memory, size_t bytes);

/* All that this process has failed to pin. Copies of such memory are right, but they block. */
int64_t sv_unpinned_bytes(void);

#endif
