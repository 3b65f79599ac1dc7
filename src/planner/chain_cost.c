/*
 * The cost of a chain. A block costs the same wherever it lies in a partition, so a few blocks
 * stand for all. A level takes as long as its slowest partition.
 */
#include "mapping/mapping.h"
#include "planner/layouts.h"

/* What the costs of one level's partitions depend on. */
struct level_model {
    struct cost_model model;
    const struct chain_shape *shape;
    const struct layout *layout;
    struct group group;
    double share; /* of a rank, that one partition has */
};

static struct level_model level_model_of(const struct target *target,
                                         const struct chain_shape *shape,
                                         const struct layout *layout, int count)
{
    const struct group group = sv_partition_group(layout, 0, (int)larger(layout->ranks / count, 1));
    const int64_t sharers = divide_up(count, layout->ranks);
    const int in_flight = sv_columns_in_flight(layout, shape->structure.b, group,
                                               (int)(busy_tasks(target) / sharers));
    return (struct level_model){
        {target, layout->bundles, in_flight}, shape, layout, group, 1.0 / sharers};
}

static double seconds_of(const struct level_model *p, const struct cost *cost, struct group group)
{
    const struct target *target = p->model.target;
    return p->layout->bundles ? cost->cpu / fmin(p->share * larger(target->cpus, 1), 1)
                              : sv_seconds_of(target, cost, p->layout->tile, group, p->share);
}

static struct cost cost_of_block(const struct level_model *p, int64_t full, int64_t reach)
{
    const struct structure *s = &p->shape->structure;
    return sv_pivots_cost(
        &p->model, (struct block){s->b, full, reach, s->a, p->layout->tile, p->layout->arrow_tile});
}

static struct cost cost_in_chain(const struct level_model *p, int level, bool with_fill)
{
    const int64_t b = p->shape->structure.b;
    return cost_of_block(p, with_fill ? b : 0, level == 0 ? p->shape->reach : b);
}

/* The CBs are assembled, and later gathered, across the ranks. */
static double assembly_seconds(const struct level_model *p, int count)
{
    const struct target *target = p->model.target;
    const struct structure *s = &p->shape->structure;
    const double entries = 0.5 * (s->b + s->a) * (s->b + s->a) * (count > 2 ? 4 : 1);
    const double per_entry = target->rates->kernels[ON_BLAS][target->type][KERNEL_ADD].per_entry;
    const bool is_spread = p->layout->ranks > 1;
    const double sending = is_spread * scalar_bytes(target->type) * target->rates->per_byte;
    return 2 * (entries * (2 * per_entry + sending) / p->group.ranks / p->share +
                is_spread * target->rates->latency) +
           8 * count * target->rates->per_task;
}

static void add_level(const struct level_model *p, int level, const struct partition *partitions,
                      int count, struct plan_cost *total)
{
    const struct layout *layout = p->layout;
    const struct cost costs[] = {cost_in_chain(p, level, false),
                                 count > 1 ? cost_in_chain(p, level, true) : (struct cost){0}};
    double slowest = 0, on_rank = 0;
    for (int index = 0; index < count; index++) {
        const struct partition *partition = &partitions[index];
        const struct cost *cost = &costs[has_fill_in(layout->scheme, index, count)];
        /* Without its boundary blocks. The last block of all has no block below it. */
        int64_t interior = partition->blocks - (index < count - 1 || count == 1);
        if (layout->scheme == SERINV_SCHEME_PAPER && index > 0)
            interior = larger(interior - 1 - (index == count - 1), 0);
        const double blocks = interior / relative_speed(layout, partition->group.first);
        /* Partitions on one rank fill each other's idle time. */
        if (index > 0 && partition->group.first != partition[-1].group.first)
            on_rank = 0;
        on_rank += blocks * seconds_of(p, cost, partition->group) * p->share;
        slowest = fmax(slowest, fmax(on_rank, blocks * (layout->bundles ? cost->cpu : cost->path)));
        total->flops += interior * cost->flops;
        total->tasks += interior * cost->tasks / layout->ranks;
    }
    total->seconds += slowest + (count > 1 ? assembly_seconds(p, count) : 0);
}

static double fewest_tiles(const struct chain_shape *shape, const struct layout *layout)
{
    const struct structure *s = &shape->structure;
    const double across = divide_up(s->b, layout->tile), down = divide_up(s->a, layout->arrow_tile);
    return s->n * across * ((shape->skips_tiles ? 1 : 1.5 * across) + down) + down * down / 2;
}

struct plan_cost sv_chain_cost(const struct target *target, const struct chain_shape *shape,
                               const struct layout *layout, struct partition *partitions)
{
    const struct structure *s = &shape->structure;
    struct plan_cost total = {.tiles = fewest_tiles(shape, layout)};
    int64_t length = s->n;
    for (int level = 0, count = 0; count != 1; level++) {
        count = sv_count_partitions(layout, level, count, length);
        sv_balance(s, layout, level, length, count, partitions);
        const struct level_model p = level_model_of(target, shape, layout, count);
        add_level(&p, level, partitions, count, &total);
        length = smaller(length, reduced_length(layout->scheme, count));
    }
    const struct level_model p = level_model_of(target, shape, layout, 1);
    const struct cost ends[] = {
        cost_of_block(&p, 0, -1),
        sv_pivots_cost(&p.model, (struct block){s->a, 0, -1, 0, layout->arrow_tile, 1})};
    for (int end = 0; end < COUNT_OF(ends); end++) {
        total.seconds += seconds_of(&p, &ends[end], partitions->group);
        total.flops += ends[end].flops;
        total.tasks += ends[end].tasks / layout->ranks;
    }
    return total;
}

double sv_even_balance(const struct target *target, const struct chain_shape *shape,
                       const struct layout *layout)
{
    const struct level_model p = level_model_of(target, shape, layout, layout->partitions);
    const struct cost plain = cost_in_chain(&p, 0, false), filled = cost_in_chain(&p, 0, true);
    return seconds_of(&p, &filled, p.group) / seconds_of(&p, &plain, p.group);
}
