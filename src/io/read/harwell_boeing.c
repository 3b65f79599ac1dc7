/*
 * Harwell-Boeing and Rutherford-Boeing: a title, the counts of lines, the type with the sizes, and
 * the Fortran formats; then the pointers, the rows and the values of compressed columns, from 1.
 */
#include <string.h>

#include "io/read/fortran.h"
#include "io/read/readers.h"

enum { TYPE_LETTERS = 3 };

struct header {
    int64_t count;
    bool has_right_hand_sides;
    bool takes_ones, is_pattern;
    struct fortran_format pointers, indices, values;
};

static const char *line_after(const char *line)
{
    line += strcspn(line, "\r\n");
    line += strspn(line, "\r");
    return line + (*line == '\n');
}

static bool starts_with_type(const char *line)
{
    static const char *const letters[] = {"RCIPQrcipq", "SUHZRsuhzr", "AEae", " \t"};
    for (int k = 0; k <= TYPE_LETTERS; k++)
        if (!line[k] || !strchr(letters[k], line[k]))
            return false;
    return true;
}

static bool recognises(const struct input *input)
{
    const char *type = line_after(line_after(input->next)), *formats = line_after(type);
    return starts_with_type(type + strspn(type, " ")) && formats[strspn(formats, " ")] == '(';
}

static bool next_line(struct text *text)
{
    return text_next_line(text) ||
           (!text->input->has_failed && text_refuse(text, "ends within the header"));
}

static bool take_size(struct text *text, const char **cursor, const char *what, int64_t largest,
                      int64_t *size)
{
    struct cell cell;
    if (!text_next_cell(cursor, ' ', &cell) || !cell.is_number)
        return text_refuse(text, "the %s is missing", what);
    return text_whole(text, cell.number, what, 0, largest, size);
}

/* Only Harwell-Boeing has a fifth count, of the lines of right-hand sides. */
static bool read_line_counts(struct text *text, struct header *header)
{
    enum { RIGHT_HAND_SIDES = 4 };
    if (!next_line(text))
        return false;
    const char *cursor = text->line;
    struct cell cell;
    for (int k = 0; k <= RIGHT_HAND_SIDES && text_next_cell(&cursor, ' ', &cell); k++)
        header->has_right_hand_sides = k == RIGHT_HAND_SIDES && cell.is_number && cell.number != 0;
    return true;
}

static bool read_type_and_sizes(struct text *text, struct header *header, struct entries *entries)
{
    if (!next_line(text))
        return false;
    const char *type = text->line + strspn(text->line, " ");
    if (!starts_with_type(type))
        return text_refuse(text, "expected a Harwell-Boeing type like RSA");
    header->is_pattern = strchr("Pp", type[0]); /* the values of a Q lie in another file */
    if (strchr("Qq", type[0]) || (header->is_pattern && !header->takes_ones))
        return text_refuse(text, "the Harwell-Boeing type %.3s is a pattern, with no values", type);
    if (strchr("Ee", type[2]))
        return text_refuse(text, "the Harwell-Boeing type %.3s is elemental; assemble the matrix",
                           type);
    if (strchr("Zz", type[1]) && !text->input->context.is_general)
        return text_refuse(text, "the Harwell-Boeing type %.3s is skew-symmetric", type);
    entries->is_complex = strchr("Cc", type[0]);
    entries->symmetry = strchr("Ss", type[1])   ? SYMMETRIC
                        : strchr("Hh", type[1]) ? HERMITIAN
                        : strchr("Zz", type[1]) ? SKEW_SYMMETRIC
                                                : GENERAL;
    const char *cursor = type + TYPE_LETTERS;
    if (!take_size(text, &cursor, "number of rows", LARGEST_SIZE, &entries->rows) ||
        !take_size(text, &cursor, "number of columns", LARGEST_SIZE, &entries->cols) ||
        !take_size(text, &cursor, "number of entries", LARGEST_COUNT - 1, &header->count))
        return false;
    return entries->symmetry == GENERAL || entries->rows == entries->cols ||
           text_refuse(text, "a symmetric matrix is %" PRId64 " x %" PRId64 ", not square",
                       entries->rows, entries->cols);
}

static bool read_formats(struct text *text, struct header *header)
{
    if (!next_line(text))
        return false;
    const char *cursor = text->line;
    return (fortran_parse_format(&cursor, &header->pointers) &&
            fortran_parse_format(&cursor, &header->indices) &&
            (header->is_pattern || fortran_parse_format(&cursor, &header->values))) ||
           text_refuse(text, "expected three Fortran formats of one repeated field, "
                             "like (16I5) (16I5) (1P,4E20.12)");
}

static bool next_whole(struct fortran_list *list, int64_t low, int64_t high, int64_t *whole)
{
    double number;
    return fortran_next(list, &number) &&
           text_whole(list->text, number, list->what, low, high, whole);
}

static bool read_pattern(struct text *text, const struct header *header, struct entries *entries)
{
    struct fortran_list pointers = {.text = text,
                                    .format = header->pointers,
                                    .what = "column pointer",
                                    .left = entries->cols + 1};
    int64_t start, end, last = header->count + 1;
    if (!next_whole(&pointers, entries->cols > 0 ? 1 : last, 1, &start))
        return false;
    for (int64_t col = 0; col < entries->cols; col++) {
        if (!next_whole(&pointers, col + 1 < entries->cols ? start : last, last, &end))
            return false;
        for (; start < end; start++)
            entries->positions[start - 1] = position_of(0, col);
    }
    struct fortran_list indices = {
        .text = text, .format = header->indices, .what = "row index", .left = header->count};
    for (int64_t k = 0, row; k < header->count; k++) {
        if (!next_whole(&indices, 1, entries->rows, &row))
            return false;
        entries->positions[k] += position_of(row - 1, 0);
    }
    return true;
}

static bool read_values(struct text *text, const struct header *header, struct entries *entries)
{
    int64_t reals = header->count * (entries->is_complex ? 2 : 1);
    struct fortran_list values = {
        .text = text, .format = header->values, .what = "value", .left = reals};
    for (int64_t k = 0; k < reals; k++)
        if (header->is_pattern)
            entries->values[k] = 1;
        else if (!fortran_next(&values, &entries->values[k]))
            return false;
    entries->count = header->count;
    /* Reading to the end also compares the checksum of gzipped data. */
    while (text_next_line(text))
        if (!header->has_right_hand_sides && text_has_fields(text->line))
            return text_refuse(text, "more values than the %" PRId64 " that the header announces",
                               header->count);
    return !text->input->has_failed;
}

static bool read_header(struct text *text, struct header *header, struct contents *contents)
{
    if (!next_line(text) || !read_line_counts(text, header) ||
        !read_type_and_sizes(text, header, &contents->entries) || !read_formats(text, header))
        return false;
    if (header->has_right_hand_sides && contents->vector_rows > 0)
        return io_refuse(&text->input->context,
                         "holds both a Harwell-Boeing matrix and right-hand sides; "
                         "put the vectors in a file of their own");
    return !header->has_right_hand_sides || next_line(text);
}

static bool read_harwell_boeing(struct input *input, struct contents *contents)
{
    struct text text = text_open(input);
    struct header header = {.takes_ones = contents_takes_ones(contents, &input->context)};
    struct entries *entries = &contents->entries;
    entries->first_index = 1;
    bool ok = read_header(&text, &header, contents) && input_can_hold(input, header.count, 2) &&
              entries_reserve(entries, &input->context, header.count) &&
              read_pattern(&text, &header, entries) && read_values(&text, &header, entries);
    text_close(&text);
    return ok;
}

const struct reader harwell_boeing_reader = {"harwell_boeing", recognises, read_harwell_boeing};
