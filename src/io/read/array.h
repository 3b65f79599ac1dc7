/* A NumPy array: its header, its elements, and rectangles of it read straight from the file. */
#ifndef SERINV_IO_READ_ARRAY_H
#define SERINV_IO_READ_ARRAY_H

#include "io/matrices/panel.h"
#include "io/refusal.h"

#define ARRAY_MAGIC "\x93NUMPY"
enum { ARRAY_MAGIC_BYTES = 6, ARRAY_PREAMBLE_BYTES = 12, ARRAY_HIGHEST_RANK = 3 };

struct array {
    char label[64]; /* "member 'name': " in an archive, else empty */
    char kind;      /* NumPy's letter: f, c, i, u, b, S or U */
    int item_bytes;
    bool is_swapped, is_fortran;
    int rank;
    int64_t shape[ARRAY_HIGHEST_RANK], count;

    bool is_open; /* the elements can be read from `descriptor` */
    int descriptor;
    int64_t offset;
};

/* The length of the whole header, given its preamble. Zero, with a report, if it is none. */
size_t array_header_bytes(const struct array *array, const struct io_context *context,
                          const char *preamble);

/* Parses the header, and refuses one that claims more than a file of `file_bytes` holds. */
bool array_parse_header(struct array *array, const struct io_context *context, const char *header,
                        size_t header_bytes, double file_bytes);

bool array_check_numeric(const struct array *array, const struct io_context *context);
double complex array_decode(const struct array *array, const char *element);
void array_close(struct array *array);

/* A matrix within an array. Distances are in elements. */
struct view {
    const struct array *array;
    int64_t start, row_step, col_step;
};

/* Matrix `index` of a stack, the whole of a matrix, or a vector as one column. */
struct view view_of(const struct array *array, int64_t index);
struct view view_from(struct view view, int64_t row, int64_t col);
struct view view_transposed(struct view view);

/* Fills the panel from the view's top left corner, refusing NaN and Inf. Thread-safe. */
bool view_read(struct view view, const struct io_context *context, const struct panel *panel);

#endif
