/*
 * The symbolic factorization, which builds a plan. A chain and a tree each set the fronts, columns
 * and tiles, and cut the columns into runs. Storage and the schedule follow alike for both.
 */
#ifndef SERINV_PLAN_SYMBOLIC_H
#define SERINV_PLAN_SYMBOLIC_H

#include "plan/plan.h"
#include "structure/sparse_input.h"

/* ---- A chain: each partition is a front, in which many tiles are absent ---- */

static inline int block_tile(const struct plan *plan, int64_t block)
{
    return block == plan->structure.n ? plan->layout.arrow_tile : plan->layout.tile;
}

/* The columns of a block; none for the block -1. */
static inline int block_columns(const struct plan *plan, int64_t block)
{
    if (block < 0)
        return 0;
    const int64_t size = block_size(&plan->structure, block), tile = block_tile(plan, block);
    return size <= tile ? size > 0 : (int)divide_up(size, tile);
}

static inline int column_at(const struct plan *plan, int64_t position)
{
    const int64_t block = block_at(&plan->structure, position);
    const int64_t offset = position - block_start(&plan->structure, block);
    return plan->chain.block_column[block] + (int)(offset / block_tile(plan, block));
}

/* order.c: sets the partitions and `order`. It may lower the layout's partitions and nesting. */
bool sv_order_blocks(struct plan *plan);

/* order.c: gives fixed values to whatever the planner would choose of the order. */
void sv_fix_order(struct layout *layout);

/*
 * chain.c: builds a plan that has its type, structure and layout. With a pattern, and the position
 * of each of its rows, tiles that stay zero are left out.
 */
bool sv_build_chain(struct plan *plan, const struct sparse_input *input, const int64_t *positions);

/* chain_tiles.c: sets the tiles, once there are fronts and columns. */
bool sv_find_chain_tiles(struct plan *plan, const struct sparse_input *input,
                         const int64_t *positions);

/* ---- A tree: each supernode is a front, with all its tiles ---- */

/* tree.c: builds a plan that has its type, structure and layout. */
bool sv_build_tree(struct plan *plan, const struct reduced_graph *reduced,
                   const struct forest *forest, const struct tree *tree);

/* tree_runs.c: sets the runs, once there are tiles. */
bool sv_cut_tree_runs(struct plan *plan, const struct tree *tree);

/* row_structure.c: sets the plan's `rows` and `cb_positions`, and where each node's CB starts. */
bool sv_find_row_structure(struct plan *plan, const struct reduced_graph *reduced,
                           const struct forest *forest, const struct tree *tree, int64_t *starts);

/* vector_rows.c: sets the parent maps and the rows of the bundles' CBs, once there are runs. */
bool sv_find_parent_maps(struct plan *plan, const bool *has_outer_child);

/* convoys.c: sets the fronts' convoys, in a finished plan. */
bool sv_name_convoys(struct plan *plan, int workers);

/* ---- Both ---- */

/* vector_rows.c: for a finished plan whose solves go through the panels' kernels. */
bool sv_find_vector_rows(struct plan *plan);

/* packing.c: appends the columns of these rows of a front. */
void sv_cut_columns(struct plan *plan, int front, int64_t position, int64_t rows, int width);

/* packing.c: appends the run of these columns, and gives their tiles chunks. Pivots go first. */
bool sv_add_run(struct plan *plan, int first, int end, bool is_packed, double time);

/*
 * packing.c: places the CBs inside the latest run, a bundle. They go on the stack, but for that of
 * a front with a child outside the bundle: it outlasts the task, and so goes into the chunk.
 */
void sv_place_inner_cbs(struct plan *plan, const bool *has_outer_child);

/* schedule.c: sorts the runs into steps, and finds when each chunk is first needed. */
bool sv_schedule(struct plan *plan);

#endif
