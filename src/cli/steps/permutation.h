/* The files of --permutation and --save-order: vectors that list the rows, counted from 1. */
#ifndef SERINV_CLI_STEPS_PERMUTATION_H
#define SERINV_CLI_STEPS_PERMUTATION_H

#include "cli/steps/job.h"

/* Each does nothing unless its option was given. The first also takes rows counted from 0. */
bool permutation_read(const struct job *job, serinv_options *options);
bool permutation_save(const struct job *job);

#endif
