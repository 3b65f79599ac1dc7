/*
 * Repairs a factor. Each attempt factors A again while raising what would make a multiplier exceed
 * a bound, undoes that, and is tried like any factor.
 */
#include "accuracy/repair_policy.h"
#include "base/memory.h"

/* A step of Ruiz's equilibration, which a symmetric matrix allows. False if none is needed. */
static bool even_out_scales(serinv_matrix *matrix)
{
    const struct measures *measures = &matrix->host.measures;
    double least = INFINITY, most = 0;
    for (int64_t i = 0; i < size_of(matrix); i++) {
        least = fmin(least, measures->row_scales[i] * measures->col_scales[i]);
        most = fmax(most, measures->row_scales[i] * measures->col_scales[i]);
    }
    if (!matrix->host.symmetry.sign || !(least > 0 && most > 30 * least))
        return false;
    for (int64_t i = 0; i < size_of(matrix); i++)
        measures->col_scales[i] = sqrt(measures->col_scales[i]) / sqrt(measures->row_scales[i]);
    return true;
}

/* The scales that A's entries alone suggest. They decide what is raised, and by how much. */
static serinv_status take_first_scales(serinv_matrix *matrix)
{
    enum { STEPS = 8 };
    sv_clear_failure(&matrix->host);
    for (int step = 0; step == 0 || (step <= STEPS && even_out_scales(matrix)); step++) {
        TRY(sv_reread_and_record(matrix, step == 0));
        TRY(sv_settle_scales(matrix));
    }
    return SERINV_OK;
}

static serinv_status factor_with_bound(serinv_matrix *matrix, double bound)
{
    struct raises *raises = &matrix->host.raises;
    const int64_t size = size_of(matrix);
    memset(raises->by_column, 0, size * sizeof *raises->by_column);
    memset(raises->reaches, 0, size * sizeof *raises->reaches);
    sv_free_repair(&matrix->repair);
    sv_clear_failure(&matrix->host);
    sv_forget_tiles(matrix);
    raises->bound = bound;
    raises->takes_unreached = !assessment_of(matrix)->is_repair_too_costly;
    matrix->storage.raises = bound > 0 ? raises : NULL;
    sv_graph_run(sv_begin_submission(matrix, PHASE_FACTOR), ACTION_FACTOR);
    const serinv_status status = sv_drain(matrix);
    raises->bound = 0;
    sv_merge(&matrix->channel, raises->by_column, size * (int64_t)sizeof *raises->by_column);
    return status;
}

static int64_t count_raises(const serinv_matrix *matrix)
{
    int64_t count = 0;
    for (int64_t i = 0; i < size_of(matrix); i++)
        count += matrix->host.raises.by_column[i].value != 0;
    return count;
}

bool sv_is_breakdown(serinv_status status)
{
    return status == SERINV_ERROR_SINGULAR || status == SERINV_ERROR_VALUE;
}

/* An attempt that breaks down, or that costs too much, is merely of no use. */
static serinv_status make_attempt(serinv_matrix *matrix, double bound, struct attempt *x)
{
    *x = (struct attempt){bound, .loss = INFINITY};
    serinv_status status = factor_with_bound(matrix, bound);
    const int64_t count = count_raises(matrix);
    x->costs_too_much = count > matrix->host.raises.most;
    assessment_of(matrix)->is_repair_too_costly |= x->costs_too_much;
    if (!status && !x->costs_too_much && count > 0)
        status = sv_undo_raises(matrix, (int)count);
    if (!status && !x->costs_too_much && !(status = sv_try_factor(matrix, &x->trial)))
        sv_weigh_attempt(matrix, x);
    return sv_is_breakdown(status) ? SERINV_OK : status;
}

/* Leaves the matrix with the best attempt, which may be the plain factor. */
static serinv_status search_bounds(serinv_matrix *matrix, struct attempt *best)
{
    struct bound_search search = sv_begin_search(matrix, *best);
    struct attempt latest = *best;
    while (matrix->host.raises.most > 0 && search.bound > 0) {
        /* Scales that came from a bad factor's solutions would hide the errors of the next. */
        if (!(latest.trial.solves.error < 0.01))
            TRY(take_first_scales(matrix));
        TRY(make_attempt(matrix, search.bound, &latest));
        sv_advance_search(matrix, &search, &latest);
    }
    *best = search.best;
    if (best->bound > 0 && latest.bound != best->bound)
        TRY(make_attempt(matrix, best->bound, best));
    if (best->bound > 0 &&
        isfinite(best->loss)) /* which it may not be, if the scales have changed */
        return SERINV_OK;
    best->bound = 0;
    TRY(take_first_scales(matrix));
    return factor_with_bound(matrix, 0);
}

/* Interface terms are those of the plain elimination, whatever that loses. */
static serinv_status keep_plain_factor(serinv_matrix *matrix, double growth)
{
    const struct design *design = &matrix->plan->design;
    if (!has_interface_terms(&matrix->storage) || design->usage.bytes > sv_spare_bytes(matrix))
        return SERINV_OK;
    const struct policy policy = {RETAIN_FACTOR, .keeps_factor = true};
    TRY(sv_agree_on_memory(&matrix->channel,
                           sv_create_storage(&matrix->spare, &design->plan, design->method, &policy,
                                             matrix->channel.rank)));
    /* As a recomputation, it leaves the determinant and the inertia alone. */
    struct graph g =
        graph_on(&matrix->spare, sv_begin_submission(matrix, PHASE_FACTOR).sink, PHASE_FACTOR);
    g.end_step = design->plan.all_runs;
    matrix->host.repeats_columns = true;
    sv_graph_run(g, ACTION_FACTOR);
    assessment_of(matrix)->plain_growth = growth;
    return sv_drain(matrix);
}

static serinv_status repair_from(serinv_matrix *matrix, struct attempt best, struct trial *trial)
{
    struct raises *raises = &matrix->host.raises;
    const double plain_growth = best.trial.solves.error > 0 ? assessment_of(matrix)->growth : 0;
    if (!raises->by_column)
        raises->by_column = sv_allocate(size_of(matrix), sizeof *raises->by_column);
    if (!raises->reaches)
        raises->reaches = sv_allocate(size_of(matrix), sizeof *raises->reaches);
    TRY(sv_agree_on_memory(&matrix->channel, raises->by_column && raises->reaches));
    raises->most = sv_affordable_pivots(matrix, &best);
    assessment_of(matrix)->is_repair_too_costly = raises->most == 0;
    TRY(search_bounds(matrix, &best));
    assessment_of(matrix)->lacks_inverse = true;
    *trial = best.trial;
    if (best.bound == 0)
        return sv_try_factor(matrix, trial);
    assessment_of(matrix)->is_mended = !sv_needs_repair(&best);
    return plain_growth > 0 ? keep_plain_factor(matrix, plain_growth) : SERINV_OK;
}

serinv_status sv_repair_if_needed(serinv_matrix *matrix, struct trial *trial)
{
    struct attempt plain = {.trial = *trial};
    if (!sv_may_need_repair(matrix))
        return SERINV_OK;
    sv_weigh_attempt(matrix, &plain);
    return sv_needs_repair(&plain) ? repair_from(matrix, plain, trial) : SERINV_OK;
}

serinv_status sv_repair_breakdown(serinv_matrix *matrix, struct trial *trial)
{
    TRY(take_first_scales(matrix));
    return repair_from(matrix, (struct attempt){.loss = INFINITY}, trial);
}
