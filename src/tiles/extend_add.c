/* The extend-add of a CB through its relative indices, and the reverse, a gather. */
#include <string.h>

#include "tiles/host_data.h"

#define SPECIALISED static inline __attribute__((always_inline))

/* What to do to one scalar, of `parts` reals. */
struct move {
    bool gathers, is_single;
    int parts;
};

SPECIALISED void move_scalar(struct move move, void *piece, int64_t i, void *whole, int64_t place)
{
    const int64_t bytes = move.parts * (move.is_single ? 4LL : 8);
    if (move.gathers) {
        memcpy((char *)piece + i * bytes, (char *)whole + place * bytes, bytes);
        return;
    }
    for (int part = 0; part < move.parts; part++)
        if (move.is_single)
            ((float *)whole)[place * move.parts + part] += ((float *)piece)[i * move.parts + part];
        else
            ((double *)whole)[place * move.parts + part] +=
                ((double *)piece)[i * move.parts + part];
}

/* The indices rise, so the lower triangle of a diagonal piece goes to a lower triangle. */
SPECIALISED void move_piece(struct move move, const struct plan *plan, const struct host_call *call)
{
    const struct operation *f = call->operation;
    const struct rectangle piece = move.gathers ? call->c : call->a,
                           whole = move.gathers ? call->a : call->c;
    const struct row_map *down = &plan->maps[f->maps[0]];
    const uint16_t *rows = plan->relative_indices + down->first_index,
                   *cols = f->maps[1] < 0
                               ? NULL
                               : plan->relative_indices + plan->maps[f->maps[1]].first_index;
    const int height = down->rows;
    for (int j = 0; j < f->n; j++) {
        void *from = scalar_at(plan->type, piece.data, j * piece.ld),
             *to = scalar_at(plan->type, whole.data, (cols ? cols[j] : j) * whole.ld);
#pragma GCC unroll 4
        for (int i = rows == cols ? j : 0; i < height; i++)
            move_scalar(move, from, i, to, rows[i]);
    }
}

SPECIALISED void move_any_type(bool gathers, const struct plan *plan, const struct host_call *call)
{
    if (plan->type == SERINV_DOUBLE)
        move_piece((struct move){gathers, false, 1}, plan, call);
    else if (plan->type == SERINV_FLOAT)
        move_piece((struct move){gathers, true, 1}, plan, call);
    else if (plan->type == SERINV_COMPLEX_DOUBLE)
        move_piece((struct move){gathers, false, 2}, plan, call);
    else
        move_piece((struct move){gathers, true, 2}, plan, call);
}

void sv_move_piece(struct host_data *host, const struct host_call *call)
{
    if (call->operation->beta)
        move_any_type(false, host->plan, call);
    else
        move_any_type(true, host->plan, call);
}
