/*
 * The quadratic solve X = G B G^H, in B's place. Forwards, B becomes (I + l)^-1 B (I + l)^-H, whose
 * blocks at k are C on the diagonal, W below it and V beside it. If B = s B^H, then V = s W^H, and
 * a diagonal block needs only one of two products that mirror each other.
 */
#include "graphs/strips.h"

#define LOWER (g->lower)
#define UPPER (g->lower + 1)
#define L PLANE_L
#define T PLANE_T

/* C = (C + s C^H) / 2 */
static void mirror(struct graph *g, int k, struct view c)
{
    emit(g, (struct operation){.op = KERNEL_MIRROR, .alpha = (int8_t)g->sign, .column = k},
         PRIORITY_NEXT, NO_TILE, NO_TILE, c);
}

void sv_quadratic_forward_column(struct graph *g, int k)
{
    const int64_t kk = diagonal_tile(g->plan, k);
    const struct view c = tile_view(g, kk, k), updates = plane_view(g, PLANE_UPPER, kk, k);
    if (g->sign) {
        mirror(g, k, updates);
        sv_strip_add(g, k, LOWER, 0, PLANE_WORKSPACE);
    }
    add(g, k, updates, 1, c);

    /* W = B_Rk - l C, then B_RR -= l B_kR + W l^H, and V = B_kR - C l^H */
    sv_strip_times_tile(g, k, -1, L, PLAIN, c, 1, LOWER);
    if (g->sign) {
        sv_add_outer(g, k, -g->sign, L, PLANE_WORKSPACE, BELOW_DIAGONAL);
        sv_add_outer(g, k, -1, LOWER, L, BELOW_DIAGONAL);
        sv_strip_add(g, k, LOWER, 1, PLANE_WORKSPACE);
        sv_add_outer(g, k, -g->sign, L, PLANE_WORKSPACE, ON_DIAGONAL);
    } else {
        sv_add_outer(g, k, -1, L, UPPER, ALL_BLOCKS);
        sv_add_outer(g, k, -1, LOWER, L, ALL_BLOCKS);
        sv_strip_times_tile(g, k, -1, L, ADJOINT, c, 1, UPPER);
    }
}

/* Z = G_RR Z g^H */
static void carry(struct graph *g, int k, struct view inverse, enum plane z)
{
    sv_strip_times_tile(g, k, 1, z, ADJOINT, inverse, 0, PLANE_WORKSPACE);
    sv_square_times_strip(g, k, 1, PLANE_G_LOWER, PLAIN, PLANE_WORKSPACE, 0, z);
}

void sv_quadratic_backward_column(struct graph *g, int k)
{
    const int64_t kk = diagonal_tile(g->plan, k);
    const struct view x_kk = tile_view(g, kk, k), inverse = plane_view(g, PLANE_L, kk, k);

    /* X_kk = g C g^H */
    multiply(g, k, PRIORITY_SOON, 1, gemm(PLAIN, inverse, PLAIN, x_kk), 0, workspace(g, kk, k));
    multiply(g, k, PRIORITY_SOON, 1, gemm(PLAIN, workspace(g, kk, k), ADJOINT, inverse), 0, x_kk);

    /* With P = g V G_RR^H: X_kk -= P t^H, and X_kR = P - t X_RR */
    if (!g->sign) {
        carry(g, k, inverse, UPPER);
        sv_subtract_inner(g, k, UPPER, T, x_kk);
        sv_square_times_strip(g, k, -1, PLANE_X_LOWER, ADJOINT, T, 1, UPPER);
    }

    /* With Q = G_RR W g^H: X_Rk = Q - X_RR t^H, and X_kk -= t X_Rk. P t^H mirrors t Q. */
    carry(g, k, inverse, LOWER);
    if (g->sign)
        sv_strip_add(g, k, LOWER, 0, PLANE_WORKSPACE);
    sv_square_times_strip(g, k, -1, PLANE_X_LOWER, PLAIN, T, 1, LOWER);
    if (g->sign)
        sv_strip_add(g, k, LOWER, 1, PLANE_WORKSPACE);
    sv_subtract_inner(g, k, T, g->sign ? PLANE_WORKSPACE : LOWER, x_kk);
    if (g->sign)
        mirror(g, k, x_kk);
}
