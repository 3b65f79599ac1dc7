/* Matrix Market: a banner, a line of sizes, and one entry a line. */
#include <string.h>
#include <strings.h>

#include "io/read/readers.h"
#include "io/text/text.h"

#define BLANKS " \t\r\n"

/* What R's writeMM prints in place of NaN and Inf. */
static const double R_NOT_FINITE = 1e308;

struct header {
    bool is_vector, is_array, is_pattern;
    int64_t count;
};

static bool is_word(const char *word, const char *expected)
{
    return strcasecmp(word, expected) == 0;
}

/*
 * A misspelt banner is claimed too, or it would pass for a comment above triplets. So is a
 * misplaced one of a general matrix, which would silently lose the triangle that the banner
 * declares.
 */
static bool recognises(const struct input *input)
{
    if (input->context.is_general && strstr(input->next, "%%MatrixMarket"))
        return true;
    const char *c = input->next + strspn(input->next, BLANKS);
    size_t percents = strspn(c, "%");
    if (percents == 2 && !strchr(BLANKS, c[2]))
        return true;
    c += percents + strspn(c + percents, " \t");
    return percents > 0 && strncasecmp(c, "MatrixMarket", strlen("MatrixMarket")) == 0;
}

static bool read_banner(struct text *text, bool takes_ones, struct header *header,
                        struct entries *entries)
{
    do {
        if (!text_next_line(text))
            return false;
    } while (!strchr(text->line, '%'));
    text_replace_typography(text->line);

    char name[32], object[32], format[32], field[32], symmetry[32];
    int words = sscanf(text->line + strspn(text->line, BLANKS "%"), "%31s %31s %31s %31s %31s",
                       name, object, format, field, symmetry);
    if (words != 5 || !is_word(name, "MatrixMarket"))
        return text_refuse(text, "expected a banner like "
                                 "'%%%%MatrixMarket matrix coordinate real symmetric'");
    header->is_vector = is_word(object, "vector");
    if (!header->is_vector && !is_word(object, "matrix"))
        return text_refuse(text, "the object is '%s', not matrix or vector", object);
    entries->is_dense = header->is_array = is_word(format, "array");
    if (!header->is_array && !is_word(format, "coordinate"))
        return text_refuse(text, "the format is '%s', not coordinate or array", format);
    header->is_pattern = is_word(field, "pattern");
    if (header->is_pattern && (header->is_array || !takes_ones))
        return text_refuse(text, "a pattern file has no values");
    entries->is_complex = is_word(field, "complex");
    if (!entries->is_complex && !header->is_pattern && !is_word(field, "real") &&
        !is_word(field, "double") && !is_word(field, "integer") &&
        !is_word(field, "unsigned-integer"))
        return text_refuse(text, "the field is '%s', not real, integer or complex", field);
    if (is_word(symmetry, "symmetric"))
        entries->symmetry = SYMMETRIC;
    else if (is_word(symmetry, "hermitian"))
        entries->symmetry = HERMITIAN;
    else if (is_word(symmetry, "skew-symmetric") && text->input->context.is_general)
        entries->symmetry = SKEW_SYMMETRIC;
    else if (!is_word(symmetry, "general"))
        return text_refuse(text, "the symmetry is '%s', not general, symmetric or hermitian",
                           symmetry);
    return true;
}

static int index_count(const struct header *header)
{
    return header->is_array ? 0 : header->is_vector ? 1 : 2;
}

static int number_count(const struct header *header, const struct entries *entries)
{
    return index_count(header) + (header->is_pattern ? 0 : entries->is_complex ? 2 : 1);
}

/* The first row that an array lists of a column, both from 1. */
static int64_t top_of(const struct entries *entries, int64_t col)
{
    return entries->symmetry == GENERAL ? 1 : col + (entries->symmetry == SKEW_SYMMETRIC);
}

static bool read_sizes(struct text *text, struct header *header, struct entries *entries)
{
    if (!text_next_row(text))
        return text->input->has_failed ? false : text_refuse(text, "ends before the line of sizes");
    int expected = (header->is_vector ? 1 : 2) + !header->is_array;
    if (text->count != expected)
        return text_refuse(text, "expected %d sizes, found %" PRId64, expected, text->count);
    const double complex *size = text->numbers;
    if (!text_whole(text, size[0], "number of rows", 0, LARGEST_SIZE, &entries->rows) ||
        !text_whole(text, header->is_vector ? 1 : size[1], "number of columns", 0, LARGEST_SIZE,
                    &entries->cols))
        return false;
    int64_t rows = entries->rows, cols = entries->cols;
    if (entries->symmetry != GENERAL && rows != cols)
        return text_refuse(text, "a symmetric matrix is %" PRId64 " x %" PRId64 ", not square",
                           rows, cols);
    const int64_t side = rows + 1 - top_of(entries, 1);
    if (header->is_array)
        header->count = entries->symmetry == GENERAL ? rows * cols : side * (side + 1) / 2;
    else if (!text_whole(text, size[expected - 1], "number of entries", 0, LARGEST_COUNT,
                         &header->count))
        return false;
    return input_can_hold(text->input, header->count, 2 * number_count(header, entries)) &&
           entries_reserve(entries, &text->input->context, header->count);
}

/* An array's entry goes to the 1-based `row` and `col` as they are given. */
static bool read_entry(struct text *text, const struct header *header, struct entries *entries,
                       int64_t row, int64_t col)
{
    int indices = index_count(header), expected = number_count(header, entries);
    if (text->count != expected || text->has_imaginary)
        return text_refuse(text, "expected %d real number%s, found %" PRId64, expected,
                           expected > 1 ? "s" : "", text->count);
    const double complex *number = text->numbers;
    if ((indices > 0 && !text_whole(text, number[0], "row", 1, entries->rows, &row)) ||
        (indices > 1 && !text_whole(text, number[1], "column", 1, entries->cols, &col)))
        return false;
    if (header->is_pattern)
        return entries_add(entries, &text->input->context, row - 1, col - 1, 1);
    double re = creal(number[indices]), im = entries->is_complex ? creal(number[indices + 1]) : 0;
    if (fabs(re) == R_NOT_FINITE || fabs(im) == R_NOT_FINITE)
        return text_refuse(text, "the value is 1e308, which R writes for NaN and Inf");
    return entries_add(entries, &text->input->context, row - 1, col - 1, scalar_of(re, im));
}

static bool read_entries(struct text *text, const struct header *header, struct entries *entries)
{
    int64_t row = top_of(entries, 1), col = 1;
    while (text_next_row(text)) {
        if (entries->count == header->count)
            return text_refuse(text, "more entries than the %" PRId64 " that the header announces",
                               header->count);
        if (!read_entry(text, header, entries, row, col))
            return false;
        if (header->is_array && row++ == entries->rows) {
            col++;
            row = top_of(entries, col);
        }
    }
    if (text->input->has_failed)
        return false;
    if (entries->count < header->count)
        return text_refuse(text, "truncated after %" PRId64 " of %" PRId64 " entries",
                           entries->count, header->count);
    return true;
}

static bool read_matrix_market(struct input *input, struct contents *contents)
{
    struct text text = text_open(input);
    struct header header = {0};
    struct entries *entries = &contents->entries;
    entries->first_index = 1;
    bool ok =
        read_banner(&text, contents_takes_ones(contents, &input->context), &header, entries) &&
        read_sizes(&text, &header, entries) && read_entries(&text, &header, entries);
    text_close(&text);
    return ok;
}

const struct reader matrix_market_reader = {"matrix_market", recognises, read_matrix_market};
