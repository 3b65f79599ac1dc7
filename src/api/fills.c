/* Gives a matrix its values: from a list, a function or arrays of blocks. */
#include "matrix/matrix.h"

/* At most one of these; with none, the values come from a function. */
struct given {
    const void *values;
    const struct block_arrays *arrays;
    const serinv_blocks *blocks;
};

static serinv_status compare_ranks(serinv_matrix *matrix, struct given given)
{
    const double facts[] = {!given.values, !given.arrays, !given.blocks};
    const serinv_status status =
        sv_require_same(&matrix->channel, facts, COUNT_OF(facts), "ways to fill the matrix");
    if (!status && given.values)
        return sv_require_same_entries(matrix, given.values);
    if (!status && (given.arrays || given.blocks))
        return sv_require_same_blocks(matrix, given.arrays, given.blocks);
    return status;
}

/* `status` is this rank's verdict on the arguments. */
static serinv_status begin_fill(serinv_matrix *matrix, struct given given, serinv_status status)
{
    if (!status && matrix->plan->slices)
        status = FAIL(SERINV_ERROR_STATE, "a factor made from slices cannot be filled again");
    if ((status = sv_agree(&matrix->channel, status)) || (status = compare_ranks(matrix, given)))
        return status;
    /* Forgetting this failure would leave the caller with vectors that look solved. */
    if ((matrix->owes_vectors || matrix->failed_solve.status) && (status = serinv_wait(matrix)))
        return status;
    sv_clear_matrix(matrix);
    sv_begin_submission(matrix, PHASE_FILL);
    return SERINV_OK;
}

/* A general plan has every block, so it takes them whether or not it has a pattern. */
static serinv_status begin_fill_from(serinv_matrix *matrix, struct given given,
                                     serinv_status status)
{
    const serinv_status usable = sv_take_up(matrix);
    if (usable)
        return usable;
    const bool has_pattern = matrix->plan->design.plan.pattern;
    if (!status && given.values && !has_pattern)
        status = FAIL(SERINV_ERROR_STATE,
                      "a dense plan's matrix is filled from blocks or a function, not from values");
    if (!status && !given.values && has_pattern && !is_general(matrix))
        status =
            FAIL(SERINV_ERROR_STATE, "a sparse plan's matrix is filled with serinv_fill_values");
    return begin_fill(matrix, given, status);
}

serinv_status serinv_fill_values(serinv_matrix *matrix, const void *values)
{
    const serinv_status status = begin_fill_from(matrix, (struct given){.values = values},
                                                 values ? SERINV_OK : FAIL_NULL("values"));
    if (status)
        return status;
    const double start = starpu_timing_now();
    sv_set_values(&matrix->contents, values);
    matrix->contents.has_values = true;
    if (is_constrained(matrix) && sv_pin_vague_unknowns(matrix, &(bool){false}))
        return sv_fail_matrix(matrix);
    sv_note_own_work(&matrix->ledger, PHASE_FILL, start);
    sv_graph_fill(&matrix->graph);
    return SERINV_OK;
}

serinv_status serinv_fill_callback(serinv_matrix *matrix, serinv_block_fn *source, void *user)
{
    const serinv_status status =
        begin_fill_from(matrix, (struct given){0}, source ? SERINV_OK : FAIL_NULL("source"));
    if (status)
        return status;
    matrix->contents.source = source;
    matrix->contents.user = user;
    sv_graph_fill(&matrix->graph);
    return SERINV_OK;
}

serinv_status serinv_fill_blocks(serinv_matrix *matrix, serinv_layout layout, const void *diagonal,
                                 const void *lower, const void *arrow, const void *tip)
{
    const serinv_status usable = sv_require_kind(matrix, false);
    if (usable)
        return usable;
    const struct structure *s = &matrix->plan->design.plan.structure;
    const struct block_arrays arrays = {
        (void *)diagonal,           (void *)lower,          (void *)arrow,        (void *)tip, 0,
        layout == SERINV_ROW_MAJOR, matrix->plan->stored_b, matrix->plan->offsets};
    const serinv_status status = begin_fill_from(
        matrix, (struct given){.arrays = &arrays},
        sv_check_arrays(layout, s->n, larger(s->b, arrays.b), s->a, &arrays, s->n > 1));
    if (status)
        return status;
    matrix->contents.arrays = arrays;
    sv_graph_fill(&matrix->graph);
    return SERINV_OK;
}

serinv_status serinv_fill_general_blocks(serinv_matrix *matrix, const serinv_blocks *blocks)
{
    serinv_status status = sv_require_kind(matrix, true);
    if (!status &&
        !(status = begin_fill(matrix, (struct given){.blocks = blocks}, sv_check_blocks(blocks))))
        matrix->contents.blocks = *blocks;
    return status;
}
