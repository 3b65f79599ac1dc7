/* Takes results out of a general matrix. Every rank receives them whole. */
#include <string.h>

#include "base/memory.h"
#include "matrix/matrix.h"

/* Each rank writes its own blocks into zeros, and the ranks then merge them. */
struct gathering {
    serinv_matrix *matrix;
    bool merges;
    uint32_t checksum; /* of the arrays' sizes */
};

static void visit(struct gathering *x, void *array, int64_t bytes)
{
    x->checksum = checksum_with(x->checksum, (int64_t)bytes);
    if (x->merges)
        sv_merge(&x->matrix->channel, array, bytes);
    else
        memset(array, 0, bytes);
}

static void visit_block(struct gathering *x, const serinv_blocks *blocks, int64_t i, int64_t j)
{
    const serinv_matrix *matrix = x->matrix;
    const struct plan *plan = matrix->contents.plan;
    const struct structure *s = &plan->structure;
    const int64_t bytes = block_size(s, i) * block_size(s, j) * scalar_bytes(plan->type);
    void *block = bytes ? sv_general_block(plan->type, s, blocks, matrix->plan->offsets,
                                           block_start(s, i), block_start(s, j))
                              .data
                        : NULL;
    if (block)
        visit(x, block, bytes);
}

static void visit_arrays(struct gathering *x, const struct destination *to)
{
    const struct plan *plan = x->matrix->contents.plan;
    const int64_t n = plan->structure.n;
    if (to->values)
        visit(x, to->values, plan->pattern->entry_count * scalar_bytes(plan->type));
    if (to->diagonal)
        visit(x, to->diagonal, plan->structure.size * scalar_bytes(plan->type));
    for (int64_t j = 0; j <= n; j++)
        for (int64_t i = j; i <= n; i = next_block_down(&plan->structure, i, j)) {
            visit_block(x, &to->blocks, i, j);
            if (i > j)
                visit_block(x, &to->blocks, j, i);
        }
}

serinv_status sv_deliver(serinv_matrix *matrix, enum plane lower, struct destination destination)
{
    const bool is_shared = matrix->channel.ranks > 1;
    if (is_shared) {
        struct gathering clearing = {matrix, false, destination.blocks.layout};
        visit_arrays(&clearing, &destination);
        const serinv_status status =
            sv_require_same(&matrix->channel, &(double){clearing.checksum}, 1, "blocks or layouts");
        if (status)
            return status;
    }
    matrix->contents.destination = destination;
    sv_begin_submission(matrix, PHASE_INVERT);
    matrix->graph.stream.is_awaited = true;
    sv_graph_deliver(&matrix->graph, lower);
    const serinv_status status = sv_finish(matrix);
    if (!status && is_shared)
        visit_arrays(&(struct gathering){matrix, true, 0}, &destination);
    return status;
}

static serinv_status await_general(serinv_matrix *matrix, const void *out, enum state first)
{
    const serinv_status status = sv_require_kind(matrix, true);
    return status ? status : sv_await(matrix, out, first, SERINV_GOAL_LOGDET);
}

serinv_status serinv_get_general_diagonal(serinv_matrix *matrix, void *diagonal)
{
    const serinv_status status = await_general(matrix, diagonal, STATE_INVERTED);
    return status ? status
                  : sv_deliver(matrix, PLANE_LOWER, (struct destination){.diagonal = diagonal});
}

static serinv_status await_factor(serinv_matrix *matrix, const void *out)
{
    const serinv_status status = await_general(matrix, out, STATE_FACTORED);
    return status ? status : sv_require(matrix, STATE_FACTORED, STATE_FACTORED, SERINV_GOAL_LOGDET);
}

/* Real phases stay exact. */
serinv_status serinv_get_phase(serinv_matrix *matrix, serinv_complex_double *phase)
{
    serinv_status status = await_factor(matrix, phase);
    if (status)
        return status;
    const int64_t count = matrix->contents.plan->column_count;
    double complex *phases = sv_duplicate(matrix->contents.phases, count, sizeof *phases),
                   product = 1;
    if (!(status = sv_agree(&matrix->channel, phases ? SERINV_OK : FAIL_MEMORY()))) {
        sv_merge(&matrix->channel, phases, count * (int64_t)sizeof *phases);
        for (int k = 0; k < count; k++)
            product *= phases[k];
        *phase = product / cabs(product);
    }
    sv_free(phases);
    return status;
}

/* Those of the first or the last diagonal block. An arrow that was found does not displace them. */
static struct row_range end_rows(const serinv_plan *plan, bool is_last)
{
    const struct structure *s = &plan->design.plan.structure;
    struct row_range rows = structure_rows(s, is_last ? s->n - 1 : 0);
    if (plan->has_found_arrow)
        rows.start = is_last ? s->size - rows.count : 0;
    return rows;
}

/* By a solve for the unit vectors of one end, which works in every order. */
serinv_status serinv_get_corner_block(serinv_matrix *matrix, serinv_corner corner, void *out,
                                      int64_t ld)
{
    serinv_status status = await_factor(matrix, out);
    if (status)
        return status;
    const struct plan *plan = matrix->contents.plan;
    const struct structure *s = &plan->structure;
    const struct row_range rows = end_rows(matrix->plan, !corner),
                           cols = end_rows(matrix->plan, corner);
    status = (unsigned)corner > SERINV_UPPER_CORNER
                 ? FAIL(SERINV_ERROR_ARGUMENT, "%d is not a corner", (int)corner)
                 : sv_check_vectors(&(struct vectors){{out, ld, false}, .count = cols.count},
                                    rows.count);
    if ((status = sv_agree(&matrix->channel, status)) ||
        (status = sv_require_same(&matrix->channel, &(double){corner}, 1, "corners")))
        return status;
    const struct rectangle x = {sv_allocate(s->size * cols.count, scalar_bytes(plan->type)),
                                s->size, false};
    for (int64_t j = 0; x.data && j < cols.count; j++)
        write_scalar(plan->type, x.data, entry_index(x, cols.start + j, j), 1);
    if (!(status = sv_solve_now(matrix, x.data, cols.count)))
        sv_copy_rectangle(plan->type, rows.count, cols.count,
                          rectangle_at(plan->type, x, rows.start, 0), false,
                          (struct rectangle){out, ld, false});
    sv_free(x.data);
    return status;
}
