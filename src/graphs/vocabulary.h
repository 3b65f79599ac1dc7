/* The vocabulary of the graphs: tiles as operands, and one function for each operation. */
#ifndef SERINV_GRAPHS_VOCABULARY_H
#define SERINV_GRAPHS_VOCABULARY_H

#include "graphs/graph.h"

#define NO_TILE ((struct view){0})

/* Tile t, which is in column k. */
static inline struct view tile_view(const struct graph *g, int64_t t, int k)
{
    const struct tile *tile = &g->plan->tiles[t];
    return (struct view){&g->data[tile->parcel], tile->offset, tile->rows, g->plan->columns[k].size,
                         tile->ld};
}

static inline struct view plane_view(const struct graph *g, enum plane plane, int64_t t, int k)
{
    struct view view = tile_view(g, t, k);
    view.datum = &g->planes[plane][g->plan->tiles[t].parcel];
    return view;
}

/* The leading rows x cols of tile (i, j). */
static inline struct view tile_at(const struct graph *g, int i, int j, int rows, int cols)
{
    struct view view = tile_view(g, find_tile(g->plan, i, j), j);
    view.rows = rows;
    view.cols = cols;
    return view;
}

static inline struct view part_of(struct view view, int row, int col, int rows, int cols)
{
    return (struct view){view.datum, view.offset + row + col * view.ld, rows, cols, view.ld};
}

static inline struct view whole(struct datum *datum)
{
    return (struct view){datum, 0, datum->scalars, 1, datum->scalars};
}

/* Workspace shaped and owned like tile t of column k. A bundle has it on the stack. */
static inline struct view workspace(struct graph *g, int64_t t, int k)
{
    const int64_t kk = diagonal_tile(g->plan, k);
    struct view view = tile_view(g, t, k);
    if (run_of(g->plan, k)->is_packed) {
        view.datum = &g->data[STACK_PARCEL];
        view.offset += (int)g->plan->stacked_scalars - g->plan->tiles[kk].offset;
        return view;
    }
    struct datum *own = &g->workspace[t - kk];
    own->owner = view.datum->owner;
    own->scalars = view.datum->scalars;
    own->fit = FIT_LOOSE;
    own->height = view.datum->height;
    view.datum = own;
    return view;
}

/* The vectors' rows in a run. They live with the run's first diagonal tile. */
static inline struct view run_vectors(const struct graph *g, int run)
{
    const int rows = g->plan->runs[run].rows;
    return (struct view){&g->vector_data[run], g->first_vector * rows, rows, g->vectors, rows};
}

/* The first `rows` of those in a column. */
static inline struct view column_vectors(const struct graph *g, int k, int rows)
{
    const struct plan *plan = g->plan;
    const struct view stack = {&g->data[STACK_PARCEL], (int)plan->stacked_scalars, 0, 0,
                               plan->stacked_rows};
    return part_of(is_stacked(plan, k) ? stack : run_vectors(g, plan->columns[k].run),
                   plan->columns[k].offset, 0, rows, g->vectors);
}

/* A segment that is recomputed leaves alone the columns after it, which have had its updates. */
static inline bool is_updated(const struct graph *g, int j)
{
    return run_of(g->plan, j)->step < g->limit;
}

static inline void emit(struct graph *g, struct formula formula, enum urgency urgency,
                        struct view a, struct view b, struct view c)
{
    formula.m = c.rows;
    formula.n = c.cols;
    g->sink->emit(g->sink, c.datum->owner, &formula, urgency, (struct view[]){a, b, c});
    if (g->perturbs && formula.op < KERNEL_OP_COUNT)
        sv_perturb(g, formula.column, c);
}

/* In these, k is the column being eliminated and C is the last argument. */

/* C = chol(C), C^-1 or C^H C */
static inline void triangle(struct graph *g, int k, enum kernel_op op, struct view c)
{
    emit(g, (struct formula){.op = op, .column = k}, URGENCY_CRITICAL, NO_TILE, NO_TILE, c);
}

enum side { RIGHT, LEFT };
enum adjoint { PLAIN, ADJOINT };

/* C = C op(L)^-1 or op(L)^-1 C */
static inline void trsm(struct graph *g, int k, enum side side, enum adjoint op, struct view l,
                        struct view c)
{
    emit(g, (struct formula){.op = KERNEL_TRSM, .left = side, .adjoint_a = op, .column = k},
         URGENCY_NEXT, l, NO_TILE, c);
}

/* C = A W */
static inline void trmm(struct graph *g, int k, struct view a, struct view w, struct view c)
{
    emit(g, (struct formula){.op = KERNEL_TRMM, .column = k}, URGENCY_SOON, a, w, c);
}

/* op(A) op(B), as a GEMM, HERK (no B), HEMM or HER2K */
struct product {
    enum kernel_op op;
    enum adjoint op_a;
    struct view a;
    enum adjoint op_b;
    struct view b;
};

/* C = beta C + alpha product */
static inline void multiply(struct graph *g, int k, enum urgency urgency, int alpha,
                            struct product x, int beta, struct view c)
{
    emit(g,
         (struct formula){.op = x.op,
                          .adjoint_a = x.op_a,
                          .adjoint_b = x.op_b,
                          .alpha = (int8_t)alpha,
                          .beta = (int8_t)beta,
                          .k = x.op_a ? x.a.rows : x.a.cols,
                          .column = k},
         urgency, x.a, x.b, c);
}

static inline void subtract(struct graph *g, int k, enum urgency urgency, struct product x,
                            int beta, struct view c)
{
    multiply(g, k, urgency, -1, x, beta, c);
}

/* C = beta C + A */
static inline void add(struct graph *g, int k, struct view a, int beta, struct view c)
{
    emit(g, (struct formula){.op = KERNEL_ADD, .beta = (int8_t)beta, .column = k}, URGENCY_NEXT, a,
         NO_TILE, c);
}

static inline void zero(struct graph *g, int k, struct view c)
{
    emit(g, (struct formula){.op = KERNEL_ZERO, .column = k}, URGENCY_SOON, NO_TILE, NO_TILE, c);
}

/* Writes C on the host: tile t of column k, or the vectors of k's run. */
static inline void produce(struct graph *g, int op, int k, int64_t t, struct view c)
{
    emit(g, (struct formula){.op = op, .column = k, .tile = (int)(t - diagonal_tile(g->plan, k))},
         URGENCY_SOON, NO_TILE, NO_TILE, c);
}

/* Reads them, on the host of `rank`. */
static inline void consume(struct graph *g, int rank, int op, int k, int64_t t, struct view a,
                           struct view b)
{
    const struct formula formula = {.op = op,
                                    .m = op == HOST_EXTRACT ? 1 : a.rows,
                                    .n = a.cols,
                                    .column = k,
                                    .tile = (int)(t - diagonal_tile(g->plan, k))};
    g->sink->emit(g->sink, rank, &formula, URGENCY_SOON, (struct view[]){a, b, NO_TILE});
}

/* A tile of its own for a passing value, in `datum`; drop it after use. */
static inline struct view temporary(struct datum *datum, int owner, struct view like)
{
    *datum = (struct datum){.scalars = like.rows * like.cols,
                            .owner = owner,
                            .fit = FIT_LOOSE,
                            .is_vector = like.datum->is_vector};
    return (struct view){datum, 0, like.rows, like.cols, like.rows};
}

#endif
