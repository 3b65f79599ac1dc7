/* Copies rectangles of the inverse out of the tiles of a chain. */
#include <inttypes.h>

#include "graphs/vocabulary.h"
#include "matrix/matrix.h"
#include "plan/chain.h"

/* Rows or columns of the caller's rectangle that lie in one tile column. */
struct stretch {
    int column;
    int64_t inside, length; /* where it starts in that column */
};

static struct stretch stretch_from(const struct plan *plan, int64_t row, int64_t end)
{
    const int64_t position = shift_to_position(&plan->structure, row);
    const int k = column_at(plan, position);
    const int64_t inside = position - plan->columns[k].position;
    return (struct stretch){k, inside, smaller(plan->columns[k].size - inside, end - row)};
}

static void copy_diagonal_piece(serinv_type type, struct stretch i, struct stretch j,
                                struct rectangle tile, struct rectangle out)
{
    for (int64_t c = 0; c < j.length; c++) {
        const int64_t col = j.inside + c, above = smaller(larger(col - i.inside, 0), i.length);
        sv_copy_rectangle(type, above, 1, rectangle_at(type, tile, col, i.inside), true,
                          rectangle_at(type, out, 0, c));
        sv_copy_rectangle(type, i.length - above, 1,
                          rectangle_at(type, tile, i.inside + above, col), false,
                          rectangle_at(type, out, above, c));
    }
}

/* A general matrix's diagonal tiles come from the plane `of_diagonal`. */
static void copy_piece(serinv_matrix *matrix, enum plane of_diagonal, struct stretch i,
                       struct stretch j, struct rectangle out)
{
    const struct plan *plan = &matrix->plan->design.plan;
    const serinv_type type = plan->type;
    const bool adjoint = i.column < j.column;
    const struct stretch below = adjoint ? j : i, left = adjoint ? i : j;
    const int64_t t = find_tile(
        plan, sv_column_in_front(plan, front_of(plan, left.column), below.column), left.column);
    struct view view = tile_view(&matrix->graph, t, left.column);
    const int sign = matrix->graph.sign;
    const enum plane plane = i.column == j.column ? of_diagonal
                             : adjoint && !sign   ? PLANE_UPPER
                                                  : PLANE_LOWER;
    view.datum = (is_general(matrix) ? matrix->graph.planes[plane] : inverse_data(&matrix->graph)) +
                 plan->tiles[t].parcel;
    if (view.datum->owner != matrix->channel.rank)
        return;
    const struct rectangle tile = {scalar_at(type, view.datum->slot->memory, view.offset), view.ld,
                                   false};
    const bool may_be_elsewhere = !matrix->graph.stream.tiles.is_private &&
                                  (matrix->contents.has_gpus || matrix->has_lent_handles);
    if (may_be_elsewhere)
        starpu_data_acquire(view.datum->slot->handle, STARPU_R);
    if (i.column == j.column && !is_general(matrix))
        copy_diagonal_piece(type, i, j, tile, out);
    else
        sv_copy_rectangle(type, i.length, j.length,
                          rectangle_at(type, tile, below.inside, left.inside), adjoint, out);
    if (adjoint && sign < 0)
        sv_negate_rectangle(type, i.length, j.length, out);
    if (may_be_elsewhere)
        starpu_data_release(view.datum->slot->handle);
}

/* The first and last diagonal blocks that these rows meet; first > last if all are in the arrow. */
static void blocks_met(const struct structure *s, int64_t row, int64_t rows, int64_t met[2])
{
    const int64_t shift = s->arrow_first ? s->a : 0;
    const int64_t first = larger(row - shift, 0),
                  last = smaller(row + rows - shift, s->size - s->a) - 1;
    met[0] = first <= last ? block_at(s, first) : s->n;
    met[1] = first <= last ? block_at(s, last) : -1;
}

static serinv_status check_rectangle(const struct structure *s, int64_t row, int64_t col,
                                     int64_t rows, int64_t cols, int64_t ld)
{
    if (row < 0 || col < 0 || rows < 0 || cols < 0 || rows > s->size - row || cols > s->size - col)
        return FAIL(SERINV_ERROR_ARGUMENT,
                    "the rectangle is not inside the matrix of order %" PRId64, s->size);
    if (ld < rows || (double)ld * cols > 0x1p58)
        return FAIL(SERINV_ERROR_ARGUMENT,
                    "the leading dimension %" PRId64 " does not suit %" PRId64 " rows", ld, rows);
    int64_t down[2], across[2];
    blocks_met(s, row, rows, down);
    blocks_met(s, col, cols, across);
    if (down[1] - across[0] > 1 || across[1] - down[0] > 1)
        return FAIL(SERINV_ERROR_ARGUMENT,
                    "the rectangle reaches outside the block-tridiagonal arrowhead pattern");
    return SERINV_OK;
}

static serinv_status copy_rectangle(serinv_matrix *matrix, enum plane of_diagonal, int64_t row,
                                    int64_t col, int64_t rows, int64_t cols, void *out, int64_t ld)
{
    serinv_status status =
        sv_agree(&matrix->channel,
                 check_rectangle(&matrix->plan->design.plan.structure, row, col, rows, cols, ld));
    if (status || (status = sv_require_same(&matrix->channel, (double[]){row, col, rows, cols}, 4,
                                            "rectangles")))
        return status;
    const struct plan *plan = &matrix->plan->design.plan;
    const serinv_type type = plan->type;
    const struct rectangle whole = {out, ld, false};
    if (matrix->channel.ranks > 1)
        sv_clear_rectangle(type, rows, cols, whole);
    const bool fetches = sv_runtime()->gpus > 0;
    if (fetches)
        sv_begin_work(true);
    struct stretch i, j;
    for (int64_t c = 0; c < cols; c += j.length) {
        j = stretch_from(plan, col + c, col + cols);
        for (int64_t r = 0; r < rows; r += i.length) {
            i = stretch_from(plan, row + r, row + rows);
            copy_piece(matrix, of_diagonal, i, j, rectangle_at(type, whole, r, c));
        }
    }
    if (fetches)
        sv_end_work(true);
    double has_gaps = ld != rows;
    sv_reduce(&matrix->channel, REDUCE_MAX, &has_gaps, 1);
    const int64_t at_once = has_gaps ? 1 : cols;
    for (int64_t c = 0; c < cols; c += at_once)
        sv_merge(&matrix->channel, scalar_at(type, out, c * ld),
                 rows * at_once * scalar_bytes(type));
    if (is_constrained(matrix)) {
        sv_begin_submission(matrix, PHASE_SOLVE);
        sv_correct_block(&matrix->kriging, &matrix->graph.stream, row, col, rows, cols, whole);
    }
    return sv_finish(matrix);
}

serinv_status serinv_get_inverse_block(serinv_matrix *matrix, int64_t row, int64_t col,
                                       int64_t rows, int64_t cols, void *out, int64_t ld)
{
    const serinv_status status = sv_await(matrix, out, STATE_INVERTED, SERINV_GOAL_BLOCKS);
    return status ? status : copy_rectangle(matrix, PLANE_LOWER, row, col, rows, cols, out, ld);
}

/* Row after row, a block of a Hermitian matrix is the conjugate of its mirror image. */
static serinv_status copy_block(serinv_matrix *matrix, const serinv_blocks *blocks, int64_t i,
                                int64_t j)
{
    const struct plan *plan = &matrix->plan->design.plan;
    const struct structure *s = &plan->structure;
    if (block_size(s, i) == 0 || block_size(s, j) == 0)
        return SERINV_OK;
    const struct rectangle out = sv_general_block(plan->type, s, blocks, matrix->plan->offsets,
                                                  block_start(s, i), block_start(s, j));
    serinv_status status = sv_require_same(&matrix->channel, &(double){!out.data}, 1, "blocks");
    if (status || !out.data)
        return status;
    const struct row_range rows = structure_rows(s, out.row_major ? j : i),
                           cols = structure_rows(s, out.row_major ? i : j);
    status = copy_rectangle(matrix, PLANE_LOWER, rows.start, cols.start, rows.count, cols.count,
                            out.data, out.ld);
    if (out.row_major && is_complex(plan->type))
        sv_conjugate(plan->type, out.data, rows.count * cols.count);
    return status;
}

serinv_status serinv_get_inverse_blocks(serinv_matrix *matrix, const serinv_blocks *blocks)
{
    serinv_status status = sv_await(matrix, blocks, STATE_INVERTED, SERINV_GOAL_BLOCKS);
    if (status || (status = sv_agree(&matrix->channel, sv_check_blocks(blocks))))
        return status;
    if (is_general(matrix))
        return sv_deliver(matrix, PLANE_LOWER, (struct destination){.blocks = *blocks});
    const struct structure *s = &matrix->plan->design.plan.structure;
    for (int64_t j = 0; !status && j <= s->n; j++)
        for (int64_t i = j; !status && i <= s->n; i = next_block_down(s, i, j))
            if (!(status = copy_block(matrix, blocks, i, j)) && i > j)
                status = copy_block(matrix, blocks, j, i);
    return status;
}

serinv_status serinv_get_interface_term(serinv_matrix *b, int64_t block, void *out, int64_t ld)
{
    serinv_status status = sv_await(b, out, STATE_FILLED, SERINV_GOAL_BLOCKS);
    if (status)
        return status;
    const struct plan *plan = &b->plan->design.plan;
    if (!b->contents.is_quadratic || plan->chain.top_partitions > 1)
        return FAIL(SERINV_ERROR_STATE,
                    "interface terms need a quadratic solve on a plan with partitions = 1");
    if (block < 0 || block >= plan->structure.n)
        status =
            FAIL(SERINV_ERROR_ARGUMENT, "there is no diagonal block with index %" PRId64, block);
    if ((status = sv_agree(&b->channel, status)))
        return status;
    const struct row_range rows = structure_rows(&plan->structure, block);
    return copy_rectangle(b, PLANE_UPPER, rows.start, rows.start, rows.count, rows.count, out, ld);
}
