/* The commands. A new one is a file in this folder, a line here, and an entry in main.c. */
#ifndef SERINV_CLI_COMMANDS_H
#define SERINV_CLI_COMMANDS_H

#include "cli/steps/factoring.h"

struct command {
    const char *name, *help;
    unsigned accepts, needs;      /* sets of enum argument_group */
    bool (*run)(struct job *job); /* on every rank, with the same result */
    bool has_vector_rhs;          /* --rhs names vectors, and not a matrix B */
    bool is_repeatable; /* its results depend on the order, which must then not on the machine */
    bool is_benchmark;
};

extern const struct command command_invert, command_logdet, command_solve, command_sample,
    command_quadratic, command_info, command_convert, command_bench, command_calibrate;

#endif
