#include "io/text/text.h"

#include <stdlib.h>
#include <string.h>

#include "io/text/decimal.h"

enum { LONGEST_QUOTE = 40 }; /* of a field in a message */

/* What splitting a line found, besides its numbers. */
struct findings {
    int64_t fields;
    const char *misfit; /* the first field that does not suit its use */
    enum field_use misfit_use;
    bool has_point, has_comma; /* in numbers, where either could be the decimal mark */
    double ordinal;
};

struct text text_open(struct input *input)
{
    size_t length = input->end - input->next;
    bool only_returns = !memchr(input->next, '\n', length) && memchr(input->next, '\r', length);
    return (struct text){.input = input,
                         .newline = only_returns ? '\r' : '\n',
                         .separator = ' ',
                         .last_ordinal = -INFINITY};
}

void text_close(struct text *text)
{
    free(text->numbers);
    free(text->uses);
}

/* ---- Lines ----------------------------------------------------------------------------------- */

bool text_next_line(struct text *text)
{
    struct input *input = text->input;
    size_t passed = text->bytes_since_mark;
    char *end;
    while (!(end = memchr(input->next + passed, text->newline, input->end - input->next - passed)))
        if (!input_fill(input))
            break;
    if (input->has_failed || input->next + passed == input->end)
        return false;
    text->line = input->next + passed;
    text->line_number++;
    char *next = end ? end + 1 : input->end;
    if (text->is_marked)
        text->bytes_since_mark = next - input->next;
    else
        input->next = next;
    end = end ? end : input->end;
    if (memchr(text->line, '\0', end - text->line))
        return text_refuse(text, "binary data, in no format that is known");
    *end = '\0';
    return true;
}

void text_mark(struct text *text)
{
    text->input->next += text->bytes_since_mark;
    text->bytes_since_mark = 0;
    text->marked_line_number = text->line_number;
    text->is_marked = true;
}

void text_rewind(struct text *text)
{
    char *marked = text->input->next;
    for (size_t k = 0; k < text->bytes_since_mark; k++)
        if (marked[k] == '\0')
            marked[k] = text->newline;
    text->bytes_since_mark = 0;
    text->line_number = text->marked_line_number;
    text->is_marked = text->has_imaginary = false;
    text->last_ordinal = -INFINITY;
}

static bool is_blank(char c)
{
    return c == ' ' || (c >= '\t' && c <= '\r');
}

static const char *skip_blanks(const char *c, char separator)
{
    while (is_blank(*c) && (*c != '\t' || separator != '\t'))
        c++;
    return c;
}

bool text_is_spreadsheet_error(const char *cell)
{
    const char *end = cell + 1 + strspn(cell + 1, "ABCDEFGHIJKLMNOPQRSTUVWXYZ/0");
    bool is_marked = end > cell + 1 && (*end == '!' || *end == '?');
    return (is_marked || strncmp(cell, "#N/A", 4) == 0) && strchr(",;\t\r\"", end[is_marked]);
}

/* A comment ends a line too, and so does the end-of-file mark of DOS. */
static bool is_line_end(const char *c)
{
    return *c == '\0' || *c == '%' || *c == '\x1a' || (*c == '#' && !text_is_spreadsheet_error(c));
}

/* Spreadsheets pad rows with empty cells. */
static inline bool has_more_fields(const char *c)
{
    if (is_digit(*c))
        return true;
    while (is_blank(*c) || *c == ',' || *c == ';' || *c == '"')
        c++;
    return !is_line_end(c);
}

bool text_has_fields(const char *line)
{
    return has_more_fields(line);
}

void text_note_if_empty(struct text *text)
{
    if (!text->empty_line_number && !text->line[strspn(text->line, " \t\r,;\"")])
        text->empty_line_number = text->line_number;
}

int text_quoted_length(const char *line)
{
    return (int)smaller((int64_t)strcspn(line, "\r"), LONGEST_QUOTE);
}

/* The line keeps its length, so that it can be read again. */
bool text_replace_typography(char *line)
{
    char *out = line;
    const char *c = line;
    while (*c) {
        bool is_space = strncmp(c, "\xc2\xa0", 2) == 0;
        bool is_minus = strncmp(c, "\xe2\x88\x92", 3) == 0;
        *out++ = (char)(is_space ? ' ' : is_minus ? '-' : *c);
        c += is_space ? 2 : is_minus ? 3 : 1;
    }
    memset(out, ' ', c - out);
    return out < c;
}

/* ---- Fields ---------------------------------------------------------------------------------- */

static bool is_imaginary_unit(char c)
{
    return c == 'j' || c == 'i';
}

/* Reads 1.5, or 1+2j and 2i as NumPy, R and MATLAB print them. NULL if there is no number. */
static const char *parse_scalar(struct text *text, const char *c, double complex *number)
{
    char mark = text->separator == ';' ? ',' : '.';
    double re, im;
    if (!(c = decimal_parse(c, mark, &re)))
        return NULL;
    if (is_imaginary_unit(*c)) {
        *number = scalar_of(0, re);
    } else if (*c == '+' || *c == '-') {
        c = decimal_parse(c + (c[0] == '+' && c[1] == '-'), mark, &im);
        if (!c || !is_imaginary_unit(*c))
            return NULL;
        *number = scalar_of(re, im);
    } else {
        *number = re;
        return c;
    }
    text->has_imaginary = true;
    return c + 1;
}

/* Returns the end of the field if all of it is a number, maybe quoted or in parentheses. */
static const char *parse_field(struct text *text, const char *c, double complex *number)
{
    if (*c == '"' || *c == '(') {
        char closing = *c == '(' ? ')' : '"';
        if (!(c = parse_scalar(text, skip_blanks(c + 1, text->separator), number)))
            return NULL;
        /* NumPy puts complex numbers in parentheses; an accountant means a negative one. */
        bool is_plain = closing == '"' || is_imaginary_unit(c[-1]);
        c = skip_blanks(c, text->separator);
        c = is_plain && *c == closing ? c + 1 : NULL;
    } else {
        c = parse_scalar(text, c, number);
    }
    if (!c || (text->separator == ' ' && is_blank(*c)))
        return c;
    if (*c == '%' || *c == '#') /* 5% and the 1.#INF of Windows are not numbers with comments */
        return NULL;
    c = skip_blanks(c, text->separator);
    return *c == text->separator || is_line_end(c) ? c : NULL;
}

static const char *field_end(const char *c, char separator)
{
    for (bool is_quoted = false; *c; c++) {
        if (*c == '"')
            is_quoted = !is_quoted;
        else if (!is_quoted && (separator == ' ' ? is_blank(*c) : *c == separator))
            break;
    }
    return c;
}

static const char *next_field(const char *end, char separator)
{
    return skip_blanks(end + (*end == separator), separator);
}

bool text_next_cell(const char **cursor, char separator, struct cell *cell)
{
    const char *start = skip_blanks(*cursor, separator);
    *cell = (struct cell){.start = start};
    if (!has_more_fields(start))
        return false;
    const char *end = parse_field(&(struct text){.separator = separator}, start, &cell->number);
    cell->is_number = end != NULL;
    end = end ? end : field_end(start, separator);
    *cursor = next_field(end, separator);
    while (end > start && is_blank(end[-1]))
        end--;
    cell->is_quoted = end - start >= 2 && *start == '"' && end[-1] == '"';
    cell->start += cell->is_quoted;
    cell->length = end - cell->is_quoted - cell->start;
    return true;
}

/* Commas separate, unless blanks already do: "1 1 2,5" must not pass for four numbers. */
char text_guess_separator(const char *line)
{
    bool has_comma = false, has_gap = false, is_quoted = false;
    char last = ',';
    for (const char *c = line; is_quoted ? *c : !is_line_end(c); c++) {
        if (!is_quoted && !is_blank(*c)) {
            if (*c == ';')
                return ';';
            has_comma |= *c == ',';
            has_gap |= *c != ',' && last != ',' && is_blank(c[-1]);
            last = *c;
        }
        is_quoted ^= *c == '"';
    }
    return has_comma && !has_gap ? ',' : ' ';
}

/* ---- Rows ------------------------------------------------------------------------------------ */

static bool grow_numbers(struct text *text)
{
    int64_t room = 2 * text->room + 8;
    double complex *numbers =
        io_resize(&text->input->context, text->numbers, room, sizeof *numbers);
    if (!numbers) {
        text->input->has_failed = true;
        return false;
    }
    text->numbers = numbers;
    text->room = room;
    return true;
}

/* The short cut for an index, which is most fields of most files. */
static const char *parse_index(const struct text *text, const char *field, double complex *number)
{
    enum { EXACT_DIGITS = 15 };
    uint64_t index = 0;
    const char *c = field;
    for (; is_digit(*c); c++)
        index = 10 * index + (uint64_t)(*c - '0');
    *number = (double)(int64_t)index;
    return c > field && c - field <= EXACT_DIGITS && (*c == text->separator || !*c) ? c : NULL;
}

/* These two return the end of the field, or NULL if it does not suit its use. */
static const char *take_number(struct text *text, const char *field, struct findings *found)
{
    double complex *number = &text->numbers[text->count++];
    const char *end = parse_index(text, field, number);
    if (!end && (end = parse_field(text, field, number)) && text->separator == ';') {
        found->has_point |= memchr(field, '.', end - field) != NULL;
        found->has_comma |= memchr(field, ',', end - field) != NULL;
    }
    return end;
}

static const char *pass_over(const struct text *text, const char *field, enum field_use use,
                             struct findings *found)
{
    struct cell cell;
    text_next_cell(&(const char *){field}, text->separator, &cell);
    if (use == FIELD_ORDINAL)
        found->ordinal = creal(cell.number);
    bool suits = use == FIELD_IGNORED || (use == FIELD_EMPTY && cell.length == 0) ||
                 (use == FIELD_WORD && !cell.is_number) || (use == FIELD_ORDINAL && cell.is_number);
    return suits ? field_end(field, text->separator) : NULL;
}

static bool split_fields(struct text *text, struct findings *found)
{
    *found = (struct findings){.ordinal = NAN};
    text->count = 0;
    const char *field = skip_blanks(text->line, text->separator);
    for (; has_more_fields(field); found->fields++) {
        if (text->count == text->room && !grow_numbers(text))
            return false;
        enum field_use use = found->fields < text->width ? text->uses[found->fields] : FIELD_NUMBER;
        const char *end = use == FIELD_NUMBER ? take_number(text, field, found)
                                              : pass_over(text, field, use, found);
        if (!end) {
            found->misfit = field;
            found->misfit_use = use;
            break;
        }
        field = next_field(end, text->separator);
    }
    return true;
}

static bool refuse_misfit(struct text *text, const struct findings *found)
{
    struct cell cell;
    text_next_cell(&(const char *){found->misfit}, text->separator, &cell);
    int length = (int)smaller((int64_t)cell.length, LONGEST_QUOTE);
    if (found->misfit_use == FIELD_EMPTY)
        return text_refuse(text, "the first field is filled, but is empty in the lines above");
    if (found->misfit_use == FIELD_WORD)
        return text_refuse(text,
                           "field %" PRId64 " is the number %.*s, but a word in the lines above",
                           found->fields + 1, length, cell.start);
    if (length == 0)
        return text_refuse(text, "a field is empty");
    bool has_comma = text->separator != ';' && memchr(cell.start, ',', length);
    return text_refuse(text, "'%.*s' is not a number%s", length, cell.start,
                       has_comma ? " (decimal commas need semicolons between the fields)" : "");
}

/* A comma or point that may mean something else is never guessed at. */
static bool check_decimal_marks(struct text *text, const struct findings *found)
{
    if (found->has_point || found->has_comma) {
        char mark = found->has_point ? '.' : ',';
        if ((found->has_point && found->has_comma) ||
            (text->decimal_mark && mark != text->decimal_mark))
            return text_refuse(text, "both points and commas are used in numbers; "
                                     "remove any thousands separators");
        text->decimal_mark = mark;
    } else if (text->separator == ',' && found->fields == 2 && text->count == 2) {
        const char *comma = strchr(text->line, ',');
        if (comma && comma[1] == '0' && is_digit(comma[2]))
            return text_refuse(text, "'%.*s' could be one number or two; use decimal points",
                               LONGEST_QUOTE, text->line);
    }
    return true;
}

static bool check_row(struct text *text, const struct findings *found)
{
    if (found->misfit)
        return refuse_misfit(text, found);
    /* Between blanks a field cannot be left empty without moving those after it. */
    if (text->separator == ' ' && text->count < found->fields && found->fields != text->width)
        return text_refuse(text, "%" PRId64 " fields, where the table has %" PRId64, found->fields,
                           text->width);
    if (found->ordinal <= text->last_ordinal)
        return text_refuse(text,
                           "the row numbered %.15g follows %.15g; sort the rows, or remove their "
                           "numbers to have them taken as they stand",
                           found->ordinal, text->last_ordinal);
    text->last_ordinal = found->ordinal;
    for (int64_t k = 0; k < text->count; k++)
        if (!scalar_is_finite(text->numbers[k]))
            return text_refuse(text, "a value is %s", scalar_fault(text->numbers[k]));
    return check_decimal_marks(text, found);
}

bool text_next_row(struct text *text)
{
    while (text_next_line(text)) {
        if (!has_more_fields(text->line)) {
            text_note_if_empty(text);
            continue;
        }
        struct findings found;
        if (!split_fields(text, &found))
            return false;
        if (found.misfit && text_replace_typography(text->line)) {
            if (!has_more_fields(text->line))
                continue;
            if (!split_fields(text, &found))
                return false;
        }
        return check_row(text, &found);
    }
    return false;
}
