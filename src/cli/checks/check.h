/* --check. These are collective, and do nothing unless it was given. */
#ifndef SERINV_CLI_CHECKS_CHECK_H
#define SERINV_CLI_CHECKS_CHECK_H

#include "cli/steps/job.h"

/* Needs the factor: estimates the condition, and solves once if the inverse cannot tell. */
bool check_before_inverting(struct job *job);

/* Judges that solve, and the library's residual of diag(A X) = 1 or those of identities.h. */
bool check_inverse(struct job *job);

/* Judges the backward error of A x = rhs, for which A must have been kept on the root. */
bool check_solution(struct job *job, const struct io_vectors *x, const struct io_vectors *rhs);

/* Judges the factor by a solve with a random right-hand side. */
bool check_factor(struct job *job);

/* After any failure, also without --check. A result that the library refused has failed the check.
 */
void check_explain_refusal(struct job *job);

/* The memory of a check with that many columns. */
double check_bytes(const struct job *job, int64_t columns);

/* What a job needs so that check_solution can judge `columns` columns. */
struct needs needs_of_solving(const struct job *job, int64_t columns);

#endif
