/* The caller's arrays of blocks. */
#ifndef SERINV_TILES_ARRAYS_H
#define SERINV_TILES_ARRAYS_H

#include "base/scalars.h"
#include "structure/structure.h"

/* Where one of unequal blocks starts in the array of diagonal blocks, and in that of lower ones. */
struct block_offsets {
    int64_t diagonal, lower;
};

/* As in the LAPACK-like calls, from block `first` on. Those that the caller left out are NULL. */
struct block_arrays {
    void *diagonal, *lower, *arrow, *tip;
    int64_t first;
    bool row_major;
    int64_t b;                           /* of every stored block, also of a short one */
    const struct block_offsets *offsets; /* instead, for unequal blocks */
    void *upper, *upper_arrow;
    bool is_compact, is_indirect; /* a short block has no gaps; the arrays hold pointers */
    bool holds_factor;
};

static inline struct block_arrays arrays_of(const serinv_blocks *x, int64_t b,
                                            const struct block_offsets *offsets)
{
    return (struct block_arrays){
        x->diagonal, x->lower, x->arrow, x->tip,         0,    x->layout == SERINV_ROW_MAJOR,
        b,           offsets,  x->upper, x->upper_arrow, true, .is_indirect = x->is_indirect};
}

/* NULL if memory has run out. */
struct block_offsets *sv_find_block_offsets(const struct structure *s);

/* The arrays from the position (row, col) on. There are no data unless they have that block. */
struct rectangle sv_arrays_at(serinv_type type, const struct structure *s,
                              const struct block_arrays *arrays, int64_t row, int64_t col);

#endif
