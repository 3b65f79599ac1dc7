/* Text as lines of numbers: what all the text formats share. */
#ifndef SERINV_IO_TEXT_TEXT_H
#define SERINV_IO_TEXT_TEXT_H

#include "io/doubles.h"
#include "io/files/input.h"

/* What the top of a table says of a field in each row. Only the first kind gives a number. */
enum field_use {
    FIELD_NUMBER,
    FIELD_IGNORED,
    FIELD_EMPTY,  /* a margin */
    FIELD_WORD,   /* never a number, or it would be a damaged column of numbers */
    FIELD_ORDINAL /* numbers the rows, which must be in its order */
};

struct text {
    struct input *input;
    int64_t line_number;
    char *line;
    int64_t empty_line_number; /* the first that may stand for a row without values, or 0 */

    double complex *numbers; /* of the current line; all finite */
    int64_t count;
    bool has_imaginary; /* some number so far was written like 1+2j */

    char newline;
    char separator;    /* ' ' for any blanks, a tab, ',' or ';' */
    char decimal_mark; /* the first one seen, where a comma could be one */
    int64_t room;

    enum field_use *uses; /* of the first `width` fields; the text frees them */
    int64_t width;
    double last_ordinal;

    bool is_marked;
    size_t bytes_since_mark;
    int64_t marked_line_number;
};

struct text text_open(struct input *input);
void text_close(struct text *text);

/* These return false at the end of the file and on failure, which sets the input's has_failed. */

/* The next line as it stands. */
bool text_next_line(struct text *text);

/* The numbers of the next line that is neither blank nor a comment. */
bool text_next_row(struct text *text);

/* For looking ahead: rewinding returns to the mark, which lies after the current line. */
void text_mark(struct text *text);
void text_rewind(struct text *text);

/* False of a blank line, a comment, and a row of empty cells. */
bool text_has_fields(const char *line);

/* Keeps the number of the current line if it is the first with neither fields nor a comment. */
void text_note_if_empty(struct text *text);

/* Whether a cell that starts with # is like #N/A or #DIV/0!, and so no comment. */
bool text_is_spreadsheet_error(const char *cell);

/* How much of a line a message quotes. */
int text_quoted_length(const char *line);

/* Replaces the no-break spaces and minus signs of UTF-8, and says whether there were any. */
bool text_replace_typography(char *line);

/* A field of a line, without its quotes and the blanks around it. */
struct cell {
    const char *start;
    size_t length;
    bool is_quoted, is_number;
    double complex number;
};

/* Takes the cell at the cursor and moves on. False if only empty cells are left. */
bool text_next_cell(const char **cursor, char separator, struct cell *cell);

/* The separator that a line suggests by itself: never a tab, which is a blank. */
char text_guess_separator(const char *line);

/* Reports a fault of the current line, and is false. */
#define text_refuse(text, format, ...)                                                             \
    ((text)->input->has_failed = true,                                                             \
     io_refuse(&(text)->input->context, "line %" PRId64 ": " format, (text)->line_number,          \
               ##__VA_ARGS__))

/* Takes a number of the current line as a whole number from `low` to `high`, or refuses it. */
static inline bool text_whole(struct text *text, double complex number, const char *what,
                              int64_t low, int64_t high, int64_t *whole)
{
    if (!scalar_is_whole(number, low, high))
        return text_refuse(text, "the %s is %.15g, not a whole number from %" PRId64 " to %" PRId64,
                           what, creal(number), low, high);
    *whole = (int64_t)creal(number);
    return true;
}

#endif
