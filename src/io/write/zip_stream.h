/*
 * An uncompressed ZIP64 archive, written as its data comes. libzip would pull the data when the
 * archive closes, into a temporary file of its own that a signal leaves behind.
 */
#ifndef SERINV_IO_ZIP_STREAM_H
#define SERINV_IO_ZIP_STREAM_H

#include "io/files/output.h"

enum { ZIP_MOST_MEMBERS = 8, ZIP_LONGEST_NAME = 31 };

struct zip_member {
    char name[ZIP_LONGEST_NAME + 1];
    int64_t offset, bytes;
    uint32_t checksum;
};

/* Starts zeroed, but for the sink. */
struct zip_stream {
    const struct sink *sink;
    int64_t offset;
    int count;
    struct zip_member members[ZIP_MOST_MEMBERS];
};

/* Starts the member NAME.npy, which takes all that is written until the next one. */
bool zip_stream_begin(struct zip_stream *zip, const char *name);
bool zip_stream_write(struct zip_stream *zip, const void *bytes, size_t count);
bool zip_stream_finish(struct zip_stream *zip);

#endif
