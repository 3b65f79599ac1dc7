/* Questions about a finished plan, and the sizes that all plans share. */
#include "base/memory.h"
#include "plan/pattern.h"

void sv_free_plan(struct plan *plan)
{
    sv_free_pattern(plan->pattern);
    FREE_ALL((void *)plan->structure.starts, plan->chain.partitions, plan->chain.order,
             plan->chain.block_column, plan->rows, plan->fronts, plan->columns, plan->tiles,
             plan->runs, plan->chunks, plan->cb_columns, plan->maps, plan->cb_positions,
             plan->relative_indices, plan->vector_rows, plan->schedule, plan->new_chunks,
             plan->first_new_chunk);
    *plan = (struct plan){0};
}

int64_t sv_plan_bytes(const struct plan *plan)
{
    const struct structure *s = &plan->structure;
    const int64_t cb_columns = plan->all_columns - plan->column_count;
    const size_t per_block = sizeof *plan->chain.order + sizeof *plan->chain.block_column;
    return (int64_t)((plan->pattern ? plan->pattern->entry_count * sizeof(struct entry) +
                                          count_tiles(plan) * sizeof(int64_t)
                                    : 0) +
                     s->n * ((plan->chain.order ? per_block : 0) +
                             (s->starts ? sizeof *s->starts : 0)) +
                     (plan->rows ? s->size * sizeof *plan->rows : 0) +
                     plan->front_count * sizeof(struct front) +
                     plan->all_columns * sizeof(struct column) +
                     diagonal_tile(plan, plan->all_columns) * sizeof(struct tile) +
                     plan->all_runs * (sizeof(struct run) + 2 * sizeof(int)) +
                     plan->chunk_count * (sizeof(struct chunk) + sizeof(int)) +
                     cb_columns * sizeof(struct cb_column) +
                     plan->map_count * sizeof(struct row_map) +
                     (plan->cb_position_count + plan->vector_row_count) * sizeof(int) +
                     plan->index_count * sizeof *plan->relative_indices);
}

int64_t sv_factor_entries(const struct plan *plan)
{
    int64_t entries = 0;
    for (int k = 0; k < plan->column_count; k++) {
        const int64_t width = plan->columns[k].size;
        entries += width * (width + 1) / 2;
        for (int64_t t = diagonal_tile(plan, k) + 1; t < end_tile(plan, k); t++)
            entries += width * plan->tiles[t].rows;
    }
    return entries;
}

int sv_column_of_tile(const struct plan *plan, int64_t tile)
{
    int low = 0;
    BISECT(low, plan->all_columns, diagonal_tile(plan, mid) <= tile);
    return low;
}

int sv_column_in_front(const struct plan *plan, const struct front *front, int j)
{
    if (j < front->end_column)
        return j;
    int low = front->first_cb;
    BISECT(low, front->end_cb - low, plan->cb_columns[mid - plan->column_count].origin <= j);
    return low;
}

int sv_owner(const struct plan *plan, int64_t tile, int column)
{
    const struct group group = front_of(plan, column)->group;
    return group.first + plan->tiles[tile].row % group.grid_rows +
           column % (group.ranks / group.grid_rows) * group.grid_rows;
}

/* Long columns start on cache lines. A stride of 1 KB or a multiple would use few cache sets. */
int sv_leading_dimension(serinv_type type, int rows)
{
    int64_t bytes = rows * scalar_bytes(type);
    if (bytes < 512)
        return rows;
    bytes = round_up(bytes, 64);
    return (int)((bytes % 1024 ? bytes : bytes + 64) / scalar_bytes(type));
}
