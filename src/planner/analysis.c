/* Analyses a pattern, each way only when the planner asks. */
#include "base/memory.h"
#include "ordering/adjacency.h"
#include "planner/candidate.h"

static bool adopt_given_chain(struct study *study)
{
    struct structure *s = &study->chain.structure;
    *s = study->brief->structure;
    for (int64_t row = 0; study->positions && row < s->size; row++)
        study->positions[row] = shift_to_position(s, row);
    return !s->starts || (s->starts = sv_duplicate(s->starts, s->n + 1, sizeof *s->starts));
}

bool sv_study_chain(const struct brief *brief, struct study *study)
{
    *study = (struct study){.brief = brief,
                            .chain.skips_tiles = brief->sparse && !has_whole_blocks(brief)};
    if (brief->sparse &&
        !(study->positions = sv_allocate(brief->structure.size, sizeof *study->positions)))
        return false;
    if (!(brief->structure.n > 0 ? adopt_given_chain(study) : sv_find_chain(study)))
        return false;
    const struct structure *s = &study->chain.structure;
    study->band.reach = s->b;
    const bool may_run = brief->order == SERINV_ORDER_FASTEST || brief->order == SERINV_ORDER_CHAIN;
    if (study->chain.skips_tiles && may_run &&
        !sv_narrow_band(s, brief->sparse, study->positions, &study->band))
        return false;
    study->chain.reach = study->band.reach;
    return true;
}

void sv_free_study(struct study *study)
{
    FREE_ALL((void *)study->chain.structure.starts, study->positions, study->band.offsets,
             study->node_of);
    sv_free_adjacency(&study->graph);
}

static double edge_ends(const struct sparse_input *input)
{
    return (input->both_triangles ? 1.0 : 2.0) * input->entries;
}

/* The graphs and the elimination tree are found in a few passes over the pattern. */
double sv_analysis_seconds(const struct study *study, serinv_order order, int threads)
{
    const double nodes = study->brief->sparse->size, ends = edge_ends(study->brief->sparse);
    return 1e-4 + 3e-7 * nodes + 3e-8 * ends +
           (order == SERINV_ORDER_DISSECTION ? sv_dissection_seconds(nodes, ends, threads)
                                             : sv_minimum_degree_seconds(nodes, ends));
}

double sv_analysis_bytes(const struct study *study, serinv_order order)
{
    const double nodes = study->brief->sparse->size, ends = edge_ends(study->brief->sparse);
    return 64 * nodes + 8 * ends +
           (order == SERINV_ORDER_DISSECTION ? sv_dissection_bytes(nodes, ends)
                                             : sv_minimum_degree_bytes(nodes, ends));
}

/* The dense rows come last. */
static bool order_rows(const struct study *study, serinv_order order, int threads, int *rows)
{
    const struct sparse_input *input = study->brief->sparse;
    struct adjacency inner = {0};
    const struct adjacency *graph = study->sparse_rows < input->size ? &inner : &study->graph;
    int *row_of = sv_allocate(study->sparse_rows, sizeof *row_of);
    const bool done = row_of &&
                      (graph != &inner ||
                       sv_build_adjacency(input, study->sparse_rows, study->node_of, &inner)) &&
                      (order == SERINV_ORDER_DISSECTION ? sv_dissect(graph, threads, rows)
                                                        : sv_minimum_degree(graph, rows));
    for (int row = 0, last = study->sparse_rows; done && row < input->size; row++)
        if (study->node_of[row] < 0)
            rows[last++] = row;
        else
            row_of[study->node_of[row]] = row;
    for (int position = 0; done && position < study->sparse_rows; position++)
        rows[position] = row_of[rows[position]];
    sv_free_adjacency(&inner);
    sv_free(row_of);
    return done;
}

bool sv_study_forest(struct study *study, serinv_order order, int threads, struct forest *forest)
{
    const struct sparse_input *input = study->brief->sparse;
    *forest = (struct forest){.unknowns = sv_allocate(input->size, sizeof *forest->unknowns)};
    return forest->unknowns && sv_find_dense_rows(study) &&
           (study->graph.first ||
            sv_build_adjacency(input, (int)input->size, NULL, &study->graph)) &&
           order_rows(study, order, threads, forest->unknowns) &&
           sv_find_supernodes(&study->graph, forest) && sv_amalgamate(forest);
}
