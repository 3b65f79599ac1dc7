#include "accuracy/repair_policy.h"

enum { NEGLIGIBLE_LOSS = 4, TOLERATED_LOSS = 30, GRAVE_LOSS = 1000 };

/* Then attempts cost next to nothing, and so aim higher. */
static bool is_cheap(const serinv_matrix *matrix)
{
    return matrix->plan->design.usage.flops < 1e7;
}

/* ---- The loss. Errors are in epsilons ---- */

/* Rounding is amplified by |t| |l| in the inverse, and by one more multiplier in X, at the worst.
 */
static double error_from_growth(double growth)
{
    return growth * sqrt(growth) / 5;
}

/* Dense LU with partial pivoting errs by this times the condition. It rises with size and fill. */
static double dense_error(const serinv_matrix *matrix)
{
    const double size = (double)size_of(matrix),
                 row = (double)sv_factor_entries(plan_of(matrix)) / size;
    return fmax(fmax(sqrt(size) / 20, row / 30), 1);
}

bool sv_may_need_repair(const serinv_matrix *matrix)
{
    return !matrix->plan->gives_factors && !(error_from_growth(assessment_of(matrix)->growth) <=
                                             TOLERATED_LOSS * dense_error(matrix));
}

void sv_weigh_attempt(const serinv_matrix *matrix, struct attempt *x)
{
    const struct trial *trial = &x->trial;
    x->condition = is_swamped(&trial->twins) ? 0 : fmax(trial->twins.size, 1);
    x->growth = assessment_of(matrix)->growth;
    const double dense = dense_error(matrix), stable = dense * fmax(x->condition, 1),
                 solves = trial->solves.error / epsilon_of(type_of(matrix));

    /* The largest growth of many counts for less, and a known solution is a worst case. */
    const double by_growth = error_from_growth(x->growth) / stable / sqrt(dense);
    double by_solves =
        fmax(solves, assessment_of(matrix)->correction) / stable / (is_cheap(matrix) ? 1 : 5);

    /* Without growth, it is the blocks' own condition that loses digits, and raises hardly help. */
    if (x->bound == 0 && by_solves <= GRAVE_LOSS)
        by_solves = fmin(by_solves, 10 * by_growth);

    /* Whether A is singular, or a result to be refused, is for the plain factor to say. */
    const bool is_useless =
        trial->may_be_singular || trial->solves.error > 0.01 || deserves_refusal(trial->solves);
    x->loss = x->bound > 0 && is_useless ? INFINITY : fmax(by_growth, by_solves);
}

bool sv_needs_repair(const struct attempt *x)
{
    return x->loss > TOLERATED_LOSS;
}

/* ---- The cost ---- */

static const struct usage *usage_of(const serinv_matrix *matrix)
{
    const struct design *design = &matrix->plan->design;
    return design->policy.retention == RETAIN_NOTHING ? &design->solving_usage : &design->usage;
}

/* U and V, the solutions that they are made from, and a share of a panel. */
static double bytes_per_pivot(const serinv_matrix *matrix)
{
    return 4.25 * (double)size_of(matrix) * (double)scalar_bytes(type_of(matrix));
}

double sv_spare_bytes(serinv_matrix *matrix)
{
    double excess = usage_of(matrix)->bytes + matrix->repair.rank * bytes_per_pivot(matrix) -
                    matrix->plan->design.allowed_bytes;
    sv_reduce(&matrix->channel, REDUCE_MAX, &excess, 1);
    return -excess;
}

/* The search for raises holds two copies of a block, one of them in complex double. */
static double bytes_to_search(const struct plan *plan)
{
    double rows = 0;
    for (const struct run *run = plan->runs; run < plan->runs + plan->run_count; run++)
        rows = run->is_packed ? rows : fmax(rows, run->rows);
    return rows * rows * (double)(sizeof(double complex) + scalar_bytes(plan->type));
}

/*
 * The solves and products for k pivots take about 8 k entries + 4 k^2 N flops. That may be a few
 * times the plan's, or a fraction of a second, and ten times more if many digits are at stake.
 */
int sv_affordable_pivots(serinv_matrix *matrix, const struct attempt *plain)
{
    static const double TIMES_THE_PLAN = 3, FEW_FLOPS = 1e10, FEW_PIVOTS = 2, FEW_BYTES = 4e6;
    const struct plan *plan = plan_of(matrix);
    const double size = (double)size_of(matrix), entries = (double)sv_factor_entries(plan),
                 flops = fmax(TIMES_THE_PLAN * usage_of(matrix)->flops, FEW_FLOPS) *
                         (plain->loss > GRAVE_LOSS ? 10 : 1) / (is_complex(plan->type) ? 4 : 1),
                 by_flops = (sqrt(entries * entries + size * flops / 4) - entries) / size,
                 spare = sv_spare_bytes(matrix);
    if (bytes_to_search(plan) > fmax(spare, FEW_BYTES))
        return 0;
    return (int)fmin(fmax(fmin(by_flops, spare / bytes_per_pivot(matrix)), FEW_PIVOTS),
                     fmin(size, MAX_WHOLE_BLOCK));
}

/* Refinement takes a few times the rest of a repair, so many digits must be at stake. */
double sv_tolerated_amplification(const serinv_matrix *matrix)
{
    return is_cheap(matrix) ? 100 : is_single(type_of(matrix)) ? 1e3 : 1e6;
}

/* ---- The search for a bound ---- */

/* The strictest bound raises about every other pivot. The loosest leaves no digits of X. */
static const double STRICTEST = 0.8, FIRST_GUESS = 30, LOOSEST = 1e5;

/*
 * A growth is about the square of the bound, and its error the cube. So this aims well below the
 * tolerated error, and in any case at less growth than the attempt had.
 */
static double stricter_bound(const serinv_matrix *matrix, const struct attempt *x)
{
    if (x->condition == 0)
        return x->bound > 0 ? fmax(x->bound / 3, STRICTEST) : FIRST_GUESS;
    const double aim = cbrt(TOLERATED_LOSS * dense_error(matrix) * x->condition) / 1.5,
                 most = x->bound > 0 ? fmin(sqrt(x->growth) / 3, x->bound / 2)
                                     : fmin(sqrt(x->growth) / 6, LOOSEST);
    return fmax(fmin(aim, most), STRICTEST);
}

struct bound_search sv_begin_search(const serinv_matrix *matrix, struct attempt plain)
{
    return (struct bound_search){plain, .bound = stricter_bound(matrix, &plain),
                                 .too_loose = INFINITY};
}

/*
 * More raises can do harm, as Ã may be worse conditioned than A. A costly search ends once it gains
 * little. A cheap one goes on to the strictest bound, and then tries its luck near the best, whose
 * raises get other sizes.
 */
static double next_bound(const serinv_matrix *matrix, const struct bound_search *s,
                         const struct attempt *latest, double gain)
{
    enum { ATTEMPTS = 6 };
    const double loss = s->best.loss;
    if (s->attempts == ATTEMPTS || loss <= (is_cheap(matrix) ? NEGLIGIBLE_LOSS : TOLERATED_LOSS) ||
        (!is_cheap(matrix) && !latest->costs_too_much && loss < GRAVE_LOSS &&
         (gain < 2 || loss < 3 * TOLERATED_LOSS)))
        return 0;
    if (s->too_loose <= fmax(STRICTEST, 3 * s->too_strict))
        return is_cheap(matrix) && loss > 2 * NEGLIGIBLE_LOSS
                   ? s->best.bound * (1 + 0.01 * s->attempts)
                   : 0;
    if (s->too_strict == 0)
        return stricter_bound(matrix, latest);
    const double looser =
        fmin(fmax(3, s->too_strict / 3) * s->too_strict, sqrt(s->too_strict * s->too_loose));
    return looser <= LOOSEST ? looser : 0;
}

void sv_advance_search(const serinv_matrix *matrix, struct bound_search *s,
                       const struct attempt *latest)
{
    /* A slightly worse attempt may stay, as going back would take another factorization. */
    const double gain = s->best.loss / latest->loss;
    if (gain > (s->best.bound == 0 && s->best.loss > GRAVE_LOSS ? 2 : is_cheap(matrix) ? 1 : 0.7))
        s->best = *latest;
    if (latest->costs_too_much)
        s->too_strict = latest->bound;
    else
        s->too_loose = fmin(latest->bound, s->too_loose);
    s->attempts++;
    s->bound = next_bound(matrix, s, latest, gain);
}
