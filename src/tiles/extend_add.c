/* The extend-add of a CB through its relative indices, and the reverse, a gather. */

#include "tiles/host_data.h"

/* The indices rise, so the lower triangle of a diagonal piece goes to a lower triangle. */
SPECIALISED void move_piece(serinv_type type, bool gathers, const struct plan *plan,
                            const struct host_call *call)
{
    const struct operation *f = call->operation;
    const struct rectangle piece = gathers ? call->c : call->a, whole = gathers ? call->a : call->c;
    const struct row_map *down = &plan->maps[f->maps[0]];
    const uint16_t *rows = plan->relative_indices + down->first_index,
                   *cols = f->maps[1] < 0
                               ? NULL
                               : plan->relative_indices + plan->maps[f->maps[1]].first_index;
    const int height = down->rows;
    for (int j = 0; j < f->n; j++) {
        void *from = scalar_at(type, piece.data, j * piece.ld),
             *to = scalar_at(type, whole.data, (cols ? cols[j] : j) * whole.ld);
#pragma GCC unroll 4
        for (int i = rows == cols ? j : 0; i < height; i++)
            if (gathers)
                write_scalar(type, from, i, read_scalar(type, to, rows[i]));
            else
                add_to_scalar(type, to, rows[i], read_scalar(type, from, i));
    }
}

void sv_move_piece(struct host_data *host, const struct host_call *call)
{
    if (call->operation->beta)
        WITH_TYPE(move_piece, host->plan->type, false, host->plan, call);
    else
        WITH_TYPE(move_piece, host->plan->type, true, host->plan, call);
}
