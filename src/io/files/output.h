/* What the writers need of an output. */
#ifndef SERINV_IO_FILES_OUTPUT_H
#define SERINV_IO_FILES_OUTPUT_H

#include "io/refusal.h"

/* An output during one call, with the place for that call's failure. */
struct sink {
    struct io_context context;
    FILE *stream;
};

struct sink sink_of(struct io_output *output, struct io_error *error);
bool sink_write(const struct sink *sink, const void *bytes, size_t count);
bool sink_seek(const struct sink *sink, int64_t offset);

/* Gives a new file its length, in zeros, if the disk has that much room. */
bool sink_extend(const struct sink *sink, double bytes);

#endif
