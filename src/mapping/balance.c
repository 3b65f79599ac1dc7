/* Shares out ranks and blocks among the partitions of a level. */
#include "mapping/mapping.h"

int sv_count_partitions(const struct layout *layout, int level, int previous, int64_t length)
{
    if (level == 0 && layout->slices) {
        int filled = 0;
        for (int rank = 0; rank < layout->ranks; rank++)
            filled += layout->slices[rank + 1] > layout->slices[rank];
        return filled;
    }
    if (level == 0)
        return (int)smaller(layout->partitions, (length + 1) / 2);
    if (level > layout->nesting)
        return 1;
    /* Half as many as before, as in the paper, and few enough to shorten the chain. */
    const int64_t most = (length + (layout->scheme == SERINV_SCHEME_TWISTED)) / 2;
    return (int)larger(1, smaller(larger(previous / 2, 2), most));
}

struct group sv_make_group(int first, int ranks)
{
    ranks = (int)smaller(ranks, MAX_GROUP);
    int rows = 1;
    while (rows * rows < ranks || ranks % rows)
        rows++;
    return (struct group){first, ranks, rows};
}

struct group sv_partition_group(const struct layout *layout, int first, int ranks)
{
    return sv_make_group(first, layout->bundles ? 1 : ranks);
}

/*
 * Only one column of the process grid works on a column of tiles, so a group needs several under
 * way. More than a block has would only wait for the critical path.
 */
int sv_columns_in_flight(const struct layout *layout, int64_t b, struct group group, int workers)
{
    const int64_t shared = smaller((int64_t)group.ranks * workers / 4, divide_up(b, layout->tile));
    return 1 + group.ranks / group.grid_rows + (int)larger(workers / 4, shared);
}

static struct group group_of(const struct layout *layout, int index, int count)
{
    const int first = (int)((int64_t)index * layout->ranks / count);
    const int end = (int)((index + 1LL) * layout->ranks / count);
    return sv_partition_group(layout, first, (int)larger(end - first, 1));
}

/* Blocks per unit of time. A group is as fast as its slowest rank, which partitions may share. */
static double pace(const struct layout *layout, int index, int count)
{
    const struct group group = group_of(layout, index, count);
    double speed = layout->speeds ? INFINITY : 1;
    for (int rank = group.first; layout->speeds && in_group(group, rank); rank++)
        speed = fmin(speed, layout->speeds[rank]);
    const int64_t sharers = divide_up((group.first + 1LL) * count, layout->ranks) -
                            divide_up((int64_t)group.first * count, layout->ranks);
    speed = layout->is_repeatable ? 1 : speed * group.ranks / larger(sharers, 1);
    return has_fill_in(layout->scheme, index, count) ? speed / layout->balance : speed;
}

static void follow_slices(const struct layout *layout, struct partition *partition)
{
    for (int rank = 0; rank < layout->ranks; rank++) {
        if (layout->slices[rank + 1] == layout->slices[rank])
            continue;
        partition->group = sv_partition_group(layout, rank, 1);
        partition->first = layout->slices[rank];
        partition->blocks = layout->slices[rank + 1] - partition->first;
        partition++;
    }
}

/* How many blocks make up this share of the work. */
static int64_t blocks_in_share(const struct structure *s, int level, int64_t length, double share)
{
    if (level > 0 || !s->starts)
        return llround(length * share);
    double work = 0;
    for (int64_t block = 0; block < length; block++)
        work += share * pow(block_size(s, block), 3);
    int64_t blocks = 0;
    for (; blocks < length && work > pow(block_size(s, blocks), 3) / 2; blocks++)
        work -= pow(block_size(s, blocks), 3);
    return blocks;
}

void sv_balance(const struct structure *s, const struct layout *layout, int level, int64_t length,
                int count, struct partition *partitions)
{
    if (level == 0 && layout->slices) {
        follow_slices(layout, partitions);
        return;
    }
    double total = 0, sum = 0;
    for (int p = 0; p < count; p++)
        total += pace(layout, p, count);
    /* Each partition needs room for its boundary blocks. */
    const int64_t least = layout->scheme == SERINV_SCHEME_PAPER ? 2 : 1;
    int64_t first = 0;
    for (int p = 0; p < count; p++) {
        sum += pace(layout, p, count);
        int64_t end =
            larger(blocks_in_share(s, level, length, sum / total), first + (p ? least : 1));
        end = p == count - 1 ? length : smaller(end, length - least * (count - 1 - p));
        partitions[p].group = group_of(layout, p, count);
        partitions[p].first = first;
        partitions[p].blocks = end - first;
        first = end;
    }
}
