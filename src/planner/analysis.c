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

bool sv_analyse_chain(const struct problem *problem, struct analysis *analysis)
{
    *analysis = (struct analysis){
        .problem = problem, .chain.skips_tiles = problem->sparse && !has_whole_blocks(problem)};
    if (problem->sparse &&
        !(analysis->positions = sv_allocate(problem->structure.size, sizeof *analysis->positions)))
        return false;
    if (!(problem->structure.n > 0 ? adopt_given_chain(analysis) : sv_find_chain(analysis)))
        return false;
    const struct structure *s = &analysis->chain.structure;
    analysis->band.reach = s->b;
    const bool may_run =
        problem->order == SERINV_ORDER_FASTEST || problem->order == SERINV_ORDER_CHAIN;
    if (analysis->chain.skips_tiles && may_run &&
        !sv_narrow_band(s, problem->sparse, analysis->positions, &analysis->band))
        return false;
    analysis->chain.reach = analysis->band.reach;
    return true;
}

void sv_free_analysis(struct analysis *analysis)
{
    FREE_ALL((void *)analysis->chain.structure.starts, analysis->positions, analysis->band.offsets,
             analysis->node_of);
    sv_free_adjacency(&analysis->adjacency);
}

static double edge_ends(const struct sparse_input *input)
{
    return (input->both_triangles ? 1.0 : 2.0) * input->entries;
}

/* The graphs and the elimination tree are found in a few passes over the pattern. */
double sv_analysis_seconds(const struct analysis *analysis, serinv_order order, int threads)
{
    const double nodes = analysis->problem->sparse->size,
                 ends = edge_ends(analysis->problem->sparse);
    return 1e-4 + 3e-7 * nodes + 3e-8 * ends +
           (order == SERINV_ORDER_DISSECTION ? sv_dissection_seconds(nodes, ends, threads)
                                             : sv_minimum_degree_seconds(nodes, ends));
}

double sv_analysis_bytes(const struct analysis *analysis, serinv_order order)
{
    const double nodes = analysis->problem->sparse->size,
                 ends = edge_ends(analysis->problem->sparse);
    return 64 * nodes + 8 * ends +
           (order == SERINV_ORDER_DISSECTION ? sv_dissection_bytes(nodes, ends)
                                             : sv_minimum_degree_bytes(nodes, ends));
}

/* The dense rows come last. */
static bool order_rows(const struct analysis *analysis, serinv_order order, int threads, int *rows)
{
    const struct sparse_input *input = analysis->problem->sparse;
    struct adjacency inner = {0};
    const struct adjacency *graph =
        analysis->sparse_rows < input->size ? &inner : &analysis->adjacency;
    int *row_of = sv_allocate(analysis->sparse_rows, sizeof *row_of);
    const bool done = row_of &&
                      (graph != &inner || sv_build_adjacency(input, analysis->sparse_rows,
                                                             analysis->node_of, &inner)) &&
                      (order == SERINV_ORDER_DISSECTION ? sv_dissect(graph, threads, rows)
                                                        : sv_minimum_degree(graph, rows));
    for (int row = 0, last = analysis->sparse_rows; done && row < input->size; row++)
        if (analysis->node_of[row] < 0)
            rows[last++] = row;
        else
            row_of[analysis->node_of[row]] = row;
    for (int position = 0; done && position < analysis->sparse_rows; position++)
        rows[position] = row_of[rows[position]];
    sv_free_adjacency(&inner);
    sv_free(row_of);
    return done;
}

bool sv_analyse_tree(struct analysis *analysis, serinv_order order, int threads,
                     struct forest *forest)
{
    const struct sparse_input *input = analysis->problem->sparse;
    *forest = (struct forest){.unknowns = sv_allocate(input->size, sizeof *forest->unknowns)};
    return forest->unknowns && sv_find_dense_rows(analysis) &&
           (analysis->adjacency.first ||
            sv_build_adjacency(input, (int)input->size, NULL, &analysis->adjacency)) &&
           order_rows(analysis, order, threads, forest->unknowns) &&
           sv_find_supernodes(&analysis->adjacency, forest) && sv_amalgamate(forest);
}
