/* Writes a general matrix's tile wherever the caller wants it: blocks, entries or the diagonal. */
#include "plan/pattern.h"
#include "tiles/host_data.h"

static void deliver_entries(const struct contents *contents, const struct host_call *call)
{
    const struct plan *plan = contents->plan;
    const struct formula *f = call->formula;
    const struct entry *end = entries_of(plan->pattern, call->tile + 1);
    for (const struct entry *e = entries_of(plan->pattern, call->tile); e < end; e++) {
        const int64_t index = general_index(e, call->a, f->tile == 0, f->adjoint_a);
        if (index < 0)
            continue;
        const double complex x = read_scalar(plan->type, call->a.data, index);
        write_scalar(plan->type, contents->destination.values, e->code / ENTRY_FLAGS,
                     f->adjoint_a ? f->alpha * conj(x) : x);
    }
}

void sv_deliver_tile(struct contents *contents, const struct host_call *call)
{
    const struct plan *plan = contents->plan;
    const struct formula *f = call->formula;
    const struct destination *to = &contents->destination;
    const int64_t row = plan->columns[plan->tiles[call->tile].row].position,
                  col = plan->columns[call->column].position;
    const bool is_mirrored = f->adjoint_a;
    const struct rectangle block =
        sv_general_block(plan->type, &plan->structure, &to->blocks, contents->arrays.offsets,
                         is_mirrored ? col : row, is_mirrored ? row : col);
    const int rows = is_mirrored ? f->n : f->m, cols = is_mirrored ? f->m : f->n;
    if (block.data)
        sv_copy_rectangle(plan->type, rows, cols, call->a, is_mirrored, block);
    if (block.data && f->alpha < 0)
        sv_negate_rectangle(plan->type, rows, cols, block);
    if (to->values)
        deliver_entries(contents, call);
    for (int j = 0; to->diagonal && f->tile == 0 && j < cols; j++)
        write_scalar(plan->type, to->diagonal, row_at(plan, col + j),
                     read_scalar(plan->type, call->a.data, entry_index(call->a, j, j)));
}
