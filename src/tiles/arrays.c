#include "tiles/arrays.h"

#include "base/memory.h"

struct block_offsets *sv_find_block_offsets(const struct structure *s)
{
    struct block_offsets *offsets = sv_allocate(s->n, sizeof *offsets);
    for (int64_t j = 1; offsets && j < s->n; j++) {
        const int64_t width = block_size(s, j - 1);
        offsets[j].diagonal = offsets[j - 1].diagonal + width * width;
        offsets[j].lower = offsets[j - 1].lower + block_size(s, j) * width;
    }
    return offsets;
}

/* An upper block takes as much room as its mirror image, so it starts where that does. */
static void *stored_block(serinv_type type, const struct structure *s,
                          const struct block_arrays *arrays, int64_t i, int64_t j)
{
    const int64_t earlier = smaller(i, j), later = larger(i, j);
    if (earlier == s->n)
        return arrays->tip;
    void *array = later == s->n          ? (i > j ? arrays->arrow : arrays->upper_arrow)
                  : i == j               ? arrays->diagonal
                  : later == earlier + 1 ? (i > j ? arrays->lower : arrays->upper)
                                         : NULL;
    if (!array || arrays->is_indirect)
        return array ? ((void **)array)[earlier] : NULL;
    const int64_t before =
        arrays->offsets ? block_start(s, earlier) : (earlier - arrays->first) * arrays->b;
    return scalar_at(type, array,
                     later == s->n      ? before * s->a
                     : !arrays->offsets ? before * arrays->b
                     : i == j           ? arrays->offsets[earlier].diagonal
                                        : arrays->offsets[earlier].lower);
}

struct rectangle sv_arrays_at(serinv_type type, const struct structure *s,
                              const struct block_arrays *arrays, int64_t row, int64_t col)
{
    const int64_t i = block_at(s, row), j = block_at(s, col), leading = arrays->row_major ? j : i;
    const bool has_no_gaps = leading == s->n || arrays->offsets || arrays->is_compact;
    const struct rectangle block = {stored_block(type, s, arrays, i, j),
                                    has_no_gaps ? block_size(s, leading) : arrays->b,
                                    arrays->row_major};
    return block.data ? rectangle_at(type, block, row - block_start(s, i), col - block_start(s, j))
                      : block;
}
