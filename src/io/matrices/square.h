/* A Hermitian matrix or block in a file, which may hold either triangle or both. */
#ifndef SERINV_IO_MATRICES_SQUARE_H
#define SERINV_IO_MATRICES_SQUARE_H

#include "io/matrices/hermitian.h"
#include "io/read/array.h"

enum { SQUARE_TILE = 256 }; /* the side of the pieces that are compared with their mirror images */

/* The sides of the diagonal that hold non-zeros. */
enum triangles { NO_TRIANGLE = 0, LOWER_TRIANGLE = 1, UPPER_TRIANGLE = 2, BOTH_TRIANGLES = 3 };

struct square {
    struct view view;
    int64_t size;
    int64_t first_row; /* in the whole matrix */
    enum triangles triangles;
};

/* Sets `triangles`, reading no more than it takes to know. */
bool square_find_triangles(struct square *square, const struct io_context *context);

/* A block of which the file also holds the mirror image. A square is its own. */
struct mirrored_block {
    struct view direct, mirror;
    struct square of_rows, of_cols; /* the diagonal blocks in line with it */
};

/*
 * Fills the panel with (A + A^H) / 2 from (row, col) of the block on. Refuses a diagonal entry that
 * is not positive, and replaces `worst` by any pair that disagrees more.
 */
bool square_read(const struct mirrored_block *block, const struct io_context *context, int64_t row,
                 int64_t col, const struct panel *panel, struct mirror_pair *worst);

#endif
