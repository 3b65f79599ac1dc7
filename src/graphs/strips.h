/* The vocabulary of general matrices, whose blocks lie in two planes. */
#ifndef SERINV_GRAPHS_STRIPS_H
#define SERINV_GRAPHS_STRIPS_H

#include "graphs/vocabulary.h"

static inline struct product gemm(enum adjoint op_a, struct view a, enum adjoint op_b,
                                  struct view b)
{
    return (struct product){KERNEL_GEMM, op_a, a, op_b, b};
}

static inline struct view strip_view(struct graph *g, enum plane x, int64_t t, int k)
{
    return x == PLANE_WORKSPACE ? workspace(g, t, k) : plane_view(g, x, t, k);
}

/* A strip is a plane's tiles below column k's diagonal tile, as one tall matrix in the rows R. */

/* Z = beta Z + X */
void sv_strip_add(struct graph *g, int k, enum plane x, int beta, enum plane z);

/* Z = beta Z + alpha X op(S), for a diagonal tile S */
void sv_strip_times_tile(struct graph *g, int k, int alpha, enum plane x, enum adjoint op,
                         struct view s, int beta, enum plane z);

/* Z = beta Z + alpha op(M_RR) X, for the M in two planes from `lower` on */
void sv_square_times_strip(struct graph *g, int k, int alpha, enum plane lower, enum adjoint op,
                           enum plane x, int beta, enum plane z);

/* S -= X^H Y */
void sv_subtract_inner(struct graph *g, int k, enum plane x, enum plane y, struct view s);

/* Which blocks of the graph's own M_RR an update goes to. */
enum blocks { BELOW_DIAGONAL = 1, ON_DIAGONAL = 2, ABOVE_DIAGONAL = 4, ALL_BLOCKS = 7 };

/* M_RR += alpha X Y^H */
void sv_add_outer(struct graph *g, int k, int alpha, enum plane x, enum plane y,
                  enum blocks blocks);

#endif
