/* Shares out ranks and blocks among the partitions of a level. */
#ifndef SERINV_MAPPING_BALANCE_H
#define SERINV_MAPPING_BALANCE_H

#include "plan/plan.h"

/* A partition between two boundary blocks carries a row of fill: 19 b^3 a block instead of 7. */
static inline bool has_fill(serinv_scheme scheme, int index, int count)
{
    return index > 0 && (scheme == SERINV_SCHEME_PAPER || index < count - 1);
}

static inline int64_t reduced_length(serinv_scheme scheme, int count)
{
    return scheme == SERINV_SCHEME_PAPER ? 2 * (int64_t)count - 1 : count - 1;
}

/* How many partitions a level has, after one of `previous`, in a chain of `length` blocks. */
int sv_count_partitions(const struct layout *layout, int level, int previous, int64_t length);

/* A partition of bundles has one rank. */
struct group sv_partition_group(const struct layout *layout, int first, int ranks);

/* Enough columns of a partition for each of its workers to find a task; `workers` is per rank. */
int sv_columns_in_flight(const struct layout *layout, int64_t b, struct group group, int workers);

/* Sets the group, first block and length of `count` partitions. */
void sv_balance(const struct structure *structure, const struct layout *layout, int level,
                int64_t length, int count, struct partition *partitions);

#endif
