/* The lower triangle, or all of a general matrix, as 1-based lines `i j value` or `i j re im`. */
#ifndef SERINV_IO_LINES_H
#define SERINV_IO_LINES_H

#include "io/doubles.h"
#include "io/files/output.h"

int64_t lines_count(const struct io_matrix *matrix);
bool lines_write(const struct sink *sink, const struct io_matrix *matrix, char separator);
bool lines_write_one(const struct sink *sink, int64_t row, int64_t col, double complex value,
                     bool is_complex, char separator);

#endif
