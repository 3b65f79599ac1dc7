/* Reads a matrix again from its source, on the caller's thread, to multiply vectors by it. */
#include "base/memory.h"
#include "matrix/matrix.h"
#include "matrix/products.h"

/* The block of A in these rows and columns. Above the diagonal, the tile is its adjoint. */
struct block {
    struct row_range rows, cols;
    struct rectangle tile;
    bool is_upper;
};

typedef void block_fn(serinv_matrix *matrix, const void *job, struct block block);

static struct row_range rows_of_column(const struct plan *plan, int k)
{
    return (struct row_range){row_at(plan, plan->columns[k].position), plan->columns[k].size};
}

static void visit_tile(serinv_matrix *matrix, struct host_call call, block_fn *visit,
                       const void *job)
{
    const struct plan *plan = plan_of(matrix);
    const int i = plan->tiles[call.tile].row;
    const struct row_range sides[] = {rows_of_column(plan, i), rows_of_column(plan, call.column)};
    const struct host_arguments arguments = {.recording = RECORD_NOTHING};
    call.arguments = &arguments;
    call.c.ld = plan->tiles[call.tile].rows;
    for (int is_upper = 0; is_upper <= (i != call.column); is_upper++) {
        const struct operation fill = {HOST_FILL, .side = is_upper ? UPPER_SIDE : LOWER_SIDE};
        call.operation = &fill;
        if (is_upper && matrix->host.symmetry.sign)
            sv_finish_mirror(plan->type, matrix->host.symmetry, call.c.ld, sides[1].count, call.c);
        else
            sv_fill_tiles(&matrix->host, &call);
        visit(matrix, job, (struct block){sides[is_upper], sides[!is_upper], call.c, is_upper});
    }
}

/* A rank may have only the blocks that it owns. */
static serinv_status visit_own_blocks(serinv_matrix *matrix, block_fn *visit, const void *job)
{
    const struct plan *plan = plan_of(matrix);
    const int64_t side = larger(plan->layout.tile, plan->layout.arrow_tile);
    struct host_call call = {.c.data = sv_allocate(side * side, scalar_bytes(plan->type)),
                             .scratch = sv_allocate_pages(KERNEL_SCRATCH_BYTES)};
    const serinv_status status = sv_agree_on_memory(&matrix->channel, call.c.data && call.scratch);
    sv_begin_submission(matrix, PHASE_SOLVE);
    for (int k = 0; !status && k < plan->column_count; k++)
        for (int64_t t = diagonal_tile(plan, k); t < end_tile(plan, k); t++)
            if (plan->tiles[t].in_a && sv_owner(plan, t, k) == matrix->channel.rank) {
                call.column = k;
                call.tile = t;
                visit_tile(matrix, call, visit, job);
            }
    FREE_ALL(call.c.data, call.scratch);
    const serinv_status outcome = sv_drain(matrix);
    return status ? status : outcome;
}

/* Through doubles, as the ranks add nothing else. */
static void sum_over_ranks(serinv_matrix *matrix, void *array, int64_t scalars)
{
    enum { AT_ONCE = 4096 };
    const serinv_type real = real_type(type_of(matrix));
    const int64_t count = matrix->channel.ranks > 1 ? scalars * parts_of(type_of(matrix)) : 0;
    for (int64_t first = 0; first < count; first += AT_ONCE) {
        double some[AT_ONCE];
        const int64_t length = smaller(AT_ONCE, count - first);
        for (int64_t i = 0; i < length; i++)
            some[i] = creal(read_scalar(real, array, first + i));
        sv_reduce(&matrix->channel, REDUCE_SUM, some, length);
        for (int64_t i = 0; i < length; i++)
            write_scalar(real, array, first + i, some[i]);
    }
}

struct application {
    bool adjoint;
    struct rectangle x, y;
};

static void apply_block(serinv_matrix *matrix, const void *job, struct block block)
{
    const struct application *a = job;
    const struct row_range to = a->adjoint ? block.cols : block.rows,
                           from = a->adjoint ? block.rows : block.cols;
    sv_multiply(&matrix->stream,
                (struct tall_product){a->x.ld, to.count, from.count, 1, 1,
                                      rectangle_at(type_of(matrix), a->x, 0, from.start),
                                      block.tile, rectangle_at(type_of(matrix), a->y, 0, to.start),
                                      .adjoint_b = block.is_upper == a->adjoint});
}

serinv_status sv_apply_right_side(serinv_matrix *b, bool adjoint, struct rectangle x,
                                  struct rectangle y)
{
    if (b->host.source.kind == FROM_VALUES) {
        sv_apply_values(&b->host, adjoint, x, y);
        return SERINV_OK;
    }
    TRY(visit_own_blocks(b, apply_block, &(struct application){adjoint, x, y}));
    sum_over_ranks(b, y.data, y.ld * size_of(b));
    return SERINV_OK;
}

static void visit_block_terms(serinv_matrix *matrix, const void *job, struct block block)
{
    const struct term_visitor *visitor = job;
    block.tile.row_major = block.is_upper;
    for (int64_t j = 0; j < block.cols.count; j++)
        for (int64_t i = 0; i < block.rows.count; i++) {
            const double complex value =
                read_scalar(type_of(matrix), block.tile.data, entry_index(block.tile, i, j));
            if (value != 0)
                visitor->visit(visitor->job, block.rows.start + i, block.cols.start + j,
                               block.is_upper ? conj(value) : value);
        }
}

serinv_status sv_visit_terms(serinv_matrix *matrix, struct term_visitor visitor)
{
    if (matrix->host.source.kind != FROM_VALUES)
        return visit_own_blocks(matrix, visit_block_terms, &visitor);
    if (matrix->channel.rank == 0)
        sv_visit_values(&matrix->host, visitor);
    return SERINV_OK;
}
