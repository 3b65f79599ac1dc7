/* Larger blocks for a general matrix whose own leave too little room to pivot. */
#ifndef SERINV_CLI_STEPS_MERGING_H
#define SERINV_CLI_STEPS_MERGING_H

#include "cli/steps/job.h"

/* Whether the blocks were found, and so are the program's to change. */
bool may_merge_blocks(const struct job *job);

/* job_factor, with the smallest blocks that give what the job needs. */
bool factor_with_room(struct job *job, const struct needs *needs);

#endif
