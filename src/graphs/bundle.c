/* A bundle is one task, in which the worker runs the same graph on its columns and fronts. */
#include <string.h>

#include "graphs/vocabulary.h"
#include "runtime/runtime.h"

static void do_column(struct graph *g, const struct sweep *sweep, int k)
{
    sweep->column(g, k);
    if (sweep->report)
        sweep->report(g, k);
}

static bool has_boundary(const struct front *front)
{
    return front->first_border < front->end_border;
}

/* A boundary on the stack starts from zero when it is first added to. */
static void clear_boundary(struct graph *g, const struct sweep *sweep, const struct front *front)
{
    const int c = front->first_border;
    if (!has_boundary(front) || !is_stacked(g->plan, c))
        return;
    if (sweep->tiles == TILES_FACTORED)
        zero(g, front->first_column, tile_view(g, diagonal_tile(g->plan, c), c));
    if (sweep->has_vectors)
        zero(g, front->first_column, column_vectors(g, c, g->plan->columns[c].size));
}

/* Each front but the last has one column, and joins a parent inside the bundle. */
static void walk_forward(struct graph *g, const struct sweep *sweep, const struct run *run)
{
    const struct plan *plan = g->plan;
    for (int k = run->first; k < run->end; k++) {
        const int f = plan->columns[k].front;
        const struct front *front = &plan->fronts[f];
        const bool is_inner = f != run->front && sweep->join;
        if (is_inner && (k == run->first || front[-1].parent != f))
            clear_boundary(g, sweep, front);
        do_column(g, sweep, k);
        if (is_inner && front->opens_parent)
            clear_boundary(g, sweep, &plan->fronts[front->parent]);
        if (is_inner && has_boundary(front))
            sweep->join(g, front->first_border);
    }
}

static void walk_backward(struct graph *g, const struct sweep *sweep, const struct run *run)
{
    for (int k = run->end - 1; k >= run->first; k--) {
        const struct front *front = front_of(g->plan, k);
        if (g->plan->columns[k].front != run->front && has_boundary(front))
            sweep->join(g, front->first_border);
        do_column(g, sweep, k);
    }
}

/* On the worker. Of the graph that is still submitting, it reads only what never changes. */
static void run_errand(const struct errand *errand, struct sink *sink)
{
    const struct graph *origin = errand->graph;
    const struct sweep *sweep = errand->sweep;
    const struct plan *plan = origin->plan;
    struct graph g = {.plan = plan,
                      .policy = origin->policy,
                      .sink = sink,
                      .data = origin->data,
                      .sign = origin->sign,
                      .perturbs = origin->perturbs,
                      .vector_data = origin->vector_data,
                      .limit = errand->limit};
    memcpy(g.planes, origin->planes, sizeof g.planes);
    const int at_once = plan->stacked_rows > 0 ? STACKED_VECTORS : VECTOR_PANEL;
    do {
        g.vectors = (int)smaller(errand->vectors - g.first_vector, at_once);
        (sweep->backward ? walk_backward : walk_forward)(&g, sweep, &plan->runs[errand->run]);
        g.first_vector += g.vectors;
    } while (g.first_vector < errand->vectors);
}

static void take_along(struct errand *errand, struct datum *datum, bool writes)
{
    errand->data[errand->count] = datum;
    errand->writes[errand->count++] = writes;
}

struct tally {
    struct sink sink;
    serinv_type type;
    const struct kernel_rate *rates;
    struct toll toll;
};

static void charge(struct sink *sink, int rank, const struct formula *formula, enum urgency urgency,
                   const struct view *operands)
{
    (void)rank, (void)urgency, (void)operands;
    struct tally *tally = (struct tally *)sink;
    tally->toll.flops += formula_flops(tally->type, formula);
    tally->toll.seconds += formula_seconds(tally->rates, formula);
}

/* The plan knows the tolls of the Hermitian sweeps. The many general ones are counted here. */
static struct toll toll_of(const struct graph *g, const struct sweep *sweep,
                           const struct errand *errand)
{
    const serinv_type type = g->plan->type;
    if (g->stream.is_awaited && g->stream.scratch) /* probes that no scheduler sees */
        return (struct toll){0};
    if (g->plan->layout.is_general) {
        struct tally tally = {{.emit = charge},
                              type,
                              sv_runtime()->rates.kernels[g->stream.cpu_kernels][type],
                              {0, 0}};
        run_errand(errand, &tally.sink);
        return tally.toll;
    }
    const struct toll toll = g->plan->runs[errand->run].tolls[sweep->labour];
    const double times = sweep->tiles == TILES_UNUSED ? 0
                         : sweep->tiles == TILES_READ ? g->vectors
                                                      : 1;
    return (struct toll){times * toll.flops, times * toll.seconds};
}

static void take_planes(struct graph *g, struct errand *errand, const struct run *run,
                        unsigned planes, unsigned changes)
{
    for (int plane = 0; plane < PLANES_IN_USE; plane++)
        if (planes >> plane & 1) {
            sv_materialise(&g->stream, &g->planes[plane][run->first_parcel]);
            take_along(errand, &g->planes[plane][run->first_parcel], changes >> plane & 1);
        }
}

static void submit_bundle(struct graph *g, const struct sweep *sweep, const struct run *run)
{
    const struct plan *plan = g->plan;
    struct errand errand = {.walk = run_errand,
                            .graph = g,
                            .sweep = sweep,
                            .run = (int)(run - plan->runs),
                            .limit = g->limit,
                            .vectors = sweep->has_vectors ? g->vectors : 0};
    errand.toll = toll_of(g, sweep, &errand);
    const bool is_general = plan->layout.is_general;
    const unsigned planes = is_general ? sweep->changes | sweep->reads : 1 << PLANE_LOWER,
                   changes = is_general                   ? sweep->changes
                             : sweep->tiles == TILES_READ ? 0
                                                          : planes;
    take_planes(g, &errand, run, planes, changes);
    if (sweep->has_vectors)
        take_along(&errand, &g->vector_data[errand.run], true);
    for (int i = 0; i < run->reached; i++) {
        const struct run *other = &plan->runs[run->reach[i]];
        if ((sweep->tiles == TILES_FACTORED || sweep->tiles == TILES_INVERTED) &&
            other->step < g->limit)
            take_planes(g, &errand, other, planes & ~FACTOR_PLANES, sweep->backward ? 0 : changes);
        if (sweep->has_vectors)
            take_along(&errand, &g->vector_data[run->reach[i]], !sweep->backward);
    }
    sv_emit_errand(&g->stream, &errand);
}

void sv_work_through(struct graph *g, const struct sweep *sweep, const struct run *run)
{
    if (run->is_packed) {
        submit_bundle(g, sweep, run);
    } else if (g->stand_in) {
        g->stand_in(g, sweep, run->first);
        if (sweep->report)
            sweep->report(g, run->first);
    } else {
        do_column(g, sweep, run->first);
    }
}
