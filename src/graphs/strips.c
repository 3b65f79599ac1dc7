#include "graphs/strips.h"

void sv_strip_add(struct graph *g, int k, enum plane x, int beta, enum plane z)
{
    for (int64_t t = diagonal_tile(g->plan, k) + 1; t < end_tile(g->plan, k); t++)
        add(g, k, strip_view(g, x, t, k), beta, strip_view(g, z, t, k));
}

/* The next column waits for the first tile. */
static enum priority priority_of(const struct graph *g, int64_t t, int k)
{
    return t == diagonal_tile(g->plan, k) + 1 ? PRIORITY_NEXT : PRIORITY_BULK;
}

void sv_strip_times_tile(struct graph *g, int k, int alpha, enum plane x, enum adjoint op,
                         struct view s, int beta, enum plane z)
{
    for (int64_t t = diagonal_tile(g->plan, k) + 1; t < end_tile(g->plan, k); t++)
        multiply(g, k, z == PLANE_T ? PRIORITY_BULK : priority_of(g, t, k), alpha,
                 gemm(PLAIN, strip_view(g, x, t, k), op, s), beta, strip_view(g, z, t, k));
}

void sv_square_times_strip(struct graph *g, int k, int alpha, enum plane lower, enum adjoint op,
                           enum plane x, int beta, enum plane z)
{
    const struct tile *tiles = g->plan->tiles;
    const int64_t kk = diagonal_tile(g->plan, k), last = end_tile(g->plan, k) - 1;
    const int sign = lower == g->lower ? g->sign : 0;
    for (int64_t ik = last; ik > kk; ik--)
        for (int64_t jk = last; jk > kk; jk--) {
            const int i = tiles[larger(ik, jk)].row, j = tiles[smaller(ik, jk)].row;
            const bool is_upper = op ? ik > jk : ik < jk;
            const struct view m =
                plane_view(g, lower + (is_upper && !sign), find_tile(g->plan, i, j), j);
            multiply(g, k, op ? PRIORITY_BULK : priority_of(g, ik, k),
                     is_upper && sign ? alpha * sign : alpha,
                     gemm(ik == jk ? op : ik < jk, m, PLAIN, strip_view(g, x, jk, k)),
                     jk < last ? 1 : beta, strip_view(g, z, ik, k));
        }
}

void sv_subtract_inner(struct graph *g, int k, enum plane x, enum plane y, struct view s)
{
    for (int64_t t = end_tile(g->plan, k) - 1; t > diagonal_tile(g->plan, k); t--)
        subtract(g, k, priority_of(g, t, k),
                 gemm(ADJOINT, strip_view(g, x, t, k), PLAIN, strip_view(g, y, t, k)), 1, s);
}

void sv_add_outer(struct graph *g, int k, int alpha, enum plane x, enum plane y, enum blocks blocks)
{
    const struct tile *tiles = g->plan->tiles;
    const int64_t end = end_tile(g->plan, k);
    for (int64_t jk = diagonal_tile(g->plan, k) + 1; jk < end && is_updated(g, tiles[jk].row); jk++)
        for (int64_t ik = jk; ik < end; ik++) {
            const int j = tiles[jk].row;
            const int64_t ij = find_tile(g->plan, tiles[ik].row, j);
            if (blocks & (ik == jk ? ON_DIAGONAL : BELOW_DIAGONAL))
                multiply(g, k, priority_of(g, ik, k), alpha,
                         gemm(PLAIN, strip_view(g, x, ik, k), ADJOINT, strip_view(g, y, jk, k)), 1,
                         plane_view(g, ik == jk ? PLANE_UPPER : PLANE_LOWER, ij, j));
            if (blocks & ABOVE_DIAGONAL && ik > jk)
                multiply(g, k, PRIORITY_BULK, alpha,
                         gemm(PLAIN, strip_view(g, y, ik, k), ADJOINT, strip_view(g, x, jk, k)), 1,
                         plane_view(g, PLANE_UPPER, ij, j));
        }
}
