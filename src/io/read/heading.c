#include "io/read/heading.h"

#include <stdlib.h>
#include <string.h>

#include "io/read/top.h"

/* A field of the first row, under its name. Either may be empty. */
struct field {
    struct cell name, cell;
    enum role role;
};

static int64_t count_cells(const char *line, char separator)
{
    int64_t count = 0;
    for (struct cell cell; text_next_cell(&line, separator, &cell);)
        count++;
    return count;
}

/* Left of the first name are row names; left of the first value too, empty columns. */
static void mark_margins(const struct top *top, struct field *fields, struct text *text)
{
    for (int64_t k = 0; k < text->width && fields[k].name.length == 0; k++)
        if (top->fit == FITS_EXACTLY || (top->fit == FITS_ONE_SHORT && !fields[k].cell.is_number))
            fields[k].role = ROLE_ROW_NAME;
    for (int64_t k = 0; k < text->width && fields[k].cell.length == 0; k++)
        if (fields[k].name.length == 0 || top->fit == FITS_NOT)
            text->uses[k] = FIELD_EMPTY;
}

static bool all_form_series(const struct field *fields, int64_t count)
{
    int64_t first = 0;
    while (first < count && (fields[first].name.length == 0 || fields[first].role == ROLE_ROW_NAME))
        first++;
    for (int64_t k = first; k + 1 < count; k++)
        if (!names_form_series(&fields[k].name, &fields[k + 1].name))
            return false;
    return first + 1 < count;
}

/* Under the names of both indices, a column with an unknown name matters only if a value lacks. */
static void choose_for_triplets(const struct field *fields, struct text *text)
{
    bool names_value = false;
    for (int64_t k = 0; k < text->width; k++)
        names_value |= fields[k].role == ROLE_VALUE || fields[k].role == ROLE_SYMBOL ||
                       fields[k].role == ROLE_IMAGINARY;
    for (int64_t k = 0; k < text->width; k++) {
        enum role role = fields[k].role;
        if (role == ROLE_ROW_NAME || role == ROLE_ROW_NUMBER ||
            (role == ROLE_NONE && (names_value || cell_is_word(&fields[k].cell))))
            text->uses[k] = FIELD_IGNORED;
    }
}

/* The last column that is left is never taken for row names, whatever it is called. */
static void choose_for_numbers(const struct field *fields, bool has_heading, bool wants_matrix,
                               struct text *text)
{
    int64_t left = 0;
    for (int64_t k = 0; k < text->width; k++)
        left += text->uses[k] == FIELD_NUMBER;
    bool has_ordinal = wants_matrix; /* a matrix in the wrong order is not symmetric */
    for (int64_t k = 0; k < text->width && left > 1; k++) {
        const struct field *field = &fields[k];
        bool numbers_rows =
            field->role == ROLE_ROW_NUMBER || (field->role == ROLE_ROW && !wants_matrix);
        if (text->uses[k] != FIELD_NUMBER)
            continue;
        if (numbers_rows && field->cell.is_number && !has_ordinal)
            text->uses[k] = FIELD_ORDINAL;
        else if (numbers_rows || field->role == ROLE_ROW_NAME)
            text->uses[k] = FIELD_IGNORED;
        else if (has_heading && cell_is_word(&field->cell))
            text->uses[k] = FIELD_WORD;
        has_ordinal |= text->uses[k] == FIELD_ORDINAL;
        left -= text->uses[k] != FIELD_NUMBER;
    }
}

/* The text is at its first row. */
static void interpret(const struct top *top, bool wants_matrix, struct field *fields,
                      struct text *text, struct heading *heading)
{
    const char *names = top->fit == FITS_NOT ? "" : top->names, *row = text->line;
    for (int64_t k = 0; k < text->width; k++) {
        text_next_cell(&row, text->separator, &fields[k].cell);
        if (k > 0 || top->fit != FITS_ONE_SHORT)
            text_next_cell(&names, top->separator, &fields[k].name);
        fields[k].role = role_of(&fields[k].name);
    }
    mark_margins(top, fields, text);
    heading->is_series = all_form_series(fields, text->width);
    if (top->fit == FITS_ONE_SHORT && (top->names_triplets || heading->is_series))
        fields[0].role = ROLE_ROW_NAME;
    if (fields[0].role != ROLE_ROW && fields[0].role != ROLE_COLUMN && !top->names_triplets &&
        top_has_quoted_label(text->line, text->separator))
        fields[0].role = ROLE_ROW_NAME;
    heading->may_be_title = top->fit == FITS_ONE_SHORT && fields[0].role != ROLE_ROW_NAME;
    if (top->names_triplets)
        choose_for_triplets(fields, text);
    else
        choose_for_numbers(fields, top->fit != FITS_NOT, wants_matrix, text);
}

static void list_columns(const struct field *fields, const struct text *text,
                         struct heading *heading)
{
    for (int64_t k = 0; k < text->width; k++) {
        if (text->uses[k] != FIELD_NUMBER)
            continue;
        struct column *column = &heading->columns[heading->count++];
        column->role = fields[k].role;
        heading->roles[column->role]++;
        size_t length = smaller((int64_t)fields[k].name.length, sizeof column->name - 1);
        if (length > 0)
            memcpy(column->name, fields[k].name.start, length);
    }
}

static bool read_columns(const struct top *top, bool wants_matrix, struct text *text,
                         struct heading *heading)
{
    const struct io_context *context = &text->input->context;
    int64_t width = count_cells(text->line, text->separator);
    if (top->fit != FITS_NOT)
        width =
            larger(width, count_cells(top->names, top->separator) + (top->fit == FITS_ONE_SHORT));
    struct field *fields = io_allocate(context, width, sizeof *fields);
    bool ok = fields && (text->uses = io_allocate(context, width, sizeof *text->uses)) &&
              (heading->columns = io_allocate(context, width, sizeof *heading->columns));
    if (ok) {
        text->width = width;
        heading->line_number = top->fit == FITS_NOT ? 0 : top->line_number;
        heading->names_triplets = top->names_triplets;
        interpret(top, wants_matrix, fields, text, heading);
        list_columns(fields, text, heading);
    }
    free(fields);
    return ok;
}

/* "Real symmetric matrix", above triplets, does not say that the value comes first. */
static bool is_title_of_triplets(const struct top *top)
{
    if (top->fit != FITS_EXACTLY || top->names_triplets || top->separator != ' ')
        return false;
    const char *words = top->names + strspn(top->names, " ");
    size_t small_letters = strspn(words + 1, "abcdefghijklmnopqrstuvwxyz ");
    return count_cells(words, ' ') == 3 && *words >= 'A' && *words <= 'Z' && words[1] != ' ' &&
           strchr(".:\r", words[1 + small_letters]);
}

bool heading_read(struct text *text, bool wants_matrix, struct heading *heading)
{
    struct top top;
    *heading = (struct heading){0};
    bool ok = top_find(text, &top);
    if (ok && top.line_number > 0) {
        heading->follows_words = top.follows_words;
        snprintf(heading->last_words, sizeof heading->last_words, "line %" PRId64 ", '%.*s',",
                 top.line_number, text_quoted_length(top.names), top.names);
    }
    if (ok) {
        if (wants_matrix && is_title_of_triplets(&top))
            top.fit = FITS_NOT;
        text_mark(text);
        ok = text_next_line(text) && read_columns(&top, wants_matrix, text, heading);
        text_rewind(text);
    }
    free(top.names);
    return ok;
}
