/*
 * From costs to time, which is the largest of the work shared among the workers, the critical path,
 * and the submission of the tasks.
 */
#include "planner/layouts.h"

enum { SAMPLED_COLUMNS = 8 };

struct cost sv_pivots_cost(const struct cost_model *model, struct block block)
{
    struct cost cost = {0};
    const int64_t columns = divide_up(block.size, block.tile),
                  samples = smaller(columns, SAMPLED_COLUMNS);
    for (int64_t sample = 0; sample < samples; sample++) {
        const int64_t start = (2 * sample + 1) * columns / (2 * samples) * block.tile;
        const int64_t end = smaller(start + block.tile, block.size);
        const int64_t rows = block.size - end + block.full +
                             (block.reach < 0 ? 0 : smaller(block.size, end + block.reach));
        const struct profile column = {(int)(end - start),
                                       divide_up(rows, block.tile) +
                                           divide_up(block.arrow, block.arrow_tile),
                                       rows + block.arrow};
        const double times = (double)columns / samples;
        for (enum action action = ACTION_FACTOR; action <= model->target->inverts; action++) {
            const struct cost part = sv_column_cost(model, action, column);
            add_cost(&cost, times, &part);
        }
        cost.tiles += times * column.rows / block.tile;
        cost.columns += times;
    }
    return cost;
}

double sv_seconds_of(const struct target *target, const struct cost *cost, int tile,
                     struct group group, double share)
{
    if (cost->cpu == 0)
        return 0;
    double work = 1 / (target->cpus / cost->cpu + target->gpus / cost->gpu) / group.ranks / share;
    double path = cost->path;
    if (group.ranks > 1) {
        /* Each sweep sends a column's tiles along the rows and the columns of the grid. */
        const double bytes = (double)tile * tile * scalar_bytes(target->type);
        const double message = target->rates->latency + bytes * target->rates->per_byte;
        const double sweeps = target->inverts ? 3 : 1, tiles = fmax(cost->tiles / cost->columns, 1);
        const double grid_columns = (double)group.ranks / group.grid_rows;
        const double received =
            sweeps * cost->tiles * (group.grid_rows + grid_columns - 2) / group.ranks;
        /* Few tiles are shared unevenly. A message occupies the link, and a core that copies it. */
        work *= 1.02 + (group.grid_rows + grid_columns - 2) / (2 * tiles);
        work = fmax(work + received * message / (target->cpus + target->gpus), received * message);
        path += (1 + sweeps) * cost->columns * message;
    }
    const double submission = cost->tasks * target->rates->per_task / group.ranks / share;
    /* Workers idle well before the path alone is the limit, hence a soft maximum. */
    if (group.ranks * (target->cpus + target->gpus) > 1)
        work = cbrt(work * work * work + path * path * path);
    return fmax(work, submission);
}
