/* The input formats. To add one, write its file here and list it in readers.c. */
#ifndef SERINV_IO_READERS_H
#define SERINV_IO_READERS_H

#include "io/files/input.h"
#include "io/read/array.h"
#include "io/read/entries.h"

enum block_array {
    DIAGONAL_BLOCKS,
    LOWER_BLOCKS,
    ARROW_BLOCKS,
    TIP_BLOCK,
    UPPER_BLOCKS,
    UPPER_ARROW_BLOCKS,
    BLOCK_ARRAYS
};

/* What a file holds. Arrays stay in the file until they are asked for. */
struct contents {
    int64_t vector_rows; /* that are wanted of it, or one of the others below */
    enum { HOLDS_ENTRIES, HOLDS_ARRAY, HOLDS_BLOCKS } kind;
    struct entries entries;
    struct array arrays[BLOCK_ARRAYS]; /* the first alone, for one array */
    struct structure structure;        /* of the blocks */
    char lost_row[128]; /* ends a message about too few rows: what may have been one; or "" */
};

enum { WANTS_MATRIX = 0, WANTS_ROWS = -1 };

static inline bool contents_wants_matrix(const struct contents *contents)
{
    return contents->vector_rows == WANTS_MATRIX;
}

/*
 * R writes a matrix of ones as a pattern, and so it is read as rows, vectors or a right side. In
 * place of A, a pattern is far more often a graph whose values were never stored.
 */
static inline bool contents_takes_ones(const struct contents *contents,
                                       const struct io_context *context)
{
    return !contents_wants_matrix(contents) || context->size > 0;
}

struct reader {
    const char *name;
    bool (*recognises)(const struct input *input); /* by the bytes at hand; NULL takes anything */
    bool (*read)(struct input *input, struct contents *contents);
};

extern const struct reader matrix_market_reader, npy_reader, npz_reader, inla_reader, dat_reader,
    harwell_boeing_reader, table_reader;

/* The reader for an open input, which is to hold a matrix or else vectors. */
const struct reader *reader_for(const struct input *input, bool wants_matrix);

/* Reads the file that the context names; it may rename "-". Free the contents in either case. */
bool contents_read(struct contents *contents, struct io_context *context, int64_t vector_rows);
void contents_free(struct contents *contents);

#endif
