/* Submits solves and samples. */
#include "base/memory.h"
#include "matrix/matrix.h"

/* A rank that runs out of memory must still be able to take part in the vectors' messages. */
serinv_status sv_make_room_for_vectors(serinv_matrix *matrix, int64_t count)
{
    const struct plan *plan = &matrix->plan->design.plan;
    int64_t rows = 0;
    for (int run = 0; run < plan->all_runs; run++)
        rows = larger(rows, plan->runs[run].rows);
    const int64_t bytes = sv_size_class(FIT_LOOSE, rows * smaller(larger(count, 1), VECTOR_PANEL),
                                        matrix->graph.stream.full_tile) *
                          scalar_bytes(plan->type);
    if (matrix->channel.ranks > 1 && bytes > matrix->channel.widest && matrix->graph.stream.starved)
        sv_drain_ledger(&matrix->ledger);
    return sv_widen_channel(&matrix->channel, bytes) ? SERINV_OK : FAIL_MEMORY();
}

/* What went in was finite. */
static serinv_status refuse_overflow(bool overflows)
{
    return overflows ? FAIL(SERINV_ERROR_VALUE, "a solve or sample overflows at this precision; "
                                                "rescale the matrix or the vectors")
                     : SERINV_OK;
}

void sv_review_solves(serinv_matrix *matrix)
{
    const bool overflows = atomic_exchange(&matrix->solve_overflows, false);
    if (sv_agree(&matrix->channel, refuse_overflow(overflows)) && !matrix->failed_solve.status)
        matrix->failed_solve = *sv_thread_failure();
}

/* A general matrix's solves are judged at the wait. One that is sure to fail spares its vectors. */
static void substitute(serinv_matrix *matrix, enum passage passage, struct vectors vectors)
{
    const bool adjoint = passage == PASSAGE_ADJOINT;
    matrix->assessment.owes_verdict[adjoint] = is_general(matrix);
    if (!deserves_refusal(matrix->assessment.solves[adjoint]))
        sv_graph_substitute(&matrix->graph, passage, vectors);
}

serinv_status sv_solve_now(serinv_matrix *matrix, void *columns, int64_t count)
{
    const serinv_status status = sv_agree(
        &matrix->channel, columns ? sv_make_room_for_vectors(matrix, count) : FAIL_MEMORY());
    if (status)
        return status;
    atomic_bool overflows = false;
    sv_begin_submission(matrix, PHASE_SOLVE);
    substitute(matrix, is_general(matrix) ? PASSAGE_GENERAL : PASSAGE_SOLVE,
               (struct vectors){{columns, matrix->plan->design.plan.structure.size, false},
                                .count = count,
                                .overflows = &overflows});
    const serinv_status outcome = is_general(matrix) ? serinv_wait(matrix) : sv_finish(matrix);
    return outcome ? outcome : sv_agree(&matrix->channel, refuse_overflow(overflows));
}

/* What the graph gives is corrected afterwards, and only then gains its mean. */
static serinv_status substitute_constrained(serinv_matrix *matrix, enum passage passage,
                                            struct vectors vectors)
{
    const struct kriging *kriging = &matrix->kriging;
    struct stream *stream = &matrix->graph.stream;
    const struct rectangle x = vectors.data;
    sv_graph_substitute(&matrix->graph, passage,
                        (struct vectors){x, .count = vectors.count, .seed = vectors.seed});
    sv_await_ledger(&matrix->ledger);
    void *mean = sv_constrained_mean(kriging, stream, vectors.mean);
    const bool done =
        mean && sv_correct_vectors(kriging, stream, x, vectors.count, passage != PASSAGE_SOLVE);
    for (int64_t j = 0; done && j < vectors.count; j++)
        for (int64_t i = 0; i < kriging->size; i++)
            add_to_scalar(kriging->type, x.data, entry_index(x, i, j),
                          read_scalar(kriging->type, mean, i));
    sv_free(mean);
    return sv_conclude(matrix, done ? refuse_overflow(!sv_is_all_finite(
                                          kriging->type, kriging->size, vectors.count, x))
                                    : FAIL_MEMORY());
}

static serinv_status check_values(const struct plan *plan, enum passage passage,
                                  const struct vectors *vectors)
{
    const serinv_status status = sv_check_mean(plan, vectors->mean);
    return status || passage == PASSAGE_DRAW
               ? status
               : sv_check_finite(plan, vectors, "the right-hand side");
}

static serinv_status compare_ranks(serinv_matrix *matrix, enum passage passage,
                                   const struct vectors *vectors)
{
    const serinv_type type = matrix->contents.plan->type;
    const int64_t size = matrix->contents.plan->structure.size;
    serinv_status status = SERINV_OK;
    if (passage == PASSAGE_DRAW || passage == PASSAGE_BACKWARD)
        status = sv_require_same_vector(&matrix->channel, type, size, vectors->mean, "the mean");
    if (status || passage == PASSAGE_DRAW)
        return status;
    return sv_require_same_vectors(&matrix->channel, type, size, vectors->count, vectors->data,
                                   passage == PASSAGE_BACKWARD ? "the right-hand side or noise"
                                                               : "the right-hand side");
}

/* `status` is this rank's verdict on the arguments. */
static serinv_status submit_vectors(serinv_matrix *matrix, enum passage passage,
                                    struct vectors vectors, serinv_status status)
{
    if (!matrix)
        return FAIL_NULL("matrix");
    serinv_status usable = sv_require_kind(matrix, passage >= PASSAGE_GENERAL);
    if (usable || (usable = sv_require(matrix, STATE_FACTORED, STATE_FACTORED, SERINV_GOAL_SOLVE)))
        return usable;
    const struct plan *plan = &matrix->plan->design.plan;
    if (!status)
        status = sv_check_vectors(&vectors, plan->structure.size);
    if ((status = sv_agree(&matrix->channel,
                           status ? status : sv_make_room_for_vectors(matrix, vectors.count))))
        return status;
    const double facts[] = {vectors.count, (uint32_t)vectors.seed, (uint32_t)(vectors.seed >> 32),
                            passage};
    if ((status = sv_require_same(&matrix->channel, facts, COUNT_OF(facts),
                                  "numbers of vectors, or seeds")))
        return status;
    status = sv_agree(&matrix->channel, check_values(plan, passage, &vectors));
    if (status && is_constrained(matrix))
        return status;
    if (!status && (status = compare_ranks(matrix, passage, &vectors)))
        return status;
    matrix->owes_vectors = true;
    sv_begin_submission(matrix, PHASE_SOLVE);
    if (is_constrained(matrix))
        return substitute_constrained(matrix, passage, vectors);
    vectors.overflows = &matrix->solve_overflows;
    if (!status)
        substitute(matrix, passage, vectors);
    else if (!matrix->failed_solve.status)
        matrix->failed_solve = *sv_thread_failure();
    return SERINV_OK;
}

serinv_status sv_submit_solve(serinv_matrix *matrix, bool adjoint, struct vectors vectors)
{
    const enum passage passage = !matrix || !is_general(matrix) ? PASSAGE_SOLVE
                                 : adjoint                      ? PASSAGE_ADJOINT
                                                                : PASSAGE_GENERAL;
    return submit_vectors(matrix, passage, vectors, SERINV_OK);
}

serinv_status sv_submit_half_solve(serinv_matrix *matrix, serinv_half half, struct vectors vectors)
{
    serinv_status status = SERINV_OK;
    if (half != SERINV_FORWARD && half != SERINV_BACKWARD)
        status = FAIL(SERINV_ERROR_ARGUMENT, "%d is neither half of a solve", (int)half);
    else if (matrix && is_constrained(matrix))
        status = FAIL(SERINV_ERROR_STATE,
                      "under constraints the covariance is singular, and there are no half solves");
    return submit_vectors(matrix, half == SERINV_FORWARD ? PASSAGE_FORWARD : PASSAGE_BACKWARD,
                          vectors, status);
}

serinv_status serinv_submit_solve(serinv_matrix *matrix, int64_t nrhs, void *rhs, int64_t ld)
{
    return sv_submit_solve(matrix, false, (struct vectors){{rhs, ld, false}, .count = nrhs});
}

serinv_status serinv_submit_adjoint_solve(serinv_matrix *matrix, int64_t nrhs, void *rhs,
                                          int64_t ld)
{
    return sv_submit_solve(matrix, true, (struct vectors){{rhs, ld, false}, .count = nrhs});
}

serinv_status serinv_submit_half_solve(serinv_matrix *matrix, serinv_half half, int64_t nrhs,
                                       void *rhs, int64_t ld)
{
    return sv_submit_half_solve(matrix, half, (struct vectors){{rhs, ld, false}, .count = nrhs});
}

serinv_status serinv_submit_sample(serinv_matrix *matrix, uint64_t seed, int64_t count,
                                   void *samples, int64_t ld)
{
    return serinv_submit_sample_with_mean(matrix, NULL, seed, count, samples, ld);
}

serinv_status serinv_submit_sample_with_mean(serinv_matrix *matrix, const void *mean, uint64_t seed,
                                             int64_t count, void *samples, int64_t ld)
{
    const struct vectors vectors = {
        {samples, ld, false}, .count = count, .seed = seed, .mean = mean};
    return submit_vectors(matrix, PASSAGE_DRAW, vectors, SERINV_OK);
}

serinv_status serinv_submit_sample_from_noise(serinv_matrix *matrix, const void *mean,
                                              int64_t count, void *noise, int64_t ld)
{
    const struct vectors vectors = {{noise, ld, false}, .count = count, .mean = mean};
    return submit_vectors(matrix, PASSAGE_BACKWARD, vectors, SERINV_OK);
}
