/* The paper's distributed routines, on each rank's slice of the blocks. */
#include "api/api.h"
#include "base/memory.h"
#include "mpi/team.h"
#include "starpu_serinv_mpi.h"

static serinv_status check_slice(const struct blocks *x, const int64_t *slices,
                                 const struct channel *channel)
{
    const bool is_last = slices[channel->rank + 1] == slices[channel->ranks];
    return sv_check_arrays(x, x->n > is_last);
}

static serinv_status plan_slices(const struct blocks *x, serinv_options options, int64_t *slices,
                                 struct channel *channel, serinv_plan **plan)
{
    slices[channel->rank + 1] = x->n;
    sv_merge(channel, slices, (channel->ranks + 1) * (int64_t)sizeof *slices);
    for (int rank = 0; rank < channel->ranks; rank++)
        slices[rank + 1] = smaller(slices[rank + 1] + slices[rank], INT64_MAX / 2 / x->b);
    TRY(sv_agree(channel, check_slice(x, slices, channel)));
    /* The arrays are read once, and the inverse goes back to them whole. */
    options.integers[SERINV_OPTION_GOAL] = SERINV_GOAL_BLOCKS;
    options.integers[SERINV_OPTION_VERIFY] = options.integers[SERINV_OPTION_ARROW_FIRST] = 0;
    options.integers[SERINV_OPTION_RANKS] = SERINV_AUTO;
    options.starts = NULL;
    options.blocks = options.constraints.height = options.integers[SERINV_OPTION_KEEP_FACTOR] = 0;
    options.shift = options.integers[SERINV_OPTION_GENERAL] = 0;
    return sv_make_plan(&(struct plan_request){x->type, slices[channel->ranks] * x->b + x->a, x->b,
                                               x->a, .slices = slices, .options = options},
                        plan);
}

static serinv_status ppobtaf(MPI_Comm comm, struct blocks x, const serinv_options *given,
                             serinv_matrix **factor)
{
    struct team *team;
    serinv_options options = sv_options_or_defaults(given);
    if (factor)
        *factor = NULL;
    TRY(serinv_options_set_communicator(&options, comm));
    TRY(sv_join_team(comm, DEFAULT_LAUNCH, &team));
    struct channel *channel = &team->channel;
    struct block_arrays arrays = lower_arrays_of(&x);
    serinv_plan *plan = NULL;
    int64_t *slices = sv_allocate(channel->ranks + 1, sizeof *slices);
    serinv_status status = !factor   ? FAIL_NULL("factor")
                           : !slices ? FAIL_MEMORY()
                                     : sv_check_arrays(&x, false);
    if (!(status = sv_agree(channel, status)) &&
        !(status = plan_slices(&x, options, slices, channel, &plan)) &&
        !(status = sv_require_same_tip(channel, x.type, x.a,
                                       (struct rectangle){arrays.tip, x.a, arrays.row_major})))
        status = serinv_matrix_create(plan, factor);
    sv_free(slices);
    serinv_plan_destroy(plan);
    if (status)
        return status;

    serinv_matrix *matrix = *factor;
    arrays.first = matrix->plan->slices[channel->rank];
    sv_refill(matrix, (struct source){FROM_BLOCKS, .blocks = arrays});
    sv_graph_import(sv_begin_submission(matrix, PHASE_FILL), matrix->plan->slices);
    if ((status = serinv_submit_factor(matrix)) || (status = serinv_wait(matrix))) {
        serinv_matrix_destroy(matrix);
        *factor = NULL;
    }
    return status;
}

static serinv_status check_factor(serinv_matrix *factor, serinv_type type)
{
    const serinv_status status =
        sv_require(factor, STATE_FACTORED, STATE_FACTORED, SERINV_GOAL_SOLVE);
    if (!status && (!factor->plan->slices || type_of(factor) != type))
        return FAIL(SERINV_ERROR_ARGUMENT,
                    "the factor does not come from the ppobtaf of this type");
    return status;
}

static serinv_status ppobtasi(serinv_matrix *factor, struct blocks x)
{
    TRY(check_factor(factor, x.type));
    const struct structure *s = &plan_of(factor)->structure;
    const int64_t *slices = factor->plan->slices;
    const struct block_arrays *given = &factor->host.source.blocks;
    x.layout = given->row_major ? SERINV_ROW_MAJOR : SERINV_COL_MAJOR;
    x.n = slices[factor->channel.rank + 1] - given->first, x.b = s->b, x.a = s->a;
    struct block_arrays arrays = lower_arrays_of(&x);
    arrays.first = given->first;
    TRY(sv_agree(&factor->channel, check_slice(&x, slices, &factor->channel)));
    TRY(serinv_submit_invert(factor));
    struct graph g = sv_begin_submission(factor, PHASE_INVERT);
    g.arguments.destinations = &(struct destination){TO_BLOCKS, .blocks = arrays};
    sv_graph_export(g, slices);
    return serinv_wait(factor);
}

/* The slices of the right-hand sides are joined on every rank: they are small beside the factor. */
static serinv_status ppobtas(serinv_matrix *factor, serinv_type type, int64_t nrhs, void *rhs,
                             int64_t ld)
{
    TRY(check_factor(factor, type));
    struct channel *channel = &factor->channel;
    const struct structure *s = &plan_of(factor)->structure;
    const int64_t *slice = factor->plan->slices + channel->rank;
    const int64_t rows = (slice[1] - slice[0]) * s->b;
    const struct rectangle own = {rhs, ld, factor->host.source.blocks.row_major};
    struct rectangle whole = {NULL, s->size, false};
    serinv_status status =
        sv_check_vectors(&(struct vectors){.data = own, .count = nrhs}, rows + s->a);
    if (!status && !(whole.data = sv_allocate(nrhs, s->size * scalar_bytes(type))))
        status = FAIL_MEMORY();
    if (!(status = sv_agree(channel, status)))
        status = sv_require_same(channel, &(double){nrhs}, 1, "numbers of vectors");
    if (!status && nrhs > 0 && s->a > 0)
        status =
            sv_require_same_vectors(channel, type, s->a, nrhs, rectangle_at(type, own, rows, 0),
                                    "the arrow's rows of the right-hand side");
    if (!status && nrhs > 0) {
        const struct rectangle body = rectangle_at(type, whole, slice[0] * s->b, 0),
                               arrow = rectangle_at(type, whole, s->size - s->a, 0);
        if (rhs)
            sv_copy_rectangle(type, rows, nrhs, own, false, body);
        if (rhs && channel->rank == 0)
            sv_copy_rectangle(type, s->a, nrhs, rectangle_at(type, own, rows, 0), false, arrow);
        sv_merge(channel, whole.data, s->size * nrhs * scalar_bytes(type));
        if (!(status = serinv_submit_solve(factor, nrhs, whole.data, whole.ld)) &&
            !(status = serinv_wait(factor)) && rhs) {
            sv_copy_rectangle(type, rows, nrhs, body, false, own);
            sv_copy_rectangle(type, s->a, nrhs, arrow, false, rectangle_at(type, own, rows, 0));
        }
    }
    sv_free(whole.data);
    return status;
}

/* NOLINTBEGIN(bugprone-macro-parentheses): `scalar` is a type */
#define TYPED_CALLS(letter, scalar, type)                                                          \
    serinv_status serinv_##letter##ppobtaf(                                                        \
        MPI_Comm comm, serinv_layout layout, int64_t n_local, int64_t b, int64_t a,                \
        const scalar *diagonal, const scalar *lower, const scalar *arrow, const scalar *tip,       \
        const serinv_options *options, serinv_matrix **factor)                                     \
    {                                                                                              \
        return ppobtaf(comm,                                                                       \
                       (struct blocks){type, layout, n_local, b, a, diagonal, lower, arrow, tip},  \
                       options, factor);                                                           \
    }                                                                                              \
    serinv_status serinv_##letter##ppobtasi(serinv_matrix *factor, scalar *diagonal,               \
                                            scalar *lower, scalar *arrow, scalar *tip)             \
    {                                                                                              \
        return ppobtasi(factor, (struct blocks){type, 0, 0, 0, 0, diagonal, lower, arrow, tip});   \
    }                                                                                              \
    serinv_status serinv_##letter##ppobtas(serinv_matrix *factor, int64_t nrhs, scalar *rhs,       \
                                           int64_t ld)                                             \
    {                                                                                              \
        return ppobtas(factor, type, nrhs, rhs, ld);                                               \
    }
/* NOLINTEND(bugprone-macro-parentheses) */

TYPED_CALLS(s, float, SERINV_FLOAT)
TYPED_CALLS(d, double, SERINV_DOUBLE)
TYPED_CALLS(c, serinv_complex_float, SERINV_COMPLEX_FLOAT)
TYPED_CALLS(z, serinv_complex_double, SERINV_COMPLEX_DOUBLE)
