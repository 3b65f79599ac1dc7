/* What the ranks plan with: the first rank's machine, every rank's speed, and the least memory. */
#ifndef SERINV_PLANNER_RESOURCES_H
#define SERINV_PLANNER_RESOURCES_H

#include "planner/planner.h"

struct survey {
    struct rates rates;
    struct workload workload; /* points to those */
    double memory;            /* that a rank may use */
    int threads;              /* that this rank may plan on */
};

/* Collective. `speeds` is zero, and has room for every rank. */
void sv_survey(const struct brief *brief, struct survey *survey, double *speeds);

#endif
