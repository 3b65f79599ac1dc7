/* Judges a general matrix's factor, solves and inverse, as it is waited for. */
#include <stdio.h>
#include <string.h>

#include "accuracy/repair_policy.h"
#include "base/memory.h"

static double epsilon_for(const serinv_matrix *matrix)
{
    return epsilon_of(type_of(matrix));
}

serinv_status sv_pass_verdict(serinv_matrix *matrix, const char *result, struct accuracy x)
{
    const struct plan *plan = plan_of(matrix);
    x.is_worst_case |= assessment_of(matrix)->is_mended;
    char cause[160], text[240] = "";
    snprintf(cause, sizeof cause, "%spivoting within blocks has lost accuracy, most of all",
             assessment_of(matrix)->is_repair_too_costly ? "a repair would cost too much, and "
                                                         : "");
    if (deserves_refusal(x)) {
        snprintf(text, sizeof text, "%s would have fewer than three correct digits: %s", result,
                 cause);
        sv_fail_at_position(plan, x.position, SERINV_ERROR_INACCURATE, text);
        return SERINV_ERROR_INACCURATE;
    }
    if (deserves_warning(x))
        sv_name_position(plan, x.position, cause, text, sizeof text);
    sv_add_to_verdict(&matrix->verdict, plan->type, x, text);
    return SERINV_OK;
}

/* ---- The condition ---- */

static void note_condition(serinv_matrix *matrix, const struct twins *twins)
{
    assessment_of(matrix)->condition = is_swamped(twins) ? 1 : fmax(twins->size, 1);
}

serinv_status sv_allow_for_condition(serinv_matrix *matrix, struct accuracy *x)
{
    struct assessment *known = assessment_of(matrix);
    if (known->condition == 0 && is_doubtful(type_of(matrix), x->error)) {
        struct twins twins;
        TRY(sv_probe_twins(matrix, (struct twin_probe){0}, &twins));
        note_condition(matrix, &twins);
    }
    x->least = fmax(x->least, epsilon_for(matrix) * fmax(known->condition, 1));
    return SERINV_OK;
}

/* ---- The factorization ---- */

/*
 * A singular matrix is factored as a neighbour at a distance of about epsilon, and a known solution
 * loses its share in the null space. Random signs understate the inverse's norm by up to sqrt(N),
 * so near the limit its largest row is summed.
 */
static serinv_status probe_factor(serinv_matrix *matrix, double *sizes, struct trial *trial)
{
    const double epsilon = epsilon_for(matrix), limit = 0.25 / epsilon;
    struct accuracy *solves = &trial->solves;
    struct twins *twins = &trial->twins;
    *trial = (struct trial){0};
    TRY(sv_probe_known(matrix, solves, twins, sizes));
    if (!is_doubtful(type_of(matrix), solves->error))
        return SERINV_OK;
    TRY(sv_probe_twins(matrix, (struct twin_probe){.pairs = MANY_PAIRS, .sizes = sizes}, twins));
    solves->error = fmax(solves->error, twins->difference / twins->size);
    if (is_swamped(twins))
        return SERINV_OK;
    solves->least = epsilon * fmax(twins->size, 1);
    trial->norm = twins->size;
    if (4 * trial->norm * sqrt(size_of(matrix)) > limit)
        TRY(sv_probe_row(matrix, twins->largest, &trial->norm));
    trial->may_be_singular =
        trial->norm >= limit || (solves->error >= 0.01 && !is_unstable(*solves));
    return SERINV_OK;
}

static serinv_status reread_and_try(serinv_matrix *matrix, double *sizes, struct trial *trial)
{
    TRY(sv_reread_and_record(matrix, false));
    return probe_factor(matrix, sizes, trial);
}

/*
 * Twins that are large yet agree suggest bad scales. If they disagree, no scaling would help. That
 * matters for a verdict, and for a repair, which would sacrifice the results that the scales hide.
 */
static bool may_be_badly_scaled(const serinv_matrix *matrix, const struct trial *trial)
{
    const struct twins *twins = &trial->twins;
    if (twins->size > 1000 && !is_swamped(twins) &&
        (matrix->repair.rank > 0 || sv_may_need_repair(matrix)))
        return true;
    return (trial->may_be_singular || deserves_warning(trial->solves)) && twins->size > 100 &&
           twins->difference < sqrt(epsilon_for(matrix)) * twins->size;
}

/*
 * Bad scales look like a bad condition. Taking the solutions' sizes for the columns' scales is a
 * step of the power iteration for |A^-1| |A|, whose Perron vector gives the least condition.
 */
static serinv_status try_other_scales(serinv_matrix *matrix, double *sizes, double *kept,
                                      struct trial *trial)
{
    enum { STEPS = 2 };
    const struct trial first = *trial;
    double *scales = matrix->host.measures.col_scales;
    memcpy(kept, scales, size_of(matrix) * sizeof *kept);
    for (int step = 0; step < STEPS && may_be_badly_scaled(matrix, trial); step++) {
        for (int64_t i = 0; i < size_of(matrix); i++)
            scales[i] *= fmax(sizes[i], 0.1);
        TRY(reread_and_try(matrix, sizes, trial));
    }
    const bool is_better =
        10 * trial->solves.error < first.solves.error ||
        (30 * trial->twins.size < first.twins.size && trial->solves.error < 0.01);
    if (trial->may_be_singular || !is_better) {
        memcpy(scales, kept, size_of(matrix) * sizeof *kept);
        return reread_and_try(matrix, sizes, trial);
    }
    trial->solves.error = fmax(trial->solves.error, first.twins.difference / first.twins.size);
    sv_measure_kept(matrix, &sv_measure_multipliers, PHASE_FACTOR);
    return sv_collect_growth(matrix);
}

static serinv_status try_scales(serinv_matrix *matrix, double *room, struct trial *trial)
{
    TRY(probe_factor(matrix, room, trial));
    sv_measure_kept(matrix, &sv_measure_multipliers, PHASE_FACTOR);
    TRY(sv_collect_growth(matrix));
    return may_be_badly_scaled(matrix, trial)
               ? try_other_scales(matrix, room, room + size_of(matrix), trial)
               : SERINV_OK;
}

serinv_status sv_try_factor(serinv_matrix *matrix, struct trial *trial)
{
    double *room = sv_allocate(2 * size_of(matrix), sizeof *room);
    serinv_status status = sv_agree_on_memory(&matrix->channel, room);
    if (!status)
        status = try_scales(matrix, room, trial);
    sv_free(room);
    assessment_of(matrix)->correction = 0;
    return status || matrix->repair.rank == 0 ? status : sv_measure_correction(matrix);
}

/*
 * A singular matrix's determinant is made of rounding errors, which agree only by chance. Where the
 * condition explains as much, nothing tells it from a regular one.
 */
static bool is_singular(const serinv_matrix *matrix, const struct trial *trial,
                        double determinant_error)
{
    const double reach = trial->norm * epsilon_for(matrix);
    return (trial->may_be_singular || reach > 1e-4) &&
           determinant_error > (reach < 4 ? 1e-2 : 1e-3);
}

/*
 * For an ill-conditioned matrix, a known solution is the worst case, and may lose the condition's
 * square. The twins stand for a typical right-hand side, and if they lose only what the condition
 * explains, the solves are not refused. A still larger loss means that they agree by cancellation.
 */
static void excuse_worst_case(const struct twins *twins, double factor_error,
                              struct accuracy *solves)
{
    const double typical = fmax(twins->difference / twins->size, factor_error);
    solves->is_worst_case = !is_swamped(twins) && typical < 30 * solves->least &&
                            solves->error < 1000 * solves->least * twins->size;
}

/* Even if solves have no digits left, the determinant and the inverse may be accurate. */
serinv_status sv_judge_factor(serinv_matrix *matrix, struct trial trial)
{
    struct assessment *known = assessment_of(matrix);
    note_condition(matrix, &trial.twins);
    struct accuracy factor = known->solves[0] = trial.solves;
    if (trial.may_be_singular || deserves_refusal(factor)) {
        known->inverse = factor;
        known->lacks_inverse = false;
        TRY(sv_repeat_factor(matrix, &factor.error, &known->inverse.error));
        if (is_singular(matrix, &trial, factor.error)) {
            sv_fail_at_position(plan_of(matrix), trial.twins.largest, SERINV_ERROR_SINGULAR,
                                "the matrix is singular to working precision, which shows most");
            return SERINV_ERROR_SINGULAR;
        }
        factor.error = fmax(factor.error, factor.least);
        known->inverse.error = fmax(known->inverse.error, factor.least);
        excuse_worst_case(&trial.twins, factor.error, &known->solves[0]);
    }
    known->factor_error = factor.error;
    /* Solves with a refined correction do not show what the condition does to det C. */
    factor.error = fmax(factor.error, matrix->repair.determinant_error);
    factor.least = fmax(factor.least, matrix->repair.determinant_error);
    return sv_pass_verdict(matrix, "the determinant", factor);
}

serinv_status sv_judge_factors(serinv_matrix *matrix)
{
    const struct assessment *known = assessment_of(matrix);
    return sv_pass_verdict(matrix, "the factors",
                           deserves_refusal(known->solves[0]) ? known->inverse : known->solves[0]);
}

/* ---- Solves ---- */

/*
 * The error in the factors, which both twins share and so cannot show. Solves can fail by their own
 * rounding, as in a cyclic band, so theirs counts only if the inverse has it too.
 */
static double error_in_factors(const struct assessment *known)
{
    return deserves_refusal(known->solves[0])
               ? fmax(known->factor_error, fmin(known->solves[0].error, known->inverse.error))
               : known->factor_error;
}

/* Scaled solutions are as large as the condition, so the twins' difference counts that too. */
static serinv_status probe_solves(serinv_matrix *matrix, bool adjoint)
{
    struct assessment *known = assessment_of(matrix);
    struct twins twins;
    TRY(sv_probe_twins(matrix, (struct twin_probe){.adjoint = adjoint}, &twins));
    const double epsilon = epsilon_for(matrix), unit = known->has_factors_alone ? twins.size : 1,
                 least = epsilon * fmax(twins.size / unit, 1), inherited = error_in_factors(known);
    struct accuracy *x = &known->solves[adjoint];
    *x = (struct accuracy){fmax(inherited, 1), epsilon * fmax(known->condition, 1),
                           .position = twins.worst};
    /* If solves with A fail, growth may have rounded the same term away in both twins. */
    if (is_swamped(&twins) ||
        (deserves_refusal(known->solves[0]) && adjoint && has_few_digits(least)))
        return SERINV_OK;
    x->error = fmax(fmax(twins.difference / unit, least), inherited);
    x->least = fmax(x->least, least);
    excuse_worst_case(&twins, inherited, x);
    return SERINV_OK;
}

serinv_status sv_judge_solves(serinv_matrix *matrix, bool adjoint)
{
    struct assessment *known = assessment_of(matrix);
    known->has_unjudged_solves[adjoint] = false;
    const serinv_status status =
        known->solves[adjoint].error == 0 ? probe_solves(matrix, adjoint) : SERINV_OK;
    /* A refusal explains an overflow, and so replaces that failure. */
    if (!status && sv_pass_verdict(matrix, "a solve", known->solves[adjoint]))
        matrix->failed_solve = *sv_thread_failure();
    return status;
}

/* ---- The inverse ---- */

/* A CB's diagonal tile gets the largest norm of those that it is gathered from. */
static void spread_norms(const struct plan *plan, struct norms *norms)
{
    for (const struct front *f = plan->fronts + plan->front_count - 1; f >= plan->fronts; f--)
        for (int c = f->first_cb; c < f->end_cb; c++) {
            double *norm = &norms[diagonal_tile(plan, c)].result;
            *norm = 0;
            for (const struct row_map *map = first_map(plan, c); map < first_map(plan, c + 1);
                 map++)
                *norm = fmax(*norm, norms[diagonal_tile(plan, map->column)].result);
        }
}

static double diagonal_norm(const struct plan *plan, const struct norms *norms, int i)
{
    return norms[diagonal_tile(plan, i)].result;
}

/*
 * G_kk = g + t G_RR l amplifies the rounding of G_RR from both sides. A solve has only one side of
 * that, where G_RR is much larger than its g.
 */
static struct accuracy recurrence_error(const serinv_matrix *matrix)
{
    const struct plan *plan = plan_of(matrix);
    const struct norms *norms = matrix->host.measures.norms;
    const double unit = assessment_of(matrix)->has_factors_alone ? sv_result_norm(matrix) : 1;
    struct accuracy worst = {.least = epsilon_of(plan->type)};
    for (int k = 0; k < plan->column_count; k++)
        for (int64_t i = diagonal_tile(plan, k) + 1; i < end_tile(plan, k); i++)
            for (int64_t j = diagonal_tile(plan, k) + 1; j < end_tile(plan, k); j++) {
                const double error = worst.least * norms[i].t * norms[j].l / unit *
                                     fmax(diagonal_norm(plan, norms, plan->tiles[i].row),
                                          diagonal_norm(plan, norms, plan->tiles[j].row));
                if (error > worst.error)
                    worst = (struct accuracy){error, worst.least,
                                              .position = plan->columns[k].position};
            }
    return worst;
}

serinv_status sv_confirm_refusal(serinv_matrix *matrix, serinv_matrix *a, struct accuracy *x)
{
    if (!deserves_refusal(*x) || matrix->repair.rank > 0) /* a correction is not repeated */
        return SERINV_OK;
    const serinv_status status = sv_repeat_result(matrix, a, &x->error);
    x->error = fmax(x->error, fmax(assessment_of(matrix)->factor_error, x->least));
    return status;
}

serinv_status sv_judge_inverse(serinv_matrix *matrix)
{
    struct assessment *known = assessment_of(matrix);
    if (known->has_factors_alone) {
        sv_measure_kept(matrix, &sv_measure_multipliers, PHASE_INVERT);
        TRY(sv_collect_growth(matrix));
    }
    if (holds_inverse(matrix))
        sv_measure_kept(matrix, &sv_measure_diagonal, PHASE_INVERT);
    TRY(sv_collect_norms(matrix));
    spread_norms(plan_of(matrix), matrix->host.measures.norms);
    if (known->solves[0].error == 0)
        TRY(probe_solves(matrix, false));
    struct accuracy *x = &known->inverse, recurrence = recurrence_error(matrix);
    recurrence.error =
        fmax(recurrence.error, epsilon_for(matrix) * assessment_of(matrix)->correction);
    if (x->error == 0) { /* else it was repeated with the factor */
        *x = recurrence.error < known->solves[0].error ? known->solves[0] : recurrence;
        x->is_worst_case = false;
        TRY(sv_allow_for_condition(matrix, x));
        TRY(sv_confirm_refusal(matrix, NULL, x));
    }
    known->recurrence_error = fmin(recurrence.error, x->error);
    return sv_pass_verdict(matrix, "the inverse", *x);
}
