/*
 * The block LU factorization A = (I + l) g^-1 (I + t) of a general matrix, its selected inverse G,
 * and its solves. With R for the rows below block k, the upper plane holds A_kR^H, and T = t^H. The
 * diagonal tiles of L are the inverses g.
 */
#include "graphs/strips.h"

void sv_lu_factor_column(struct graph *g, int k)
{
    const int64_t kk = diagonal_tile(g->plan, k);
    const struct view a_kk = tile_view(g, kk, k), updates = plane_view(g, PLANE_UPPER, kk, k),
                      inverse = plane_view(g, PLANE_L, kk, k);

    /* g = (A_kk + updates)^-1 */
    add(g, k, a_kk, 0, inverse);
    add(g, k, updates, 1, inverse);
    triangle(g, k, KERNEL_GETRI, inverse);

    /* l = A_Rk g, then A_RR -= l A_kR, and t = g A_kR */
    sv_strip_times_tile(g, k, 1, PLANE_LOWER, PLAIN, inverse, 0, PLANE_L);
    sv_add_outer(g, k, -1, PLANE_L, PLANE_UPPER, ALL_BLOCKS);
    sv_strip_times_tile(g, k, 1, PLANE_UPPER, ADJOINT, inverse, 0, PLANE_T);
}

void sv_lu_invert_column(struct graph *g, int k)
{
    const int64_t kk = diagonal_tile(g->plan, k);

    /* G_Rk = -G_RR l, and G_kR = -t G_RR */
    sv_square_times_strip(g, k, -1, PLANE_X_LOWER, PLAIN, PLANE_L, 0, PLANE_X_LOWER);
    sv_square_times_strip(g, k, -1, PLANE_X_LOWER, ADJOINT, PLANE_T, 0, PLANE_X_UPPER);

    /* G_kk = g - t G_Rk */
    add(g, k, plane_view(g, PLANE_L, kk, k), 0, tile_view(g, kk, k));
    sv_subtract_inner(g, k, PLANE_T, PLANE_X_LOWER, tile_view(g, kk, k));
}

/* ---- Solves. For A^-H, l and t^H change places ---- */

/* y_i -= l_ik y_k */
static void eliminate(struct graph *g, int k, enum adjoint op)
{
    const int64_t kk = diagonal_tile(g->plan, k);
    for (int64_t ik = kk + 1; ik < end_tile(g->plan, k); ik++)
        sv_substitute(g, k, PLAIN, plane_view(g, op ? PLANE_T : PLANE_L, ik, k),
                      vectors_beside(g, kk), vectors_beside(g, ik));
}

/* y_k = op(g) y_k, by way of a copy. A bundle has that on its stack. */
static void multiply_by_inverse(struct graph *g, int k, enum adjoint op)
{
    const int64_t kk = diagonal_tile(g->plan, k);
    const struct view y_k = vectors_beside(g, kk);
    struct datum datum;
    const struct view copy = temporary(&datum, y_k.datum->owner, y_k);
    add(g, k, y_k, 0, copy);
    multiply(g, k, PRIORITY_SOON, 1, gemm(op, plane_view(g, PLANE_L, kk, k), PLAIN, copy), 0, y_k);
    if (!run_of(g->plan, k)->is_packed)
        drop(g, &datum);
}

/* x_k = g y_k - sum_i t_ki x_i */
void sv_lu_backward_column(struct graph *g, int k)
{
    const enum adjoint op = g->sweep->adjoint;
    const int64_t kk = diagonal_tile(g->plan, k);
    multiply_by_inverse(g, k, op);
    for (int64_t ik = end_tile(g->plan, k) - 1; ik > kk; ik--)
        sv_substitute(g, k, ADJOINT, plane_view(g, op ? PLANE_L : PLANE_T, ik, k),
                      vectors_beside(g, ik), vectors_beside(g, kk));
}

void sv_lu_forward_column(struct graph *g, int k)
{
    eliminate(g, k, g->sweep->adjoint);
}

/* ---- For the review ---- */

/* Fails if A_kk and its updates cancel down to rounding errors, of which g is then the inverse. */
static void review_column(struct graph *g, int k)
{
    const int64_t kk = diagonal_tile(g->plan, k);
    const struct view inverse = plane_view(g, PLANE_L, kk, k);
    for (enum plane plane = PLANE_LOWER; plane <= PLANE_UPPER; plane++)
        read_on_host(g, inverse.datum->owner, HOST_TEST_BLOCK, k, kk, plane_view(g, plane, kk, k),
                     inverse);
}

const struct sweep sv_review_blocks = {review_column, .reads = VALUES | FACTORS};

/* Gives g (I + l)^-1 y and (I + t)^-H u, whose product is u^H A^-1 y, with no backward sweep. */
static void sketch_column(struct graph *g, int k)
{
    struct graph part = *g;
    part.vectors = WEIGHTINGS;
    eliminate(&part, k, PLAIN);
    multiply_by_inverse(&part, k, PLAIN);
    part.first_vector += WEIGHTINGS;
    part.vectors = g->vectors - WEIGHTINGS;
    eliminate(&part, k, ADJOINT);
}

const struct sweep sv_sketch_solve = {sketch_column, sv_assemble_vectors, .reads = FACTORS,
                                      .changes = VECTORS | WORKSPACE};
