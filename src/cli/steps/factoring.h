/* The steps from the command line to a factor. They are collective. */
#ifndef SERINV_CLI_STEPS_FACTORING_H
#define SERINV_CLI_STEPS_FACTORING_H

#include "cli/steps/job.h"

bool job_read(struct job *job);

/* Starts the runtime as the command line says, and reads the input. */
bool job_start(struct job *job);

/* Plans, fills a new matrix and submits its factorization. It may try several plans. */
bool job_factor(struct job *job, const struct needs *needs);

#endif
