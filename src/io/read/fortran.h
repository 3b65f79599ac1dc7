/* Numbers in the fixed columns of a Fortran format, such as (16I5) or (1P,4D20.12). */
#ifndef SERINV_IO_FORTRAN_H
#define SERINV_IO_FORTRAN_H

#include "io/text/text.h"

struct fortran_format {
    int indent, per_line, width;
    int decimals; /* of a number that has no point */
    int scale;    /* a number that has no exponent is divided by 10^scale */
};

/* Parses the next format, of one repeated field, and moves the cursor past it. */
bool fortran_parse_format(const char **cursor, struct fortran_format *format);

/* The numbers of one READ statement, which starts on a new line. Set the first four members. */
struct fortran_list {
    struct text *text;
    struct fortran_format format;
    const char *what; /* one of the numbers, in messages */
    int64_t left;

    const char *cursor;
    int left_on_line;
    bool is_split_by_blanks;
};

bool fortran_next(struct fortran_list *list, double *number);

#endif
