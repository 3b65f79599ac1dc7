/* What ThreadSanitizer's runtime exports. GCC's headers declare only some of it. */
#ifndef SERINV_TESTS_THREADS_SANITIZER_H
#define SERINV_TESTS_THREADS_SANITIZER_H

#include <stddef.h>

#define TSAN(name) __asm__("__tsan_" #name)

/* What precedes a release of some address is ordered before what follows a later acquisition. */
void tsan_release(void *address) TSAN(release);
void tsan_acquire(void *address) TSAN(acquire);

void tsan_read(const void *memory, size_t bytes) TSAN(read_range);
void tsan_write(void *memory, size_t bytes) TSAN(write_range);

/* A fiber counts as another thread. A switch orders the two, unless it is told not to. */
enum { SWITCH_IN_ORDER = 0, SWITCH_WITHOUT_ORDER = 1 };
void *tsan_current_fiber(void) TSAN(get_current_fiber);
void *tsan_create_fiber(unsigned flags) TSAN(create_fiber);
void tsan_switch_to(void *fiber, unsigned flags) TSAN(switch_to_fiber);

void AnnotateIgnoreSyncBegin(const char *file, int line);
void AnnotateIgnoreSyncEnd(const char *file, int line);
void AnnotateIgnoreWritesBegin(const char *file, int line); /* reads too */
void AnnotateIgnoreWritesEnd(const char *file, int line);
void AnnotateBenignRaceSized(const char *file, int line, const void *memory, size_t bytes,
                             const char *reason);

/* With the linker's --wrap=NAME, all calls of NAME go to the first, which may call the second. */
#define IN_PLACE_OF(name) __asm__("__wrap_" #name)
#define ORIGINAL(name) __asm__("__real_" #name)

#endif
