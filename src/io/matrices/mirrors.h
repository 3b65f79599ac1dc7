/* A general matrix from a file that declares a symmetry, and lists either triangle or both. */
#ifndef SERINV_IO_MATRICES_MIRRORS_H
#define SERINV_IO_MATRICES_MIRRORS_H

#include "io/read/entries.h"

/* Before compressing: lists a zero opposite each entry. */
bool mirrors_reserve(struct entries *entries, const struct io_context *context);

/* After it: gives those their values, and refuses a pair that contradicts the symmetry. */
bool mirrors_fill(const struct entries *entries, const struct io_context *context,
                  struct io_sparse *sparse);

#endif
