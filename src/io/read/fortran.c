#include "io/read/fortran.h"

#include <string.h>

#include "io/text/decimal.h"

#define BLANKS " \t\r"

enum { WIDEST_FIELD = 100, LARGEST_REPEAT = 9999 };

/* ---- Formats --------------------------------------------------------------------------------- */

/* The digits at the cursor, or `absent`. Blanks mean nothing in a format. */
static int take_count(const char **cursor, int absent)
{
    const char *c = *cursor + strspn(*cursor, " ");
    int count = is_digit(*c) ? 0 : absent;
    for (; is_digit(*c); c++)
        count = (int)smaller(10 * count + (*c - '0'), LARGEST_REPEAT);
    *cursor = c + strspn(c, " ");
    return count;
}

static bool take_any(const char **cursor, const char *characters)
{
    bool is_there = **cursor && strchr(characters, **cursor);
    *cursor += is_there;
    return is_there;
}

/* What follows the letter: the S of ES, the width, the decimals, the digits of the exponent. */
static void take_field(const char **cursor, bool is_integer, struct fortran_format *format)
{
    take_any(cursor, "SsNn");
    format->width += take_count(cursor, 0);
    int decimals = take_any(cursor, ".") ? take_count(cursor, 0) : 0;
    if (take_any(cursor, "Ee"))
        take_count(cursor, 0);
    format->decimals = is_integer ? 0 : decimals;
    format->scale = is_integer ? 0 : format->scale;
}

bool fortran_parse_format(const char **cursor, struct fortran_format *format)
{
    *format = (struct fortran_format){.per_line = 1};
    const char *c = *cursor + strspn(*cursor, BLANKS);
    if (!take_any(&c, "("))
        return false;
    int fields = 0;
    for (int depth = 1; depth > 0;) {
        c += strspn(c, " ,");
        int sign = take_any(&c, "-") ? -1 : 1, count = take_count(&c, 1);
        bool is_integer = *c == 'I' || *c == 'i';
        if (take_any(&c, ")")) {
            depth--;
        } else if (take_any(&c, "Pp")) {
            format->scale = sign * count;
        } else if (take_any(&c, "Xx")) {
            if (depth > 1) /* repeated with the field, whose blanks they become */
                format->width += count;
            else if (fields == 0)
                format->indent += count;
        } else if (depth == 1 && fields == 0 && take_any(&c, "(")) {
            format->per_line = count;
            depth++;
        } else if (fields++ == 0 && take_any(&c, "IiEeDdFfGg")) {
            format->per_line *= count;
            take_field(&c, is_integer, format);
        } else {
            return false;
        }
        if (format->width > WIDEST_FIELD || format->indent > WIDEST_FIELD)
            return false;
    }
    *cursor = c;
    return fields == 1 && format->per_line > 0 && format->width > 0;
}

/* ---- Numbers --------------------------------------------------------------------------------- */

/* Blanks are ignored, and an exponent needs no letter: "1.5E 02" and "1.5-100" are numbers. */
static bool parse_number(const struct fortran_format *format, const char *field, size_t length,
                         double *number)
{
    char digits[WIDEST_FIELD + DECIMAL_LONGEST + 3], *end = digits;
    for (size_t k = 0; k < length; k++)
        if (!strchr(BLANKS, field[k]))
            *end++ = field[k];
    *end = '\0';
    char *mantissa = digits + (*digits == '-' || *digits == '+');
    char *mantissa_end = mantissa + strspn(mantissa, "0123456789.");
    int power = strchr(mantissa, '.') ? 0 : -format->decimals;
    if (*mantissa_end) {
        const char *c = mantissa_end;
        take_any(&c, "EeDdQq");
        int sign = *c == '-' ? -1 : 1;
        take_any(&c, "+-");
        if (!is_digit(*c))
            return false;
        power += sign * take_count(&c, 0);
        if (*c)
            return false;
    } else {
        power -= format->scale;
    }
    end = stpcpy(mantissa_end, power < 0 ? "e-" : "e");
    *decimal_print_whole(end, power < 0 ? -power : power) = '\0';
    const char *parsed = decimal_parse(digits, '.', number);
    return parsed && !*parsed;
}

/* Some writers, SciPy among them, miss the columns that they declare, but leave blanks. */
static bool splits_by_blanks(const char *line, int fields, int width)
{
    for (line += strspn(line, BLANKS); *line; line += strspn(line, BLANKS), fields--) {
        size_t length = strcspn(line, BLANKS);
        if (length > (size_t)width ||
            !is_digit(line[length - 1 - (length > 1 && line[length - 1] == '.')]))
            return false;
        line += length;
    }
    return fields == 0;
}

static bool start_line(struct fortran_list *list)
{
    struct text *text = list->text;
    const struct fortran_format *format = &list->format;
    do {
        if (!text_next_line(text))
            return !text->input->has_failed && text_refuse(text, "ends before a %s", list->what);
    } while (!text->line[strspn(text->line, BLANKS)]);
    list->left_on_line = (int)smaller(format->per_line, list->left);
    int64_t length = (int64_t)strlen(text->line);
    bool lacks_newline = text->line + length == text->input->end;
    if (lacks_newline && length < format->indent + (int64_t)list->left_on_line * format->width)
        return text_refuse(text, "ends within a %s; the file may be truncated", list->what);
    list->is_split_by_blanks = splits_by_blanks(text->line, list->left_on_line, format->width);
    list->cursor = text->line + (list->is_split_by_blanks ? 0 : smaller(format->indent, length));
    return true;
}

bool fortran_next(struct fortran_list *list, double *number)
{
    if (list->left_on_line == 0 && !start_line(list))
        return false;
    const char *field = list->cursor;
    size_t length = strnlen(field, list->format.width);
    if (list->is_split_by_blanks) {
        field += strspn(field, BLANKS);
        length = strcspn(field, BLANKS);
    }
    list->cursor = field + length;
    list->left_on_line--;
    list->left--;
    if (strspn(field, BLANKS) >= length)
        return text_refuse(list->text, "a %s is missing", list->what);
    if (!parse_number(&list->format, field, length, number))
        return text_refuse(list->text, "the %s '%.*s' is not a number in %d columns", list->what,
                           (int)length, field, list->format.width);
    return isfinite(*number) || text_refuse(list->text, "a %s is infinite", list->what);
}
