/* The constraints of a plan, and what they add to a factorization. */
#include "base/memory.h"
#include "statistics/statistics.h"

serinv_status sv_constrain_plan(serinv_plan *plan, const struct row_list *c, const void *equals)
{
    struct channel *channel = sv_team_channel(plan->team);
    struct constraints *constraints = plan->constraints = sv_allocate(1, sizeof *constraints);
    sv_begin_work(false);
    sv_enter_kernels();
    serinv_status status =
        constraints ? sv_make_constraints(c, equals, constraints) : FAIL_MEMORY();
    sv_leave_kernels();
    sv_end_work(false);
    TRY(sv_agree(channel, status));
    TRY(sv_require_same(channel, &(double){constraints->count}, 1, "constraints"));
    /* Ranks that round differently could choose other pins, so all take the first rank's. */
    sv_broadcast(channel, constraints->pins,
                 constraints->count * (int64_t)sizeof *constraints->pins);
    if (constraints->count == 0) {
        sv_free_constraints(constraints);
        plan->constraints = NULL;
    }
    return SERINV_OK;
}

/* Pins a row, or changes the strength of its pin. */
static void pin(serinv_matrix *matrix, int64_t row, double root)
{
    double *roots = matrix->host.pin_roots;
    if (roots[row] == 0)
        kriging_of(matrix)->pinned[kriging_of(matrix)->pins++] = row;
    roots[row] = root > 0 ? root : OWN_SCALE;
}

void sv_reset_pins(serinv_matrix *matrix)
{
    struct kriging *kriging = kriging_of(matrix);
    while (kriging->pins > 0)
        matrix->host.pin_roots[kriging->pinned[--kriging->pins]] = 0;
    for (int i = 0; i < kriging->constraints->count; i++)
        pin(matrix, kriging->constraints->pins[i], 0);
    kriging->spare_pins = kriging->constraints->count;
}

/* A new array with the roots of A's diagonal, by row, unless the status is bad. */
static serinv_status gather_scales(serinv_matrix *matrix, double **scales)
{
    const struct plan *plan = plan_of(matrix);
    const int64_t size = plan->structure.size;
    *scales = sv_allocate(size, sizeof **scales);
    TRY(sv_agree_on_memory(&matrix->channel, *scales));
    for (int64_t position = 0; position < size; position++)
        (*scales)[row_at(plan, position)] = matrix->host.scales[position];
    sv_reduce(&matrix->channel, REDUCE_MAX, *scales, size);
    return SERINV_OK;
}

/* Ranks that round differently could choose other pins, so all take the first rank's. */
serinv_status sv_pin_vague_unknowns(serinv_matrix *matrix, bool *has_changed)
{
    struct kriging *kriging = kriging_of(matrix);
    const int count = kriging->constraints->count;
    struct pin *pins = sv_allocate(count, sizeof *pins);
    double *scales;
    serinv_status status = gather_scales(matrix, &scales);
    if (!status) {
        sv_begin_work(false);
        sv_enter_kernels();
        const bool done = pins && sv_propose_pins(kriging->constraints, kriging->type,
                                                  kriging->size, scales, pins);
        sv_leave_kernels();
        sv_end_work(false);
        status = sv_agree_on_memory(&matrix->channel, done);
    }
    if (!status)
        sv_broadcast(&matrix->channel, pins, count * (int64_t)sizeof *pins);
    kriging->shrinkage = 1;
    for (int l = 0; !status && l < count; l++) {
        kriging->shrinkage = fmax(kriging->shrinkage, pins[l].loss);
        *has_changed |= pins[l].root > 0;
        if (pins[l].row >= 0)
            pin(matrix, pins[l].row, pins[l].root);
    }
    FREE_ALL(scales, pins);
    return status;
}

static void factor_again(serinv_matrix *matrix)
{
    sv_forget_tiles(matrix);
    sv_clear_failure(&matrix->host);
    matrix->reviewed = STATE_FILLED;
    sv_submit_fill(matrix);
    sv_submit_factor(matrix);
}

/* Pins one more row, if any pins are left: A may have only one null vector for each constraint. */
static bool factor_with_spare_pin(serinv_matrix *matrix, int64_t row)
{
    if (kriging_of(matrix)->spare_pins == 0 || matrix->host.pin_roots[row] != 0)
        return false;
    kriging_of(matrix)->spare_pins--;
    pin(matrix, row, 0);
    factor_again(matrix);
    return true;
}

/*
 * The first pins suffice if C's rows span the null space. If not, the factorization fails at a row
 * in which a null vector is not zero, and that row is pinned too.
 */
static serinv_status pin_until_definite(serinv_matrix *matrix)
{
    const struct failure *failure = &matrix->host.health.failure;
    serinv_status status;
    while ((status = sv_finish(matrix)) && failure->is_singular)
        if (!factor_with_spare_pin(matrix, failure->row))
            return sv_refuse_constrained(kriging_of(matrix)->type, failure->norm, failure->row);
    return status;
}

/* `scales` come in as A's, and leave as those of the pinned matrix. */
static serinv_status solve_for_kriging(serinv_matrix *matrix, double *scales,
                                       struct cancellation *found)
{
    struct kriging *kriging = kriging_of(matrix);
    struct stream *stream = &matrix->stream;
    for (int p = 0; p < kriging->pins; p++) {
        const int64_t row = kriging->pinned[p];
        kriging->roots[p] = pin_root(&matrix->host, row, scales[row]);
        scales[row] = hypot(scales[row], kriging->roots[p]);
    }
    const int order = kriging_order(kriging);
    void *columns = sv_kriging_sources(kriging, scales);
    serinv_status status = sv_solve_now(matrix, columns, order + KRIGING_PROBES);
    if (!status) {
        sv_begin_submission(matrix, PHASE_SOLVE);
        void *probes = scalar_at(kriging->type, columns, order * kriging->size);
        if (!(status = sv_prepare_kriging(kriging, stream, columns, scales)) &&
            !sv_assess_kriging(kriging, stream, scales, probes, found))
            status = FAIL_MEMORY();
        status = sv_finish_call(matrix, status);
    }
    if (!status)
        sv_broadcast(&matrix->channel, found, sizeof *found);
    sv_free(columns);
    return status;
}

static serinv_status prepare_kriging(serinv_matrix *matrix, struct cancellation *found)
{
    double *scales = NULL;
    serinv_status status = pin_until_definite(matrix);
    if (!status && !(status = gather_scales(matrix, &scales)))
        status = solve_for_kriging(matrix, scales, found);
    sv_free(scales);
    return status;
}

/* The diagonal of full blocks is known only once they have been filled. */
static serinv_status fit_pins_to_blocks(serinv_matrix *matrix)
{
    bool has_changed = false;
    serinv_status status = pin_until_definite(matrix);
    if (!status && !(status = sv_pin_vague_unknowns(matrix, &has_changed)) && has_changed)
        factor_again(matrix);
    return status;
}

/* A direction with a vague prior need not show on the diagonal. The probes then find its row. */
serinv_status sv_finish_constrained_factor(serinv_matrix *matrix)
{
    struct cancellation found = {0};
    serinv_status status =
        matrix->host.source.kind == FROM_VALUES ? SERINV_OK : fit_pins_to_blocks(matrix);
    while (!status && !(status = prepare_kriging(matrix, &found)) &&
           found.ratio > fmax(TOLERATED_LOSS, found.norm) &&
           factor_with_spare_pin(matrix, found.row))
        continue;
    if (status)
        return sv_fail_matrix(matrix);
    const serinv_type type = kriging_of(matrix)->type;
    const double rounding = 4 * epsilon_of(type);
    const struct accuracy accuracy = {rounding * fmax(found.norm, found.loss),
                                      .least = rounding * found.norm};
    sv_add_to_verdict(&matrix->verdict, type, accuracy,
                      "imposing the constraints has lost accuracy");
    return sv_finish(matrix);
}

/* What the graph gives is corrected afterwards, and only then gains its mean. */
serinv_status sv_substitute_constrained(serinv_matrix *matrix, enum action action,
                                        struct vectors vectors)
{
    const struct kriging *kriging = kriging_of(matrix);
    struct stream *stream = &matrix->stream;
    const struct rectangle x = vectors.data;
    sv_begin_submission(matrix, PHASE_SOLVE); /* for the corrections' loops */
    sv_submit_vectors(
        matrix, action,
        (struct vectors){x, .count = vectors.count, .kind = vectors.kind, .seed = vectors.seed});
    sv_await_tracker(&matrix->tracker);
    void *mean = sv_constrained_mean(kriging, stream, vectors.mean);
    const bool done = mean && sv_correct_vectors(kriging, stream, x, vectors.count,
                                                 action == ACTION_BACKWARD_SOLVE);
    for (int64_t j = 0; done && j < vectors.count; j++)
        for (int64_t i = 0; i < kriging->size; i++)
            add_to_scalar(kriging->type, x.data, entry_index(x, i, j),
                          read_scalar(kriging->type, mean, i));
    sv_free(mean);
    return sv_finish_call(matrix, done ? sv_refuse_overflow(!sv_is_all_finite(
                                             kriging->type, kriging->size, vectors.count, x))
                                       : FAIL_MEMORY());
}

/* Row after row, a block of a Hermitian matrix is the conjugate of its mirror image. */
static void constrain_block(serinv_matrix *matrix, const struct block_arrays *blocks, int64_t i,
                            int64_t j)
{
    const struct plan *plan = plan_of(matrix);
    const struct structure *s = &plan->structure;
    const struct row_range rows = structure_rows(s, blocks->row_major ? j : i),
                           cols = structure_rows(s, blocks->row_major ? i : j);
    const struct rectangle out =
        sv_arrays_at(plan->type, s, blocks, block_start(s, i), block_start(s, j));
    const int64_t conjugates =
        out.row_major && is_complex(plan->type) ? rows.count * cols.count : 0;
    if (!out.data)
        return;
    sv_conjugate(plan->type, out.data, conjugates);
    sv_correct_block(kriging_of(matrix), &matrix->stream, rows.start, cols.start, rows.count,
                     cols.count, (struct rectangle){out.data, out.ld, false});
    sv_conjugate(plan->type, out.data, conjugates);
}

serinv_status sv_constrain_result(serinv_matrix *matrix, const struct destination *to)
{
    const struct structure *s = &plan_of(matrix)->structure;
    sv_begin_submission(matrix, PHASE_SOLVE);
    if (to->kind == TO_VARIANCES)
        sv_correct_diagonal(kriging_of(matrix), &matrix->stream, to->values);
    if (to->kind == TO_ENTRIES)
        sv_correct_pattern(kriging_of(matrix), &matrix->stream, to->values);
    for (int64_t j = 0; to->kind == TO_BLOCKS && j <= s->n; j++)
        for (int64_t i = j; i <= s->n && block_size(s, i) > 0; i = next_block_down(s, i, j)) {
            constrain_block(matrix, &to->blocks, i, j);
            if (i > j)
                constrain_block(matrix, &to->blocks, j, i);
        }
    return sv_finish(matrix);
}
