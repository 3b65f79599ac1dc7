/* The output formats. To add one, write its file here and list it in writers.c. */
#ifndef SERINV_IO_WRITERS_H
#define SERINV_IO_WRITERS_H

#include "io/files/output.h"

struct writer {
    const char *extension;
    bool (*vectors)(const struct sink *sink, const struct io_vectors *vectors);
    bool (*matrix)(const struct sink *sink, const struct io_matrix *matrix);
};

extern const struct writer mtx_writer, npz_writer, npy_writer, txt_writer, csv_writer;

#endif
