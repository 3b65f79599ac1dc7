/* A matrix that stays in its file, as one array or as blocks, and is read a rectangle at a time. */
#ifndef SERINV_IO_MATRICES_STORED_H
#define SERINV_IO_MATRICES_STORED_H

#include "io/read/readers.h"

/* Takes the contents' arrays. The matrix is to be freed even if this fails. */
bool stored_open(struct contents *contents, const struct io_request *request,
                 const struct io_context *context, struct io_matrix *matrix);

/* Does nothing to any other matrix. */
void stored_free(struct io_matrix *matrix);

#endif
