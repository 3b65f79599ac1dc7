/* Substitution with a Cholesky factor, for solves and samples. */
#include "graphs/vocabulary.h"

void sv_substitute(struct graph *g, int k, enum adjoint op, struct view l, struct view x,
                   struct view y)
{
    const struct product product = {KERNEL_GEMM, op, l, PLAIN, x};
    if (l.datum->owner == y.datum->owner) {
        subtract(g, k, PRIORITY_SOON, product, 1, y);
        return;
    }
    struct datum datum;
    const struct view part = temporary(&datum, l.datum->owner, y);
    subtract(g, k, PRIORITY_SOON, product, 0, part);
    add(g, k, part, 1, y);
    drop(g, &datum);
}

/* y_k = L_kk^-1 y_k, then y_i -= L_ik y_k */
void sv_forward_column(struct graph *g, int k)
{
    if (sv_fuse_with_vectors(g, KERNEL_FORWARD, k))
        return;
    const int64_t kk = diagonal_tile(g->plan, k);
    const struct view y_k = vectors_beside(g, kk);
    trsm(g, k, LEFT, PLAIN, tile_view(g, kk, k), y_k);
    for (int64_t ik = kk + 1; ik < end_tile(g->plan, k); ik++)
        sv_substitute(g, k, PLAIN, tile_view(g, ik, k), y_k, vectors_beside(g, ik));
}

/* x_k = L_kk^-H (y_k - sum_i L_ik^H x_i) */
void sv_backward_column(struct graph *g, int k)
{
    if (sv_fuse_with_vectors(g, KERNEL_BACKWARD, k))
        return;
    const int64_t kk = diagonal_tile(g->plan, k);
    const struct view x_k = vectors_beside(g, kk);
    for (int64_t ik = end_tile(g->plan, k) - 1; ik > kk; ik--)
        sv_substitute(g, k, ADJOINT, tile_view(g, ik, k), vectors_beside(g, ik), x_k);
    trsm(g, k, LEFT, ADJOINT, tile_view(g, kk, k), x_k);
}
