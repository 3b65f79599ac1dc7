/* Creates and destroys matrices, submits their factorization and inversion, and waits. */
#include "api/api.h"
#include "base/memory.h"

static bool create_statistics(serinv_matrix *matrix)
{
    return (matrix->statistics = sv_allocate(1, sizeof *matrix->statistics)) &&
           (!is_constrained(matrix) ||
            sv_create_kriging(kriging_of(matrix), matrix->plan->constraints, type_of(matrix),
                              size_of(matrix)));
}

serinv_status serinv_matrix_create(serinv_plan *plan, serinv_matrix **created)
{
    if (created)
        *created = NULL;
    if (!plan || !created)
        return FAIL_NULL(plan ? "matrix" : "plan");
    if (plan->is_hypothetical)
        return FAIL(SERINV_ERROR_STATE,
                    "the plan is for %d ranks that are not there, and can only be queried",
                    plan->design.plan.layout.ranks);
    if (plan->team && plan->team_serial != sv_runtime()->serial)
        return FAIL(SERINV_ERROR_STATE, "a distributed plan cannot be used after serinv_finalize");
    if (plan->team && sv_runtime()->is_forked)
        return FAIL(SERINV_ERROR_STATE, "a distributed plan cannot be used in a forked child");
    TRY(serinv_init(NULL));
    struct channel channel;
    const bool connected = sv_open_channel(plan->team, &channel);
    serinv_matrix *matrix = sv_allocate(1, sizeof *matrix);
    if (matrix) {
        *matrix = (serinv_matrix){plan, .channel = channel};
        plan->references++;
    } else {
        sv_close_channel(&channel);
    }
    const serinv_status status =
        sv_agree_on_memory(sv_team_channel(plan->team), matrix && sv_open_matrix(matrix) &&
                                                            create_statistics(matrix) && connected);
    if (status)
        serinv_matrix_destroy(matrix);
    else
        *created = matrix;
    return status;
}

void serinv_matrix_destroy(serinv_matrix *matrix)
{
    if (!matrix)
        return;
    sv_close_matrix(matrix);
    if (matrix->statistics) {
        sv_destroy_kriging(kriging_of(matrix));
        sv_forget_known(matrix);
    }
    sv_free(matrix->statistics);
    serinv_plan_destroy(matrix->plan);
    sv_free(matrix);
}

serinv_status serinv_submit_factor(serinv_matrix *matrix)
{
    TRY(sv_require(matrix, STATE_FILLED, STATE_FILLED, SERINV_GOAL_LOGDET));
    sv_submit_factor(matrix);
    return is_constrained(matrix) ? sv_finish_constrained_factor(matrix) : SERINV_OK;
}

serinv_status serinv_submit_invert(serinv_matrix *matrix)
{
    TRY(sv_require(matrix, STATE_FACTORED, STATE_FACTORED, SERINV_GOAL_DIAGONAL));
    if (matrix->state == STATE_FACTORED)
        sv_submit_inversion(matrix, NULL);
    return matrix->state == STATE_FAILED ? sv_finish(matrix) : SERINV_OK;
}

serinv_status serinv_wait(serinv_matrix *matrix)
{
    TRY(sv_check_usable(matrix));
    return sv_wait(matrix);
}

serinv_status serinv_interrupt(serinv_matrix *matrix)
{
    if (!matrix)
        return FAIL_NULL("matrix");
    matrix->host.health.is_interrupted = true;
    return SERINV_OK;
}
