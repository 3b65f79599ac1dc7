/*
 * Cuts the schedule into segments. Memory is then the checkpoints plus the largest segment: least
 * for about sqrt(factor / checkpoint) segments, cut where little is alive.
 */
#include "base/memory.h"
#include "codelets/pool.h"
#include "mpi/channel.h"
#include "planner/dry_run.h"

/* At the start of a step, in bytes over all ranks. */
struct account {
    double finished; /* of the factor */
    double alive;    /* born, and not yet at its own step */
};

static void open_accounts(const struct plan *plan, struct account *accounts)
{
    for (int step = 0; step < plan->all_runs; step++) {
        const struct run *run = &plan->runs[plan->schedule[step]];
        struct account *next = &accounts[step + 1];
        *next = accounts[step];
        for (int at = plan->first_birth[step]; at < plan->first_birth[step + 1]; at++)
            next->alive += sv_slot_bytes(plan->type, plan->parcels[plan->births[at]].scalars);
        for (int parcel = run->first_parcel; parcel < end_parcel(plan, run); parcel++) {
            const double bytes = sv_slot_bytes(plan->type, plan->parcels[parcel].scalars);
            next->alive -= bytes;
            next->finished += is_boundary(plan, run) ? 0 : bytes;
        }
    }
}

/* Each segment ends at the leanest step in the last third of its length. Returns their memory. */
static double cut_segments(const struct account *accounts, int steps, double length, int *cuts,
                           int *segments)
{
    double saved = 0, largest = 0;
    for (*segments = 0; cuts[*segments] < steps; ++*segments) {
        const struct account *start = &accounts[cuts[*segments]];
        int end = cuts[*segments] + 1;
        for (int step = end + 1;
             step <= steps && accounts[step].finished - start->finished <= length; step++)
            if (accounts[end].finished - start->finished < length * 2 / 3 ||
                accounts[step].alive <= accounts[end].alive)
                end = step;
        cuts[*segments + 1] = end;
        saved += start->alive;
        largest = fmax(largest, accounts[end].finished - start->finished);
    }
    return saved + largest;
}

static void cut_leanest(const struct account *accounts, int steps, int *cuts, int *segments)
{
    const double total = accounts[steps].finished;
    double best = total, least = INFINITY;
    for (int64_t parts = 2; parts <= larger(steps, 2); parts += 1 + parts / 8) {
        const double bytes = cut_segments(accounts, steps, 1.1 * total / parts, cuts, segments);
        if (bytes < least) {
            least = bytes;
            best = 1.1 * total / parts;
        }
    }
    cut_segments(accounts, steps, best, cuts, segments);
}

/* What is left of the memory keeps the end of the factor, which the inversion needs first. */
static serinv_status keep_the_end(const struct casting *casting, const struct account *accounts,
                                  double bytes, int *cuts, struct policy *policy,
                                  struct rehearsal *rehearsal)
{
    const int steps = casting->plan->all_runs;
    const double total = accounts[steps].finished;
    double kept = fmin((bytes - rehearsal->bytes) * casting->plan->layout.ranks, total);
    for (;;) {
        int first_kept = steps;
        while (first_kept > 1 && total - accounts[first_kept - 1].finished <= kept)
            first_kept--;
        if (first_kept == steps)
            return SERINV_OK;
        struct policy tried = *policy;
        while (cuts[tried.segments - 1] >= first_kept)
            tried.segments--;
        const int replaced = cuts[tried.segments];
        cuts[tried.segments] = first_kept;
        struct rehearsal outcome;
        const serinv_status status = sv_rehearse(casting, &tried, &outcome);
        if (status || outcome.bytes <= bytes) {
            *policy = tried;
            *rehearsal = outcome;
            return status;
        }
        cuts[tried.segments] = replaced;
        kept = kept * 7 / 8 - (outcome.bytes - bytes);
    }
}

serinv_status sv_fit_checkpoints(const struct casting *casting, double bytes, struct policy *policy,
                                 struct rehearsal *rehearsal)
{
    const int steps = casting->plan->all_runs;
    struct account *accounts = sv_allocate(steps + 1LL, sizeof *accounts);
    int *cuts = sv_allocate(steps + 1LL, sizeof *cuts);
    policy->cuts = cuts;
    serinv_status status = sv_agree_on_memory(casting->channel, accounts && cuts);
    struct policy lean = *policy;
    struct rehearsal least;
    if (!status) {
        lean.retention = RETAIN_CHECKPOINTS;
        lean.keeps_inverse = false;
        open_accounts(casting->plan, accounts);
        cut_leanest(accounts, steps, cuts, &lean.segments);
        status = sv_rehearse(casting, &lean, &least);
    }
    if (!status && least.bytes < rehearsal->bytes) {
        *policy = lean;
        *rehearsal = least;
        status = keep_the_end(casting, accounts, bytes, cuts, policy, rehearsal);
    }
    sv_free(accounts);
    return status;
}
