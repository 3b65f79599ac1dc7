/*
 * The block LU factorization of a general matrix, and its selected inverse G. With R for the rows
 * below block k, the upper plane holds A_kR^H, and so does T = t^H.
 */
#include "graphs/strips.h"

static void factor_column(struct graph *g, int k)
{
    const int64_t kk = diagonal_tile(g->plan, k);
    const struct view a_kk = tile_view(g, kk, k), updates = plane_view(g, PLANE_UPPER, kk, k),
                      inverse = plane_view(g, PLANE_L, kk, k);

    /* g = (A_kk + updates)^-1 */
    add(g, k, a_kk, 0, inverse);
    add(g, k, updates, 1, inverse);
    triangle(g, k, KERNEL_GETRI, inverse);

    /* l = A_Rk g, then A_RR -= l A_kR, and t = g A_kR */
    sv_strip_times_tile(g, k, 1, strip_of(PLANE_LOWER), PLAIN, inverse, 0, strip_of(PLANE_L));
    sv_add_outer(g, k, -1, strip_of(PLANE_L), strip_of(PLANE_UPPER), ALL_BLOCKS);
    sv_strip_times_tile(g, k, 1, strip_of(PLANE_UPPER), ADJOINT, inverse, 0, strip_of(PLANE_T));
}

/* Fails if g is the inverse of what rounding has left of A_kk and its updates. */
static void review_column(struct graph *g, int k)
{
    const int64_t kk = diagonal_tile(g->plan, k);
    const struct view inverse = plane_view(g, PLANE_L, kk, k);
    for (enum plane plane = PLANE_LOWER; plane <= PLANE_UPPER; plane++)
        consume(g, inverse.datum->owner, HOST_REVIEW, k, kk, plane_view(g, plane, kk, k), inverse);
}

static void invert_column(struct graph *g, int k)
{
    const int64_t kk = diagonal_tile(g->plan, k);

    /* G_Rk = -G_RR l, and G_kR = -t G_RR */
    sv_square_times_strip(g, k, -1, PLANE_LOWER, PLAIN, strip_of(PLANE_L), 0,
                          strip_of(PLANE_LOWER));
    sv_square_times_strip(g, k, -1, PLANE_LOWER, ADJOINT, strip_of(PLANE_T), 0,
                          strip_of(PLANE_UPPER));

    /* G_kk = g - t G_Rk */
    add(g, k, plane_view(g, PLANE_L, kk, k), 0, tile_view(g, kk, k));
    sv_subtract_inner(g, k, strip_of(PLANE_T), strip_of(PLANE_LOWER), tile_view(g, kk, k));
}

#define FACTORIZATION                                                                              \
    .phase = PHASE_FACTOR, .tiles = TILES_FACTORED, .transfer = TRANSFER_ONCE,                     \
    .column = factor_column, .join = sv_add_to_parent, .changes = OWN_PLANES | FACTOR_PLANES

const struct sweep sv_general_factor_sweep = {FACTORIZATION};
const struct sweep sv_reviewed_factor_sweep = {FACTORIZATION, .report = review_column};

const struct sweep sv_general_invert_sweep = {.phase = PHASE_INVERT,
                                              .backward = true,
                                              .tiles = TILES_INVERTED,
                                              .transfer = TRANSFER_ONCE,
                                              .column = invert_column,
                                              .join = sv_copy_from_parent,
                                              .changes = OWN_PLANES,
                                              .reads = FACTOR_PLANES};
