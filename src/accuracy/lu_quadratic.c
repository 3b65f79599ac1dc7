/* Judges a quadratic solve, from what is known of A and from solves for B's sources. */
#include "accuracy/assessment.h"
#include "base/memory.h"

/* Rounding may have made X much larger than its terms. If B is zero, so is the error. */
static struct accuracy quadratic_accuracy(const serinv_matrix *b, double norm)
{
    const struct assessment *known = assessment_of(b);
    const double size = fmax(fmin(norm, 100 * known->terms), DBL_MIN);
    struct accuracy x = known->inverse;
    x.least = fmax(x.least, epsilon_of(type_of(b)) * known->terms / size);
    const struct accuracy own = {known->rounding / size, .least = x.least};
    x.error = fmax(fmax(x.error, x.least), own.error);
    x.is_worst_case &= !deserves_refusal(own);
    return x;
}

/* Without A, which may be gone by now, nothing can be repeated. */
serinv_status sv_judge_quadratic(serinv_matrix *b, serinv_matrix *a)
{
    b->reviewed = STATE_INVERTED;
    TRY(sv_collect_norms(b));
    struct accuracy x = quadratic_accuracy(b, sv_result_norm(b));
    if (a)
        TRY(sv_confirm_refusal(b, a, &x));
    return sv_pass_verdict(b, "the quadratic solve", x);
}

/* Gives the sizes s for which |b_ij| <= s_i s_j, and leaves B with the scales of X. */
static serinv_status load_right_side(const serinv_matrix *a, serinv_matrix *b, double *sources)
{
    const struct measures *of_a = &a->host.measures;
    struct measures *of_b = &b->host.measures;
    const int64_t size = size_of(b);
    for (int64_t i = 0; i < size; i++)
        of_b->col_scales[i] = 1 / of_a->row_scales[i];
    sv_reset_scales(b, 0, false);
    struct graph g = sv_begin_submission(b, PHASE_FILL);
    g.arguments.recording = g.sign ? RECORD_MIRRORED_B : RECORD_B;
    b->stream.is_awaited = true;
    sv_graph_fill(g, PLANE_LOWER);
    const serinv_status status = sv_drain(b);
    sv_reduce(&b->channel, REDUCE_MAX, of_b->row_scales, size);
    for (int64_t i = 0; i < size; i++) {
        sources[i] = sqrt(of_b->row_scales[i]) * sqrt(of_a->row_scales[i]);
        of_b->col_scales[i] = of_a->col_scales[i];
        of_b->row_scales[i] = 1 / of_a->col_scales[i];
    }
    return status;
}

/*
 * Large terms can cancel exactly in the twins, though their squares do not. So twins that are far
 * better than A's other results are solved again with perturbations.
 */
static serinv_status probe_sources(serinv_matrix *a, const double *sources, double error_of_a,
                                   struct twins *twins)
{
    const serinv_type type = type_of(a);
    serinv_status status = sv_probe_twins(a, (struct twin_probe){.sources = sources}, twins);
    if (status || !is_doubtful(type, error_of_a * error_of_a / epsilon_of(type)) ||
        1000 * twins->difference > error_of_a * twins->size)
        return status;
    struct twins perturbed;
    status =
        sv_probe_twins(a, (struct twin_probe){.perturbs = true, .sources = sources}, &perturbed);
    if (perturbed.difference > 2 * PERTURBATION * twins->difference) {
        twins->difference = perturbed.difference / (2 * PERTURBATION);
        twins->worst = perturbed.worst;
    }
    return status;
}

/*
 * X's relative error, from that of a solve for its sources. Wherever the solve rounds a term of
 * size m, X rounds one of m^2 and amplifies it from both sides, so it loses twice the digits. G's
 * errors come in from one side. But the recurrence's |t| |l| is of two sides already, and X adds
 * only one multiplier to it. What a solve loses beyond that still counts twice.
 */
static double quadratic_error(const serinv_matrix *a, double solve)
{
    enum { MARGIN = 3 };
    const double recurrence = assessment_of(a)->recurrence_error, worse = fmax(solve, recurrence);
    return worse * fmin(solve / epsilon_of(type_of(a)),
                        MARGIN * assessment_of(a)->growth * worse / recurrence);
}

static serinv_status probe_quadratic(serinv_matrix *a, serinv_matrix *b, const double *sources)
{
    struct assessment *known = assessment_of(b);
    /* Errors in the factors are the same in both twins, and only A's known solutions show them. */
    known->inverse = assessment_of(a)->inverse;
    known->factor_error = known->inverse.error;
    if (known->inverse.error < assessment_of(a)->solves[0].error)
        known->inverse = assessment_of(a)->solves[0];
    if (!assessment_of(a)->can_reread)
        known->factor_error = known->inverse.error;
    struct twins twins;
    const serinv_status status = probe_sources(a, sources, known->inverse.error, &twins);
    known->terms = twins.size * twins.size;
    known->rounding =
        known->terms > 0 ? known->terms * quadratic_error(a, twins.difference / twins.size) : 0;
    struct accuracy x = quadratic_accuracy(b, known->terms);
    const serinv_status outcome = status ? status : sv_allow_for_condition(a, &x);
    known->inverse.least = x.least;
    if (x.error > known->inverse.error)
        known->inverse.position = twins.worst;
    return outcome;
}

serinv_status sv_begin_quadratic(serinv_matrix *a, serinv_matrix *b)
{
    double *sources = sv_allocate(size_of(b), sizeof *sources);
    serinv_status of_a = SERINV_OK, of_b = sv_agree_on_memory(&b->channel, sources);
    if (!of_b && !(of_b = load_right_side(a, b, sources))) {
        sv_clear_norms(b);
        sv_run_quadratic(sv_begin_submission(b, PHASE_INVERT), a);
        of_a = probe_quadratic(a, b, sources);
    }
    sv_free(sources);
    if (of_a) {
        sv_fail_matrix(a);
        sv_drain(b);
        *sv_thread_failure() = a->host.health.failure;
        return sv_fail_matrix(b);
    }
    /* What might be refused is judged now, while A is sure to be there. */
    if (!of_b && deserves_refusal(quadratic_accuracy(b, assessment_of(b)->terms / 1e3)))
        of_b = sv_judge_quadratic(b, a);
    if (of_b)
        sv_fail_matrix(b);
    return SERINV_OK;
}
