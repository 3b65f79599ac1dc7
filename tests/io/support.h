/* What the tests of the file layer share. */
#ifndef SERINV_TESTS_IO_SUPPORT_H
#define SERINV_TESTS_IO_SUPPORT_H

#include <limits.h>
#include <string.h>
#include <unistd.h>

#include "../random.h"
#include "../unit.h"
#include "io/io.h"
#include "io/matrices/panel.h"
#include "samples.h"

#define COUNT(array) (sizeof(array) / sizeof *(array))
#define DETECT ((struct io_request){.b = -1, .a = -1})

struct io_matrix matrix_at(const char *path, struct io_request request);
struct io_matrix matrix_of(struct sample sample, struct io_request request);
struct io_vectors vectors_at(const char *path, int64_t rows);
struct io_vectors vectors_of(struct sample sample, int64_t rows);

/* The whole matrix, column-major. Free it with free. */
double complex *dense_of(const struct io_matrix *matrix);

/* Both free the matrix. The example is that of samples.h. */
void expect_entries(struct io_matrix matrix, int64_t size, const double complex *dense);
void expect_example(struct io_matrix matrix);

void expect_structure(const struct io_matrix *matrix, struct structure expected);

/* The message must be one line that starts with the path and contains `cause`. */
void expect_error(const struct io_error *error, const char *path, enum io_status status,
                  const char *cause);

/* The refusal may come on reading the file, or on reading its blocks. */
void expect_refusal(struct sample sample, struct io_request request, enum io_status status,
                    const char *cause);
void expect_vectors_refusal(struct sample sample, int64_t rows, enum io_status status,
                            const char *cause);

/* cmocka fixtures that run a test in a new, empty current directory. */
int enter_scratch_directory(void **state);
int leave_scratch_directory(void **state);
#define test_in_scratch(test)                                                                      \
    cmocka_unit_test_setup_teardown(test, enter_scratch_directory, leave_scratch_directory)

int files_here(void);
void expect_file(const char *path, const char *text);

#endif
