/* What the entry points share. */
#ifndef SERINV_API_API_H
#define SERINV_API_API_H

#include "arguments/checks.h"
#include "statistics/statistics.h"

/* plans.c */
serinv_status sv_make_plan(const struct plan_request *request, serinv_plan **made);

/* init.c */
struct launch sv_launch_of(const serinv_options *options);

/* solves.c: these check their arguments, and take vectors in either layout. */
serinv_status sv_submit_solve(serinv_matrix *matrix, bool adjoint, struct vectors vectors);
serinv_status sv_submit_half_solve(serinv_matrix *matrix, serinv_half half, struct vectors vectors);

#endif
