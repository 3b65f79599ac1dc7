/* What columns cost. Their graphs say so themselves, by running on a model into a tally. */
#ifndef SERINV_PLANNER_COST_H
#define SERINV_PLANNER_COST_H

#include "graphs/graph.h"
#include "models/rates.h"

/* The machine that a plan is for, and what is asked of it. */
struct workload {
    serinv_type type;
    const struct method *method;
    bool inverts;
    const struct rates *rates;
    enum implementation cpu_kernels;
    int cpus, gpus; /* workers of each rank */
};

/* A GPU keeps as many tasks busy as several cores. */
static inline int busy_tasks(const struct workload *workload)
{
    return workload->cpus + 4 * workload->gpus;
}

static inline bool has_fused_kernels(const struct workload *workload)
{
    return workload->cpu_kernels == ON_NATIVE;
}

struct tariff {
    const struct workload *workload;
    bool is_bundled; /* so operations are not tasks, and run on a CPU */
    int in_flight;   /* columns of one front */
};

/* Seconds of work if all of it ran on a CPU, or on a GPU, and on the critical path. */
struct bill {
    double cpu, gpu, path;
    double flops, tasks;
    double tiles, columns;
};

static inline void add_bill(struct bill *sum, double times, const struct bill *bill)
{
    sum->cpu += times * bill->cpu;
    sum->gpu += times * bill->gpu;
    sum->path += times * bill->path;
    sum->flops += times * bill->flops;
    sum->tasks += times * bill->tasks;
    sum->tiles += times * bill->tiles;
    sum->columns += times * bill->columns;
}

/* All that a column's cost depends on: its width, and the tiles and rows below its diagonal. */
struct profile {
    int width;
    int64_t tiles, rows;
};

struct profile sv_profile_of(const struct plan *plan, int k);

/* Flops and tasks are exact. Substitution is for one vector. */
struct bill sv_price_column(const struct tariff *tariff, enum action action, struct profile column);

/* Clearing a boundary and joining it to its parent; and copying it back, to invert. */
struct bill sv_price_boundary(const struct tariff *tariff, double rows, int tile);

/* Sets the tolls of a plan's bundles. */
void sv_price_bundles(const struct workload *workload, struct plan *plan);

#endif
