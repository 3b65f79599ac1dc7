/* Submits solves and samples. */
#include "api/api.h"

static serinv_status compare_ranks(serinv_matrix *matrix, enum action action,
                                   const struct vectors *vectors)
{
    const serinv_type type = type_of(matrix);
    const int64_t size = size_of(matrix);
    if (action == ACTION_BACKWARD_SOLVE)
        TRY(sv_require_same_vector(&matrix->channel, type, size, vectors->mean, "the mean"));
    if (vectors->kind == VECTORS_DRAWN)
        return SERINV_OK;
    return sv_require_same_vectors(&matrix->channel, type, size, vectors->count, vectors->data,
                                   action == ACTION_BACKWARD_SOLVE ? "the right-hand side or noise"
                                                                   : "the right-hand side");
}

/* `status` is what this rank has found wrong with the arguments. */
static serinv_status submit_vectors(serinv_matrix *matrix, enum action action,
                                    struct vectors vectors, serinv_status status)
{
    if (!matrix)
        return FAIL_NULL("matrix");
    if (!method_of(matrix)->sweeps[action][0])
        TRY(sv_require_kind(matrix, true));
    TRY(sv_require(matrix, STATE_FACTORED, STATE_FACTORED, SERINV_GOAL_SOLVE));
    const struct plan *plan = plan_of(matrix);
    if (!status)
        status = sv_check_vectors(&vectors, plan->structure.size);
    TRY(sv_agree(&matrix->channel,
                 status ? status : sv_make_room_for_vectors(matrix, vectors.count)));
    const double facts[] = {vectors.count, (uint32_t)vectors.seed, (uint32_t)(vectors.seed >> 32),
                            action, vectors.kind};
    TRY(sv_require_same(&matrix->channel, facts, COUNT_OF(facts), "numbers of vectors, or seeds"));
    status = sv_agree(&matrix->channel, sv_check_finite(plan, &vectors, "the right-hand side"));
    if (status && is_constrained(matrix))
        return status;
    if (!status)
        TRY(compare_ranks(matrix, action, &vectors));
    matrix->has_pending_solves = true;
    sv_begin_without_workers(matrix, PHASE_SOLVE);
    if (is_constrained(matrix))
        return sv_substitute_constrained(matrix, action, vectors);
    vectors.overflows = &matrix->solve_overflows;
    if (!status)
        sv_submit_vectors(matrix, action, vectors);
    else if (!matrix->failed_solve.status)
        matrix->failed_solve = *sv_thread_failure();
    return SERINV_OK;
}

serinv_status sv_submit_solve(serinv_matrix *matrix, bool adjoint, struct vectors vectors)
{
    return submit_vectors(matrix, adjoint ? ACTION_ADJOINT_SOLVE : ACTION_SOLVE, vectors,
                          SERINV_OK);
}

serinv_status sv_submit_half_solve(serinv_matrix *matrix, serinv_half half, struct vectors vectors)
{
    serinv_status status = SERINV_OK;
    if (half != SERINV_FORWARD && half != SERINV_BACKWARD)
        status = FAIL(SERINV_ERROR_ARGUMENT, "%d is neither half of a solve", (int)half);
    else if (matrix && is_constrained(matrix))
        status = FAIL(SERINV_ERROR_STATE,
                      "under constraints the covariance is singular, and there are no half solves");
    return submit_vectors(matrix,
                          half == SERINV_FORWARD ? ACTION_FORWARD_SOLVE : ACTION_BACKWARD_SOLVE,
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
        {samples, ld, false}, .count = count, .kind = VECTORS_DRAWN, .seed = seed, .mean = mean};
    return submit_vectors(matrix, ACTION_BACKWARD_SOLVE, vectors, SERINV_OK);
}

serinv_status serinv_submit_sample_from_noise(serinv_matrix *matrix, const void *mean,
                                              int64_t count, void *noise, int64_t ld)
{
    const struct vectors vectors = {{noise, ld, false}, .count = count, .mean = mean};
    return submit_vectors(matrix, ACTION_BACKWARD_SOLVE, vectors, SERINV_OK);
}
