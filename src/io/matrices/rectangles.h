/* Finds entries of a sparse matrix. io_read_rectangle is in io.h. */
#ifndef SERINV_IO_MATRICES_RECTANGLES_H
#define SERINV_IO_MATRICES_RECTANGLES_H

#include "io/io.h"

/* The index of the column's first entry from `row` on, or of its end. */
int64_t sparse_place(const struct io_sparse *sparse, int64_t row, int64_t col);

#endif
