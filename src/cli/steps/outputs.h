/* The files that a job writes. They are opened before any work and appear only if all succeeds. */
#ifndef SERINV_CLI_STEPS_OUTPUTS_H
#define SERINV_CLI_STEPS_OUTPUTS_H

#include "cli/usage/arguments.h"
#include "io/io.h"

/* NULL where none was asked for, and on every rank but the root. */
struct outputs {
    struct io_output *result, *plot, *trace, *order;
};

bool outputs_open(struct outputs *outputs, const struct arguments *args);
bool outputs_commit(struct outputs *outputs);
void outputs_abandon(struct outputs *outputs);

/* Write the result, if this rank has a file for it. */
bool outputs_write_vectors(const struct outputs *outputs, const struct io_vectors *vectors);
bool outputs_write_matrix(const struct outputs *outputs, const struct io_matrix *matrix);

#endif
