/* The top of a table: which lines are titles, which is the heading, and where the rows begin. */
#ifndef SERINV_IO_TOP_H
#define SERINV_IO_TOP_H

#include "io/text/text.h"

/* How a line of names lies over the rows. R's write.table has no name for the row names. */
enum fit { FITS_NOT, FITS_EXACTLY, FITS_ONE_SHORT };

struct top {
    char *names; /* a copy of the heading, if it fits; free it in either case */
    int64_t line_number;
    enum fit fit;
    char separator; /* of the names */
    bool names_triplets;
    bool is_damaged_row; /* and neither a title nor a heading */
    bool follows_words;  /* so those may be the heading, and this a row without its values */
};

/* Sets the text's separator, and leaves the text before its first row. */
bool top_find(struct text *text, struct top *top);

/* The first field alone is quoted, as R writes a row name. */
bool top_has_quoted_label(const char *row, char separator);

#endif
