/*
 * How the program fails. A function that returns false has recorded an exit code and one line, and
 * its callers only pass the false on. The first record stands; main prints it.
 */
#ifndef SERINV_CLI_DISPLAY_COMPLAINT_H
#define SERINV_CLI_DISPLAY_COMPLAINT_H

#include <stdbool.h>

#include "io/io.h"

enum exit_code {
    EXIT_DONE = 0,
    EXIT_WRONG = 1, /* --check failed, too few digits would be right, or an internal error */
    EXIT_BAD_INPUT = 2,
    EXIT_NOT_POSITIVE = 3,
    EXIT_NO_RESOURCE = 4
};

struct failure {
    enum exit_code code;
    char message[2048];
};

struct failure *recorded_failure(void);

__attribute__((format(printf, 2, 3))) void record_failure(enum exit_code code, const char *format,
                                                          ...);
#define fail(...) (record_failure(__VA_ARGS__), false)

/* Records an error of the file layer and returns false. */
bool fail_io(const struct io_error *error);
/* The same, after a block of the matrix could not be read. */
bool fail_block(const struct io_matrix *matrix);

enum exit_code exit_code_of(serinv_status status);

/* Whether a library call succeeded. If not, records its message, after `subject` unless NULL. */
bool library_ok(serinv_status status, const char *subject);

/* Zeroed memory for count items, or NULL with a failure that says what they were for. */
void *allocate(int64_t count, size_t item_size, const char *purpose);

#endif
