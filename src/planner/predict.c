/*
 * Some pivots take the longest of: their work shared among the workers, their critical path, and
 * the submission of their tasks.
 */
#include "planner/predict.h"

enum { SAMPLED_COLUMNS = 8 };

struct bill sv_price_block(const struct tariff *tariff, struct block block)
{
    struct bill bill = {0};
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
        for (enum action action = ACTION_FACTOR; action <= tariff->workload->inverts; action++) {
            const struct bill part = sv_price_column(tariff, action, column);
            add_bill(&bill, times, &part);
        }
        bill.tiles += times * column.rows / block.tile;
        bill.columns += times;
    }
    return bill;
}

double sv_seconds_of(const struct workload *w, const struct bill *bill, int tile,
                     struct group group, double share)
{
    if (bill->cpu == 0)
        return 0;
    double work = 1 / (w->cpus / bill->cpu + w->gpus / bill->gpu) / group.ranks / share;
    double path = bill->path;
    if (group.ranks > 1) {
        /* Each sweep sends a column's tiles along the rows and the columns of the grid. */
        const double bytes = (double)tile * tile * scalar_bytes(w->type);
        const double message = w->rates->latency + bytes * w->rates->per_byte;
        const double sweeps = w->inverts ? 3 : 1, tiles = fmax(bill->tiles / bill->columns, 1);
        const double grid_columns = (double)group.ranks / group.grid_rows;
        const double received =
            sweeps * bill->tiles * (group.grid_rows + grid_columns - 2) / group.ranks;
        /* Few tiles deal out unevenly. A message holds up the link, and one core that copies it. */
        work *= 1.02 + (group.grid_rows + grid_columns - 2) / (2 * tiles);
        work = fmax(work + received * message / (w->cpus + w->gpus), received * message);
        path += (1 + sweeps) * bill->columns * message;
    }
    const double submission = bill->tasks * w->rates->per_task / group.ranks / share;
    /* Workers idle well before the path alone is the limit, hence a soft maximum. */
    if (group.ranks * (w->cpus + w->gpus) > 1)
        work = cbrt(work * work * work + path * path * path);
    return fmax(work, submission);
}
