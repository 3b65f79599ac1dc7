/* From the entries of a file to the lower triangle of a Hermitian matrix, or a general one. */
#ifndef SERINV_IO_MATRICES_COMPRESS_H
#define SERINV_IO_MATRICES_COMPRESS_H

#include "io/read/entries.h"

/* Sorts, sums duplicates, and checks the triangles and the diagonal. Takes the entries' arrays. */
bool compress_entries(struct entries *entries, const struct io_request *request,
                      const struct io_context *context, struct io_matrix *matrix);

#endif
