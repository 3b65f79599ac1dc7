/* The blocks of a matrix that is read on demand, fetched whole: each fetch may be a collective. */
#ifndef SERINV_IO_BLOCKS_H
#define SERINV_IO_BLOCKS_H

#include "io/files/output.h"
#include "io/io.h"
#include "io/matrices/panel.h"

/* A block, on or below the diagonal unless the matrix is general, in the matrix's own numbering. */
struct block {
    const struct io_matrix *matrix;
    int64_t row, col;
    struct panel panel;
};

/* Makes room for the largest block. Free `panel.values` with free. */
bool block_create(struct block *block, const struct io_matrix *matrix, const struct sink *sink);

/* Fetches block (i, j), or the mirror image that stands for it. The tip is block n. */
bool block_fetch(struct block *block, int64_t i, int64_t j, const struct sink *sink);

/* A(row, col), which lies in the block or in its mirror image. */
static inline double complex block_entry(const struct block *block, int64_t row, int64_t col)
{
    return row >= col || block->matrix->is_general
               ? panel_get(&block->panel, row - block->row, col - block->col)
               : conj(panel_get(&block->panel, col - block->row, row - block->col));
}

/* Visits each block once, in a fixed order, until a visit fails. */
typedef bool block_visitor(const struct sink *sink, const struct block *block, const void *data);
bool blocks_visit(const struct sink *sink, const struct io_matrix *matrix, block_visitor *visit,
                  const void *data);

#endif
