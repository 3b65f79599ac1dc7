/* Submits the quadratic solve A^-1 B A^-H of two general matrices. */
#include "accuracy/assessment.h"
#include "api/api.h"

static serinv_status check_pair(serinv_matrix *a, serinv_matrix *b, serinv_symmetry symmetry)
{
    TRY(sv_require_kind(a, false));
    TRY(sv_require(b, STATE_FILLED, STATE_FILLED, SERINV_GOAL_LOGDET));
    if (a->plan != b->plan)
        return FAIL(SERINV_ERROR_ARGUMENT, "A and B must be matrices of one plan");
    TRY(sv_require(b, STATE_FILLED, STATE_FILLED, SERINV_GOAL_BLOCKS));
    TRY(sv_agree(&b->channel,
                 (unsigned)symmetry > SERINV_SKEW_HERMITIAN
                     ? FAIL(SERINV_ERROR_ARGUMENT, "%d is not a symmetry", (int)symmetry)
                     : SERINV_OK));
    return sv_require_same(&b->channel, &(double){symmetry}, 1, "symmetries");
}

/* B's tasks read A's tiles through their handles, so StarPU orders A's next fill after them. */
serinv_status serinv_submit_quadratic(serinv_matrix *a, serinv_matrix *b, serinv_symmetry symmetry)
{
    TRY(check_pair(a, b, symmetry));
    assessment_of(a)->can_reread =
        a->host.source.kind == FROM_VALUES || a->reviewed < STATE_FACTORED;
    TRY(serinv_submit_invert(a));
    TRY(sv_finish(a));
    b->host.source.shift = 0;
    b->storage.sign = symmetry == SERINV_SKEW_HERMITIAN ? -1 : (int)symmetry;
    b->state = STATE_INVERTED;
    b->is_quadratic = true;
    return sv_begin_quadratic(a, b);
}
