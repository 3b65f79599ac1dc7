/* The blocking calls on the caller's arrays. Their tiles pass through the same graphs. */
#include "api/api.h"

static serinv_status open_blocks(const struct blocks *x, enum state state, serinv_goal goal,
                                 int64_t vectors, serinv_matrix **matrix)
{
    struct block_arrays arrays = lower_arrays_of(x);
    *matrix = NULL;
    if (x->n < 1)
        return FAIL(SERINV_ERROR_ARGUMENT, "n must be at least 1");
    TRY(sv_check_arrays(x, x->n > 1));
    TRY(serinv_init(NULL));
    struct plan_request request = {
        x->type, x->n * x->b + x->a, x->b,
        x->a,    .in_arrays = true,  .options = sv_options_or_defaults(NULL)};
    request.options.integers[SERINV_OPTION_PARTITIONS] = 1;
    request.options.integers[SERINV_OPTION_GOAL] = goal;
    serinv_plan *plan;
    TRY(sv_make_plan(&request, &plan));
    plan->design.runs_inline &= vectors <= x->b; /* more are more work than the factorization */
    const serinv_status status = serinv_matrix_create(plan, matrix);
    serinv_plan_destroy(plan);
    TRY(status);
    arrays.holds_factor = state == STATE_FACTORED;
    sv_refill(*matrix, (struct source){FROM_BLOCKS, .blocks = arrays});
    arrays.holds_factor = state == STATE_FILLED;
    (*matrix)->in_arrays = (struct destination){TO_BLOCKS, .blocks = arrays};
    (*matrix)->state = state;
    return SERINV_OK;
}

static serinv_status close_blocks(serinv_matrix *matrix, serinv_status status)
{
    if (!status)
        status = serinv_wait(matrix);
    serinv_matrix_destroy(matrix);
    return status;
}

static serinv_status pobtaf(struct blocks blocks, double *logdet)
{
    serinv_matrix *matrix;
    serinv_status status = open_blocks(&blocks, STATE_FILLED, SERINV_GOAL_SOLVE, 0, &matrix);
    if (!status && !(status = serinv_submit_factor(matrix)) && logdet)
        status = serinv_get_logdet(matrix, logdet);
    return close_blocks(matrix, status);
}

static serinv_status pobtasi(struct blocks blocks)
{
    serinv_matrix *matrix;
    const serinv_status status =
        open_blocks(&blocks, STATE_FACTORED, SERINV_GOAL_BLOCKS, 0, &matrix);
    return close_blocks(matrix, status ? status : serinv_submit_invert(matrix));
}

/* Both halves, if `half` is NULL. */
static serinv_status pobtas(struct blocks blocks, const serinv_half *half, int64_t nrhs, void *rhs,
                            int64_t ld)
{
    serinv_matrix *matrix;
    const struct vectors vectors = {.data = {rhs, ld, blocks.layout == SERINV_ROW_MAJOR},
                                    .count = nrhs};
    serinv_status status = open_blocks(&blocks, STATE_FACTORED, SERINV_GOAL_SOLVE, nrhs, &matrix);
    if (!status)
        status = half ? sv_submit_half_solve(matrix, *half, vectors)
                      : sv_submit_solve(matrix, false, vectors);
    return close_blocks(matrix, status);
}

/* NOLINTBEGIN(bugprone-macro-parentheses): `scalar` is a type */
#define TYPED_CALLS(letter, scalar, type)                                                          \
    serinv_status serinv_##letter##pobtaf(serinv_layout layout, int64_t n, int64_t b, int64_t a,   \
                                          scalar *diagonal, scalar *lower, scalar *arrow,          \
                                          scalar *tip, double *logdet)                             \
    {                                                                                              \
        return pobtaf((struct blocks){type, layout, n, b, a, diagonal, lower, arrow, tip},         \
                      logdet);                                                                     \
    }                                                                                              \
    serinv_status serinv_##letter##pobtasi(serinv_layout layout, int64_t n, int64_t b, int64_t a,  \
                                           scalar *diagonal, scalar *lower, scalar *arrow,         \
                                           scalar *tip)                                            \
    {                                                                                              \
        return pobtasi((struct blocks){type, layout, n, b, a, diagonal, lower, arrow, tip});       \
    }                                                                                              \
    serinv_status serinv_##letter##pobtas(serinv_layout layout, int64_t n, int64_t b, int64_t a,   \
                                          const scalar *diagonal, const scalar *lower,             \
                                          const scalar *arrow, const scalar *tip, int64_t nrhs,    \
                                          scalar *rhs, int64_t ld)                                 \
    {                                                                                              \
        return pobtas((struct blocks){type, layout, n, b, a, diagonal, lower, arrow, tip}, NULL,   \
                      nrhs, rhs, ld);                                                              \
    }                                                                                              \
    serinv_status serinv_##letter##pobtas_half(                                                    \
        serinv_layout layout, serinv_half half, int64_t n, int64_t b, int64_t a,                   \
        const scalar *diagonal, const scalar *lower, const scalar *arrow, const scalar *tip,       \
        int64_t nrhs, scalar *rhs, int64_t ld)                                                     \
    {                                                                                              \
        return pobtas((struct blocks){type, layout, n, b, a, diagonal, lower, arrow, tip}, &half,  \
                      nrhs, rhs, ld);                                                              \
    }
/* NOLINTEND(bugprone-macro-parentheses) */

TYPED_CALLS(s, float, SERINV_FLOAT)
TYPED_CALLS(d, double, SERINV_DOUBLE)
TYPED_CALLS(c, serinv_complex_float, SERINV_COMPLEX_FLOAT)
TYPED_CALLS(z, serinv_complex_double, SERINV_COMPLEX_DOUBLE)
