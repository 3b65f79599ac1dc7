/* The review of a block LU factorization: what is recorded and judged, and when. */
#include "accuracy/assessment.h"

/* Without a kept factor, each probing solve would factor A twice more, so a sketch stands in. */
static bool sketches(const serinv_matrix *matrix)
{
    return matrix->storage.policy.retention > RETAIN_FACTOR;
}

/* The sketch's right-hand sides are needed before the first column, so A is read for them first. */
static void prepare_factor(serinv_matrix *matrix, struct graph *g)
{
    if (!sketches(matrix)) {
        sv_reset_scales(matrix, 0, true);
        g->arguments.recording = RECORD_A;
    } else if (sv_reread_and_record(matrix, true) || sv_start_sketch(matrix)) {
        if (!matrix->host.health.failure.status) /* it is another rank's, or the sketch's */
            sv_record_failure(&matrix->host, g->plan->column_count, sv_thread_failure()->row);
    } else {
        g->arguments.vectors =
            (struct vectors){{matrix->host.measures.sketch, g->plan->structure.size, false},
                             .count = SKETCH_VECTORS};
        g->sweeps[REVIEWING_SWEEP] = &sv_sketch_solve;
    }
}

bool sv_prepare_lu(serinv_matrix *matrix, enum action action, struct graph *g)
{
    if (action == ACTION_FACTOR) {
        prepare_factor(matrix, g);
        return true;
    }
    if (action == ACTION_INVERT) { /* norms that are taken on the way need the factor's scales */
        const bool may_go_on = !g->sweeps[REVIEWING_SWEEP] || !sv_finish(matrix);
        sv_clear_norms(matrix);
        return may_go_on;
    }
    /* A solve that is sure to be refused is not run, so its vectors stay as they are. */
    const bool adjoint = action == ACTION_ADJOINT_SOLVE;
    assessment_of(matrix)->has_unjudged_solves[adjoint] = true;
    return !deserves_refusal(assessment_of(matrix)->solves[adjoint]);
}

/* From now on the matrix holds its factor, or checkpoints of it. */
static serinv_status stop_streaming(serinv_matrix *matrix)
{
    const struct design *design = &matrix->plan->design;
    if (design->solving_usage.bytes > design->allowed_bytes)
        return FAIL(SERINV_ERROR_MEMORY,
                    "not enough memory: the determinant is in doubt, %.0f bytes are allowed, and "
                    "checking it needs at least %.0f bytes",
                    design->allowed_bytes, ceil(design->solving_usage.bytes));
    struct storage storage;
    const bool has_room = sv_create_storage(&storage, &design->plan, design->method,
                                            &design->solving, matrix->channel.rank);
    const serinv_status status = sv_agree_on_memory(&matrix->channel, has_room);
    sv_forget_tiles(matrix);
    sv_destroy_storage(status ? &storage : &matrix->storage);
    if (status)
        return status;
    matrix->storage = storage;
    sv_graph_run(sv_begin_submission(matrix, PHASE_FACTOR), ACTION_FACTOR);
    return sv_drain(matrix);
}

/* A sketch can only accept a factor. If it suggests a warning, the full review decides. */
static serinv_status judge_sketch(serinv_matrix *matrix)
{
    const struct accuracy x = sv_sketched_accuracy(matrix);
    if (!deserves_warning(x)) {
        assessment_of(matrix)->solves[0] = x;
        assessment_of(matrix)->factor_error = x.error;
        return sv_pass_verdict(matrix, "the determinant", x);
    }
    TRY(matrix->storage.policy.retention == RETAIN_NOTHING ? stop_streaming(matrix) : SERINV_OK);
    return sv_judge_factor(matrix);
}

serinv_status sv_judge_lu(serinv_matrix *matrix)
{
    const enum state before = matrix->reviewed;
    if (matrix->is_quadratic)
        return before < STATE_INVERTED ? sv_judge_quadratic(matrix, NULL) : SERINV_OK;
    matrix->reviewed = matrix->state;
    if (before < STATE_FACTORED && matrix->state >= STATE_FACTORED)
        TRY(sketches(matrix) ? judge_sketch(matrix) : sv_judge_factor(matrix));
    if (before < STATE_INVERTED && matrix->state == STATE_INVERTED)
        TRY(sv_judge_inverse(matrix));
    for (int adjoint = 0; adjoint <= 1; adjoint++)
        if (assessment_of(matrix)->has_unjudged_solves[adjoint])
            TRY(sv_judge_solves(matrix, adjoint));
    return SERINV_OK;
}
