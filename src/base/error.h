/* Failures: the message that a call leaves for its thread, and the record that tasks leave. */
#ifndef SERINV_BASE_ERROR_H
#define SERINV_BASE_ERROR_H

#include <stdbool.h>

#include "starpu_serinv.h"

#define PRINTF_LIKE(text) __attribute__((format(printf, (text), (text) + 1)))

struct failure {
    serinv_status status;
    int64_t precedence; /* of several failures, the lowest is reported */
    int64_t row;
    bool is_singular; /* the matrix is, and that row is in a null vector */
    double norm;      /* then that of its scaled inverse, if it was estimated */
    char message[1000];
};

/* This thread's latest failure. */
struct failure *sv_thread_failure(void);

void sv_set_message(serinv_status status, const char *format, ...) PRINTF_LIKE(2);

/* Leaves a message and gives `status`. A macro, so that analysers see the value. */
#define FAIL(status, ...) (sv_set_message(status, __VA_ARGS__), (status))
#define FAIL_AT(at_row, status, ...)                                                               \
    (sv_set_message(status, __VA_ARGS__), sv_thread_failure()->row = (at_row), (status))
#define FAIL_MEMORY() FAIL(SERINV_ERROR_MEMORY, "out of memory")
#define FAIL_NULL(name) FAIL(SERINV_ERROR_ARGUMENT, "%s is a null pointer", name)

/* Returns from the caller if the call fails. Only where there is nothing to clean up. */
#define TRY(call)                                                                                  \
    do {                                                                                           \
        const serinv_status failed = (call);                                                       \
        if (failed)                                                                                \
            return failed;                                                                         \
    } while (0)

#endif
