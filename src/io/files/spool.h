/* Nameless temporary files, which give random access to what arrives compressed or in a pipe. */
#ifndef SERINV_IO_FILES_SPOOL_H
#define SERINV_IO_FILES_SPOOL_H

#include "io/refusal.h"

/* Both return a new descriptor, or -1 with a report. Sharing serves a file that needs no copy. */
int spool_create(const struct io_context *context);
int spool_share(const struct io_context *context, int descriptor);

bool spool_append(const struct io_context *context, int spool, const void *bytes, size_t count);

#endif
