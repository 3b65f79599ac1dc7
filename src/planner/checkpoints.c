/*
 * Cuts the schedule into segments. Memory is then the checkpoints plus the largest segment: least
 * for about sqrt(factor / checkpoint) segments, cut where little is alive.
 */
#include "base/memory.h"
#include "codelets/pool.h"
#include "mpi/channel.h"
#include "planner/dry_run.h"

/* At the start of a step, in bytes over all ranks. */
struct step_memory {
    double finished; /* of the factor */
    double alive;    /* chunks that have been used, and whose own step is still to come */
};

static void count_memory(const struct plan *plan, struct step_memory *memory)
{
    for (int step = 0; step < plan->all_runs; step++) {
        const struct run *run = &plan->runs[plan->schedule[step]];
        struct step_memory *next = &memory[step + 1];
        *next = memory[step];
        for (int at = plan->first_new_chunk[step]; at < plan->first_new_chunk[step + 1]; at++)
            next->alive += sv_slot_bytes(plan->type, plan->chunks[plan->new_chunks[at]].scalars);
        for (int chunk = run->first_chunk; chunk < end_chunk(plan, run); chunk++) {
            const double bytes = sv_slot_bytes(plan->type, plan->chunks[chunk].scalars);
            next->alive -= bytes;
            next->finished += is_cb(plan, run) ? 0 : bytes;
        }
    }
}

/* Each segment ends where least is alive in the last third of its length. Returns the memory. */
static double cut_segments(const struct step_memory *memory, int steps, double length, int *cuts,
                           int *segments)
{
    double saved = 0, largest = 0;
    for (*segments = 0; cuts[*segments] < steps; ++*segments) {
        const struct step_memory *start = &memory[cuts[*segments]];
        int end = cuts[*segments] + 1;
        for (int step = end + 1; step <= steps && memory[step].finished - start->finished <= length;
             step++)
            if (memory[end].finished - start->finished < length * 2 / 3 ||
                memory[step].alive <= memory[end].alive)
                end = step;
        cuts[*segments + 1] = end;
        saved += start->alive;
        largest = fmax(largest, memory[end].finished - start->finished);
    }
    return saved + largest;
}

static void cut_leanest(const struct step_memory *memory, int steps, int *cuts, int *segments)
{
    const double total = memory[steps].finished;
    double best = total, least = INFINITY;
    for (int64_t parts = 2; parts <= larger(steps, 2); parts += 1 + parts / 8) {
        const double bytes = cut_segments(memory, steps, 1.1 * total / parts, cuts, segments);
        if (bytes < least) {
            least = bytes;
            best = 1.1 * total / parts;
        }
    }
    cut_segments(memory, steps, best, cuts, segments);
}

/* What is left of the memory keeps the end of the factor, which the inversion needs first. */
static serinv_status keep_the_end(const struct dry_setup *setup, const struct step_memory *memory,
                                  double bytes, int *cuts, struct policy *policy,
                                  struct usage *usage)
{
    const int steps = setup->plan->all_runs;
    const double total = memory[steps].finished;
    double kept = fmin((bytes - usage->bytes) * setup->plan->layout.ranks, total);
    for (;;) {
        int first_kept = steps;
        while (first_kept > 1 && total - memory[first_kept - 1].finished <= kept)
            first_kept--;
        if (first_kept == steps)
            return SERINV_OK;
        struct policy tried = *policy;
        while (cuts[tried.segments - 1] >= first_kept)
            tried.segments--;
        const int replaced = cuts[tried.segments];
        cuts[tried.segments] = first_kept;
        struct usage outcome;
        const serinv_status status = sv_dry_run(setup, &tried, &outcome);
        if (status || outcome.bytes <= bytes) {
            *policy = tried;
            *usage = outcome;
            return status;
        }
        cuts[tried.segments] = replaced;
        kept = kept * 7 / 8 - (outcome.bytes - bytes);
    }
}

serinv_status sv_fit_checkpoints(const struct dry_setup *setup, double bytes, struct policy *policy,
                                 struct usage *usage)
{
    const int steps = setup->plan->all_runs;
    struct step_memory *memory = sv_allocate(steps + 1LL, sizeof *memory);
    int *cuts = sv_allocate(steps + 1LL, sizeof *cuts);
    policy->cuts = cuts;
    serinv_status status = sv_agree_on_memory(setup->channel, memory && cuts);
    struct policy lean = *policy;
    struct usage least;
    if (!status) {
        lean.retention = RETAIN_CHECKPOINTS;
        lean.keeps_inverse = false;
        count_memory(setup->plan, memory);
        cut_leanest(memory, steps, cuts, &lean.segments);
        status = sv_dry_run(setup, &lean, &least);
    }
    if (!status && least.bytes < usage->bytes) {
        *policy = lean;
        *usage = least;
        status = keep_the_end(setup, memory, bytes, cuts, policy, usage);
    }
    sv_free(memory);
    return status;
}
