/* The two things that the rows of a table can be. Both readers start before the first row. */
#ifndef SERINV_IO_TABLE_H
#define SERINV_IO_TABLE_H

#include "io/read/heading.h"
#include "io/read/readers.h"

/* An entry on each line. */
bool triplets_read(struct text *text, const struct heading *heading, struct contents *contents);

/* A row of the matrix or of the vectors on each line. */
bool grid_read(struct text *text, const struct heading *heading, struct contents *contents);

/* Whether the numbers are 0, 1, 2, ..., as pandas calls the columns that have no name. */
bool grid_counts_from_zero(const double complex *numbers, int64_t count);

#endif
