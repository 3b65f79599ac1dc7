/* Gives a file's matrix its structure: the one that the user asked for, or the cheapest. */
#ifndef SERINV_IO_MATRICES_BLOCKING_H
#define SERINV_IO_MATRICES_BLOCKING_H

#include "io/refusal.h"
#include "structure/envelope.h"

/* Starts with the diagonal alone. To be freed even if this fails. */
bool envelope_create(struct envelope *envelope, const struct io_context *context, int64_t size);
void envelope_free(struct envelope *envelope);

/* Adds what a general matrix has on either side. Zeros that it lists may count too. */
bool envelope_scan(struct envelope *envelope, const struct io_matrix *matrix, bool counts_zeros,
                   struct io_error *error);

bool blocking_holds(const struct envelope *envelope, const struct structure *structure);

/* Messages count rows from `first_index`. */
bool blocking_find(const struct envelope *envelope, int first_index,
                   const struct io_request *request, const struct io_context *context,
                   struct structure *structure);

#endif
