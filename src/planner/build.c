/* From a proposal to a plan, with the policy under which it fits into memory. */
#include "base/memory.h"
#include "machine/budget.h"
#include "mapping/balance.h"
#include "mpi/channel.h"
#include "plan/chain.h"
#include "plan/pattern.h"
#include "planner/candidate.h"

enum {
    TASK_BYTES = 2000,        /* a task in flight, with StarPU's bookkeeping */
    PLAN_BYTES_PER_TILE = 64, /* at the least, for a first estimate */
    MANY_TILES = 1000000,
};

/* About what it takes to wake the workers, register some data and wait for a task. */
static const double MOMENT = 2e-4;

/* With one tile to a block a narrower band saves nothing, so the caller's order stays. */
static bool build_chain(const struct study *study, struct plan *plan)
{
    const struct structure *s = &plan->structure;
    if (!study->chain.skips_tiles)
        return sv_build_chain(plan, NULL, NULL);
    const bool narrows = plan->layout.tile < s->b || plan->layout.is_repeatable;
    int64_t *positions = sv_allocate(s->size, sizeof *positions);
    plan->rows = positions ? sv_allocate(s->size, sizeof *plan->rows) : NULL;
    for (int64_t row = 0; plan->rows && row < s->size; row++) {
        positions[row] = narrows ? position_in_band(s, &study->band, study->positions[row])
                                 : study->positions[row];
        plan->rows[positions[row]] = row;
    }
    const bool done = plan->rows && sv_build_chain(plan, study->brief->sparse, positions);
    sv_free(positions);
    return done;
}

/* The partitions on one rank take turns, and so share its workers. */
static int lag_in_chain(const struct plan *plan, const struct front *front, int workers)
{
    const struct layout *layout = &plan->layout;
    const struct chain *chain = &plan->chain;
    const int64_t sharers = divide_up(chain->top_partitions, layout->ranks), b = plan->structure.b;
    const int64_t lag = sharers * sv_columns_in_flight(layout, b, chain->partitions->group,
                                                       (int)(workers / sharers));
    const struct group everyone = chain->partitions[chain->partition_count - 1].group;
    return (int)smaller(
        larger(lag, front->level > 0 ? sv_columns_in_flight(layout, b, everyone, workers) : 0),
        INT32_MAX);
}

/* A front with few tiles cannot occupy the workers, so several are under way at once. */
static int lag_in_tree(const struct plan *plan, const struct front *front, int workers)
{
    const int64_t across =
        (int64_t)front->end_column - front->first_column + front->end_border - front->first_border;
    return across * across < 8LL * workers
               ? 2 * workers + 2
               : sv_columns_in_flight(&plan->layout, across * plan->layout.tile, front->group,
                                      workers);
}

static bool build_plan(const struct study *study, const struct workload *workload,
                       const struct proposal *proposal, struct plan *plan)
{
    const struct sparse_input *sparse = study->brief->sparse;
    const bool is_chain = proposal->order == SERINV_ORDER_CHAIN;
    *plan = (struct plan){.type = workload->type,
                          .order = proposal->order,
                          .structure = study->chain.structure,
                          .layout = proposal->layout};
    struct structure *s = &plan->structure;
    if (s->starts && !(s->starts = sv_duplicate(s->starts, s->n + 1, sizeof *s->starts)))
        return false;
    if (!(is_chain ? build_chain(study, plan)
                   : sv_build_tree(plan, &study->graph, &proposal->forest, &proposal->tree)))
        return false;
    /* The workload is rank 0's, whose kernels may be others. */
    plan->layout.fuses = has_fused_kernels(workload) && study->brief->cpu_kernels == ON_NATIVE;
    plan->layout.speeds = NULL; /* these two are not the plan's to keep */
    plan->layout.slices = NULL;
    for (struct front *front = plan->fronts; front < plan->fronts + plan->front_count; front++)
        front->lag = (is_chain ? lag_in_chain : lag_in_tree)(plan, front, busy_tasks(workload));
    if (plan->layout.is_general)
        plan->stacked_rows =
            plan->layout.bundles ? (int)larger(s->b, s->a) : 0; /* for its solves */
    else
        sv_price_bundles(workload, plan);
    return !sparse || sv_place_entries(plan, sparse);
}

static bool streams(const struct brief *brief)
{
    return brief->goal == SERINV_GOAL_LOGDET && brief->constraints <= 0;
}

/*
 * A chain's tiles stay, for the caller to take blocks and handles of. A tree's boundaries would add
 * a third to that, so there they share their memory with the factor.
 */
static enum retention retention_of(const struct brief *brief, const struct plan *plan)
{
    if (brief->in_arrays)
        return RETAIN_IN_ARRAYS;
    if (streams(brief))
        return RETAIN_NOTHING;
    return plan->order == SERINV_ORDER_CHAIN ? RETAIN_ALL : RETAIN_FACTOR;
}

static void set_policy(const struct brief *brief, const struct workload *workload,
                       struct design *design)
{
    const bool is_general = design->plan.layout.is_general;
    design->window = 1024 + 256LL * busy_tasks(workload);
    design->demands = (struct demands){
        .entries = brief->sparse ? brief->sparse->entries : -1,
        .shift = brief->shift,
        .has_pins = brief->constraints > 0,
        .extracts_diagonal = workload->inverts && !brief->in_arrays && !is_general,
        .extracts_pattern = brief->sparse && brief->goal >= SERINV_GOAL_PATTERN && !is_general,
        .verifies = brief->verifies && workload->inverts,
        .has_gpus = workload->gpus > 0,
        .workers = workload->cpus + workload->gpus};
    design->policy = (struct policy){.retention = retention_of(brief, &design->plan),
                                     .extracts_pattern = design->demands.extracts_pattern,
                                     .verifies = design->demands.verifies,
                                     .keeps_factor = brief->keeps_factor && workload->inverts};
    design->policy.keeps_inverse = design->policy.keeps_factor
                                       ? brief->goal == SERINV_GOAL_BLOCKS
                                       : design->policy.retention == RETAIN_ALL;
}

/* Their basis; and twice as many vectors, before their solve, in it and after it; and probes. */
static double constraint_bytes(const struct brief *brief)
{
    const double k = larger(brief->constraints, 0), probes = k > 0 ? 4 : 0;
    return ((5 * k + probes + 1.25 * fmin(2 * k + probes, VECTOR_PANEL)) * brief->structure.size) *
               scalar_bytes(brief->type) +
           12 * k * k * sizeof(double complex);
}

static serinv_status fit_memory(const struct brief *brief, const struct workload *workload,
                                double limit, struct design *design)
{
    const struct casting casting = {&design->plan, workload, brief->channel};
    const double beside = (double)sv_plan_bytes(&design->plan) + constraint_bytes(brief) +
                          sv_contents_bytes(&design->plan, &design->demands) +
                          (double)design->window * TASK_BYTES +
                          (double)design->demands.workers * KERNEL_SCRATCH_BYTES;
    serinv_status status = sv_rehearse(&casting, &design->policy, &design->work);
    if (!status && beside + design->work.bytes > limit &&
        design->policy.retention != RETAIN_NOTHING && brief->goal < SERINV_GOAL_BLOCKS)
        status = sv_fit_checkpoints(&casting, limit - beside, &design->policy, &design->work);
    design->work.bytes += beside;
    return status;
}

/*
 * Of a rank's tiles in a chain of equal, full blocks, without a plan: a few percent below the least
 * that a rehearsal finds. Of other matrices, next to nothing is known.
 */
static double estimate_tile_bytes(const struct study *study, const struct proposal *proposal)
{
    const struct brief *brief = study->brief;
    const struct structure *s = &study->chain.structure;
    const double n = s->n, b = s->b, a = s->a, bytes = scalar_bytes(brief->type);
    if (proposal->order != SERINV_ORDER_CHAIN)
        return 0;
    if (study->chain.skips_tiles || s->starts)
        return 0.5 * b * b * bytes / proposal->layout.ranks;
    const double column = b * (1.5 * b + a), checkpoint = 0.5 * (b + a) * (b + a);
    double scalars = (n - 1) * column + checkpoint;
    if (streams(brief))
        scalars = fmin(scalars, column + checkpoint);
    else if (brief->goal < SERINV_GOAL_BLOCKS)
        scalars = fmin(scalars, 2 * sqrt(n * column * checkpoint));
    return scalars * bytes / proposal->layout.ranks;
}

/* The least that the plan and its rehearsal take. That has a slot for each tile that is kept. */
static double estimate_plan_bytes(const struct brief *brief, const struct proposal *proposal)
{
    const bool has_slots = proposal->order == SERINV_ORDER_CHAIN && !proposal->layout.bundles &&
                           !brief->in_arrays && !streams(brief);
    return proposal->prediction.tiles *
           (PLAN_BYTES_PER_TILE +
            (double)(has_slots * sizeof(struct slot)) / proposal->layout.ranks);
}

/*
 * A large plan takes long to build. It is not attempted if it would itself exhaust the machine, or
 * if its tiles would, even were they half as large as estimated.
 */
static bool is_out_of_reach(const struct study *study, const struct proposal *proposal,
                            double limit)
{
    const double tiles = proposal->prediction.tiles;
    if (tiles < MANY_TILES)
        return false;
    const double bytes = estimate_plan_bytes(study->brief, proposal),
                 free_bytes = sv_free_memory(1);
    double is_too_large =
        tiles > INT32_MAX / 2 || bytes > fmin(fmax(limit, 1e9), free_bytes) ||
        bytes + estimate_tile_bytes(study, proposal) / 2 > fmax(limit, free_bytes);
    sv_reduce(study->brief->channel, REDUCE_MAX, &is_too_large, 1);
    return is_too_large;
}

serinv_status sv_realise(const struct study *study, const struct workload *workload,
                         const struct proposal *proposal, double limit, struct design *design)
{
    const struct brief *brief = study->brief;
    const struct prediction *prediction = &proposal->prediction;
    *design = (struct design){0};
    if (is_out_of_reach(study, proposal, limit)) {
        design->work.bytes =
            estimate_plan_bytes(brief, proposal) + estimate_tile_bytes(study, proposal);
        return SERINV_OK;
    }
    const bool is_built = build_plan(study, workload, proposal, &design->plan);
    serinv_status status = sv_agree(brief->channel, is_built ? SERINV_OK : FAIL_MEMORY());
    set_policy(brief, workload, design);
    design->is_momentary = brief->in_arrays && prediction->seconds < MOMENT;
    if (status || brief->in_arrays || (status = fit_memory(brief, workload, limit, design)))
        return status;
    design->work.bytes = fmax(design->work.bytes, proposal->analysis_bytes);
    if (design->plan.layout.is_general)
        return sv_agree(brief->channel, sv_price_general(workload, &design->plan, &design->seconds)
                                            ? SERINV_OK
                                            : FAIL_MEMORY());
    /* The prediction knows nothing of the exact pattern, or of recomputation. */
    design->seconds = prediction->seconds * design->work.flops / prediction->flops;
    return SERINV_OK;
}

void sv_free_design(struct design *design)
{
    sv_free_plan(&design->plan);
    sv_free((void *)design->policy.cuts);
    *design = (struct design){0};
}
