/* The vocabulary of general matrices, whose blocks lie in two planes. */
#ifndef SERINV_GRAPHS_STRIPS_H
#define SERINV_GRAPHS_STRIPS_H

#include "graphs/vocabulary.h"

static inline struct product gemm(enum adjoint op_a, struct view a, enum adjoint op_b,
                                  struct view b)
{
    return (struct product){KERNEL_GEMM, op_a, a, op_b, b};
}

/* The tiles below column k's diagonal tile, as one tall matrix. */
struct strip {
    bool is_workspace;
    enum plane plane; /* otherwise */
};

static inline struct strip strip_of(enum plane plane)
{
    return (struct strip){false, plane};
}

#define WORK_STRIP ((struct strip){.is_workspace = true})

static inline struct view strip_view(struct graph *g, struct strip x, int64_t t, int k)
{
    return x.is_workspace ? workspace(g, t, k) : plane_view(g, x.plane, t, k);
}

/* In these, R stands for the rows of column k's strips. */

/* Z = beta Z + X */
void sv_strip_add(struct graph *g, int k, struct strip x, int beta, struct strip z);

/* Z = beta Z + alpha X op(S), for a diagonal tile S */
void sv_strip_times_tile(struct graph *g, int k, int alpha, struct strip x, enum adjoint op,
                         struct view s, int beta, struct strip z);

/* Z = beta Z + alpha op(M_RR) X, for the M in two planes from `lower` on */
void sv_square_times_strip(struct graph *g, int k, int alpha, enum plane lower, enum adjoint op,
                           struct strip x, int beta, struct strip z);

/* S -= X^H Y */
void sv_subtract_inner(struct graph *g, int k, struct strip x, struct strip y, struct view s);

/* Which blocks of the graph's own M_RR an update goes to. */
enum blocks { BELOW_DIAGONAL = 1, ON_DIAGONAL = 2, ABOVE_DIAGONAL = 4, ALL_BLOCKS = 7 };

/* M_RR += alpha X Y^H */
void sv_add_outer(struct graph *g, int k, int alpha, struct strip x, struct strip y,
                  enum blocks blocks);

#endif
