/* Analyses a pattern, each way only when the planner asks. */
#include "base/memory.h"
#include "ordering/orders.h"
#include "planner/candidate.h"

static bool adopt_given_chain(struct analysis *analysis)
{
    struct structure *s = &analysis->chain.structure;
    *s = analysis->problem->structure;
    for (int64_t row = 0; analysis->positions && row < s->size; row++)
        analysis->positions[row] = shift_to_position(s, row);
    return !s->starts || (s->starts = sv_duplicate(s->starts, s->n + 1, sizeof *s->starts));
}

bool sv_analyse_graph(struct analysis *analysis)
{
    const struct problem *problem = analysis->problem;
    const struct typical_values typical = {problem->type, problem->values, problem->shift};
    const bool done =
        analysis->reduced.order ||
        sv_reduce_graph(problem->sparse, problem->permutation,
                        is_definite(problem->method) ? NULL : &typical, &analysis->reduced);
    if (!done)
        sv_free_reduced_graph(&analysis->reduced);
    return done;
}

/* If the reduction fails here, the tree that needs it will try again. */
static bool find_chain_or_reduce(void *context, int job, int thread)
{
    (void)thread;
    struct analysis *analysis = context;
    if (job == 0)
        return analysis->problem->structure.n > 0 ? adopt_given_chain(analysis)
                                                  : sv_find_chain(analysis);
    sv_analyse_graph(analysis);
    return true;
}

bool sv_analyse_chain(const struct problem *problem, const struct resources *resources,
                      struct analysis *analysis)
{
    enum { WORTH_A_THREAD = 1 << 14 };
    *analysis =
        (struct analysis){problem, resources->threads,
                          .chain.skips_tiles = problem->sparse && !has_whole_blocks(problem) &&
                                               is_definite(problem->method),
                          .watch = {problem->interrupts, problem->user, .caller = pthread_self()}};
    if (problem->sparse &&
        !(analysis->positions = sv_allocate(problem->structure.size, sizeof *analysis->positions)))
        return false;
    const bool reduces =
        problem->sparse && problem->order != SERINV_ORDER_CHAIN && analysis->threads > 1 &&
        problem->sparse->entries > WORTH_A_THREAD &&
        sv_analysis_bytes(analysis, SERINV_ORDER_MINIMUM_DEGREE) < resources->memory;
    if (!sv_run_jobs(analysis->threads, 1 + reduces, find_chain_or_reduce, analysis))
        return false;
    analysis->chain.reach = analysis->band.reach = analysis->chain.structure.b;
    return true;
}

bool sv_analyse_band(struct analysis *analysis)
{
    if (!analysis->chain.skips_tiles)
        return true;
    const bool done = sv_narrow_band(&analysis->chain.structure, analysis->problem->sparse,
                                     analysis->positions, &analysis->band);
    analysis->chain.reach = analysis->band.reach;
    return done;
}

void sv_free_analysis(struct analysis *analysis)
{
    FREE_ALL((void *)analysis->chain.structure.starts, analysis->positions, analysis->band.offsets);
    sv_free_reduced_graph(&analysis->reduced);
}

static double edge_ends(const struct sparse_input *input)
{
    return (input->both_triangles ? 1.0 : 2.0) * input->entries;
}

/*
 * The graph is reduced once, and each order's elimination tree is a few more passes over it. Hubs
 * lie in separators, whose edges a dissection reads again and again.
 */
double sv_analysis_seconds(const struct analysis *analysis, serinv_order order, int threads,
                           bool knows_core)
{
    const struct reduced_graph *r = &analysis->reduced;
    const struct sparse_input *input = analysis->problem->sparse;
    const double nodes = knows_core ? r->core_nodes : (double)input->size,
                 ends = knows_core ? (double)r->core_ends : 2.0 * input->edges,
                 skew = knows_core ? fmin(r->skew, 16) : 1;
    /* Before the core is known, many of the edges may be those of twins. */
    return 1e-4 + 4e-7 * nodes + (knows_core ? 1e-8 : 3e-8) * ends +
           (order == SERINV_ORDER_DISSECTION
                ? sv_dissection_seconds(nodes, ends, threads) * skew
                : sv_minimum_degree_seconds(nodes, knows_core ? ends : ends / 4));
}

double sv_analysis_bytes(const struct analysis *analysis, serinv_order order)
{
    const double nodes = analysis->problem->sparse->size,
                 ends = edge_ends(analysis->problem->sparse);
    return 64 * nodes + 8 * ends +
           (order == SERINV_ORDER_DISSECTION ? sv_dissection_bytes(nodes, ends)
            : order == SERINV_ORDER_GIVEN    ? 0
                                             : sv_minimum_degree_bytes(nodes, ends));
}

bool sv_analyse_tree(struct analysis *analysis, serinv_order order, struct forest *forest)
{
    const struct reduced_graph *r = &analysis->reduced;
    *forest = (struct forest){0};
    if (!sv_analyse_graph(analysis))
        return false;
    int *nodes = sv_duplicate(r->order, r->graph.nodes, sizeof *nodes);
    if (!nodes)
        return false;
    const struct ordering core = {&r->graph, r->core_weights, NULL, &analysis->watch,
                                  nodes + r->first_core};
    const bool done = (r->core_nodes == 0 ||
                       (order == SERINV_ORDER_DISSECTION ? sv_dissect(&core, analysis->threads)
                                                         : sv_minimum_degree(&core, NULL))) &&
                      sv_postpone_followers(r, nodes) && sv_find_supernodes(r, nodes, forest) &&
                      sv_amalgamate(forest);
    sv_free(nodes);
    return done;
}
