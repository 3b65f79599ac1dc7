/* A = (I + l) g^-1 (I + t), for a general matrix. The inverse overwrites A, beside the factors. */
#include "accuracy/assessment.h"
#include "methods/methods.h"

static const struct sweep factor = {sv_lu_factor_column, sv_extend_add,
                                    .changes = VALUES | FACTORS};
static const struct sweep invert = {sv_lu_invert_column, sv_gather_cb, .reads = FACTORS,
                                    .changes = RESULT, .backward = true};

#define FORWARD                                                                                    \
    sv_lu_forward_column, sv_assemble_vectors, .reads = FACTORS, .changes = VECTORS,               \
                                               .is_counted = true
#define BACKWARD                                                                                   \
    sv_lu_backward_column, sv_assemble_vectors, .reads = FACTORS, .changes = VECTORS | WORKSPACE,  \
                                                .backward = true, .is_counted = true
static const struct sweep solve[] = {{FORWARD}, {BACKWARD}};
static const struct sweep adjoint[] = {{FORWARD, .adjoint = true}, {BACKWARD, .adjoint = true}};

/* On the planes of B, with the factors and the inverse of A. */
static const struct sweep quadratic[] = {
    {sv_quadratic_forward_column, sv_extend_add, .reads = FACTORS, .changes = VALUES | WORKSPACE,
     .is_counted = true},
    {sv_quadratic_backward_column, sv_gather_cb, .reads = FACTORS | OTHER_INVERSE,
     .changes = RESULT | WORKSPACE, .backward = true, .is_counted = true}};

const struct method sv_block_lu = {
    .planes = VALUES | FACTORS,
    .sweeps = {[ACTION_FACTOR] = {&factor},
               [ACTION_INVERT] = {&invert},
               [ACTION_SOLVE] = {&solve[0], &solve[1]},
               [ACTION_ADJOINT_SOLVE] = {&adjoint[0], &adjoint[1]},
               [ACTION_QUADRATIC_SOLVE] = {&quadratic[0], &quadratic[1]}},
    .pivot_power = 1,
    .pivots_in_blocks = true,
    .review = {sv_judge_lu, sv_prepare_lu, &sv_measure_recurrence, sizeof(struct assessment),
               2 * MANY_PAIRS},
};
