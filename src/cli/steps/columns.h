/* Right-hand sides, solutions and samples as doubles, and their way through the library. */
#ifndef SERINV_CLI_STEPS_COLUMNS_H
#define SERINV_CLI_STEPS_COLUMNS_H

#include "cli/steps/job.h"

int64_t columns_reals(const struct io_vectors *columns);
double columns_bytes(const struct io_matrix *a, int64_t count);

/* Zero columns of A's height and kind. */
bool columns_create(struct io_vectors *columns, const struct io_matrix *a, int64_t count);
bool columns_copy(struct io_vectors *copy, const struct io_vectors *columns);

/* Makes real columns complex. */
bool columns_promote(struct io_vectors *columns);

/* A real A acts on real and imaginary parts separately: each complex column as two, and back. */
bool columns_split(struct io_vectors *columns);
bool columns_join(struct io_vectors *columns);

/* Collective. From a submission to columns_wait, the values are in the library's precision. */
bool columns_submit_solve(struct job *job, struct io_vectors *columns);
bool columns_submit_adjoint_solve(struct job *job, struct io_vectors *columns); /* general only */
bool columns_submit_sample(struct job *job, const void *mean, struct io_vectors *columns);
bool columns_wait(struct job *job, struct io_vectors *columns);

#endif
