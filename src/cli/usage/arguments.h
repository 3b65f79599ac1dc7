/* The command line, parsed. */
#ifndef SERINV_CLI_USAGE_ARGUMENTS_H
#define SERINV_CLI_USAGE_ARGUMENTS_H

#include <stdbool.h>
#include <stdint.h>

#include "starpu_serinv.h"

#define PROGRAM_NAME "starpu_serinv"

enum selection { SELECT_DIAG, SELECT_PATTERN, SELECT_BTA };
enum precision { PRECISION_DOUBLE, PRECISION_SINGLE };

/* Arguments that only some commands take. All others are welcome everywhere. */
enum argument_group {
    ARG_INPUT = 1 << 0,
    ARG_OUTPUT = 1 << 1,
    ARG_SELECT = 1 << 2,
    ARG_RHS = 1 << 3,
    ARG_COUNT = 1 << 4,
    ARG_REPEAT = 1 << 5,
    ARG_RANKS = 1 << 6,
    ARG_CHECK = 1 << 7,
    ARG_PLOT = 1 << 8,
    ARG_TRACE = 1 << 9,
    ARG_MODEL = 1 << 10,
    ARG_COMBINATIONS = 1 << 11,
    ARG_GENERAL = 1 << 12,
    ARG_PLAN = 1 << 13,
    ARGS_OF_A_RUN = ARG_INPUT | ARG_CHECK | ARG_PLOT | ARG_TRACE | ARG_MODEL | ARG_PLAN
};

/* Strings that were not given are NULL; numbers without a fixed default are SERINV_AUTO. */
struct arguments {
    const struct command *command;
    const char *input, *output, *rhs, *plot, *trace, *scheduler, *blocks;
    const char *constraints, *equals, *combinations, *mean, *permutation, *save_order;
    int64_t b, a, partitions, nesting, tile, memory, ranks, cores, count, repeat, uses;
    int select, order, scheme, kernels, precision;
    double balance, tolerance, shift;
    uint64_t seed;
    bool is_complex, is_general, symmetrize, check, json, quiet, help, version;
};

/* The commands end with NULL. */
bool arguments_parse(int argc, char **argv, const struct command *const *commands,
                     struct arguments *args);
void arguments_print_help(const struct command *const *commands);

/* The files that the arguments name for reading; NULL for one that was not given. */
enum { INPUT_COUNT = 8 };
struct inputs {
    const char *paths[INPUT_COUNT];
};
struct inputs arguments_inputs(const struct arguments *args);

/* The name of a selection or an order, as its option takes it. */
const char *selection_name(int select);
const char *order_name(serinv_order order);

#endif
