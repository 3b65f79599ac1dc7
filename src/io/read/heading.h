/* What a table's heading says of its columns. */
#ifndef SERINV_IO_HEADING_H
#define SERINV_IO_HEADING_H

#include "io/read/roles.h"

struct column {
    enum role role;
    char name[32]; /* for messages */
};

struct heading {
    int64_t line_number;    /* 0 if the table has no heading */
    int64_t count;          /* of the numbers in a row */
    struct column *columns; /* one for each of them; free it in either case */
    int64_t roles[ROLES];   /* how many columns have each */
    bool names_triplets;    /* it has a name for the row and one for the column */
    bool is_series;         /* its names only count the columns */
    bool may_be_title;      /* or else the first column, which has no name, holds row names */

    /* The last line above the rows that has words, as a message names it; or "". See struct top. */
    char last_words[80];
    bool follows_words;
};

/* Leaves the text before its first row, and set to pass over row names and further columns. */
bool heading_read(struct text *text, bool wants_matrix, struct heading *heading);

#endif
