/* INLA_DIST's .dat: rows, columns and entries, then the three arrays of compressed columns. */
#include <string.h>

#include "io/read/readers.h"
#include "io/text/decimal.h"
#include "io/text/text.h"

/* Line breaks mean nothing here. */
struct stream {
    struct text text;
    int64_t used; /* numbers of the current line */
};

enum { HEAD_LINES = 3, HEAD_NUMBERS = 4 };

struct head {
    int fields[HEAD_LINES];
    double numbers[HEAD_NUMBERS], start_of_second_line;
};

/* False unless the file starts with four unsigned integers. */
static bool read_head(const char *c, struct head *head)
{
    int line = 0, seen = 0;
    while (*c && (line < HEAD_LINES || seen < HEAD_NUMBERS)) {
        size_t length = strcspn(c, " \t\r\n");
        if (length == 0) {
            line += line < HEAD_LINES && head->fields[line] > 0 && (*c == '\n' || *c == '\r');
            c++;
            continue;
        }
        if (seen < HEAD_NUMBERS) {
            if (strspn(c, "0123456789") != length)
                return false;
            decimal_parse(c, '.', &head->numbers[seen++]);
        }
        if (line == 1 && head->fields[line] == 0)
            decimal_parse(c, '.', &head->start_of_second_line);
        if (line < HEAD_LINES)
            head->fields[line]++;
        c += length;
    }
    return seen == HEAD_NUMBERS;
}

/*
 * Its first line holds one number. Or else it starts "n n count 0", with the whole diagonal in the
 * count, and its lines are neither those of triplets nor the rows of a whole matrix. A general
 * matrix may start with any row in place of the 0.
 */
static bool recognises(const struct input *input)
{
    struct head head = {0};
    if (!read_head(input->next, &head))
        return false;
    const int *fields = head.fields;
    const double *number = head.numbers;
    const bool is_general = input->context.is_general;
    bool like_sizes = number[0] > 0 && number[0] == number[1] && number[2] >= number[0] &&
                      (is_general ? number[3] < number[0] : number[3] == 0);
    bool like_triplets = (fields[0] == 3 || fields[0] == 4) && (fields[1] == 3 || fields[1] == 4) &&
                         (fields[2] == fields[1] || fields[2] == 0);
    bool like_rows =
        fields[0] == fields[1] &&
        (is_general ? fields[2] == (fields[0] == 2 ? 0 : fields[0])
                    : fields[0] > HEAD_NUMBERS && head.start_of_second_line == number[1]);
    return fields[0] == 1 || (like_sizes && !like_triplets && !like_rows);
}

static bool next_number(struct stream *stream, const char *what, double complex *number)
{
    struct text *text = &stream->text;
    while (stream->used == text->count) {
        if (!text_next_row(text))
            return text->input->has_failed ? false : text_refuse(text, "ends before a %s", what);
        stream->used = 0;
    }
    *number = text->numbers[stream->used++];
    return !text->has_imaginary || text_refuse(text, "a %s is complex", what);
}

static bool next_whole(struct stream *stream, const char *what, int64_t low, int64_t high,
                       int64_t *whole)
{
    double complex number;
    return next_number(stream, what, &number) &&
           text_whole(&stream->text, number, what, low, high, whole);
}

static bool read_pattern(struct stream *stream, struct entries *entries, int64_t count)
{
    int64_t k, end;
    for (k = 0; k < count; k++)
        if (!next_whole(stream, "row index", 0, entries->rows - 1, &entries->positions[k]))
            return false;
    if (!next_whole(stream, "column pointer", 0, 0, &k))
        return false;
    for (int64_t col = 0; col < entries->cols; col++) {
        if (!next_whole(stream, "column pointer", col + 1 < entries->cols ? k : count, count, &end))
            return false;
        for (; k < end; k++)
            entries->positions[k] = position_of(entries->positions[k], col);
    }
    return true;
}

static bool read_stream(struct stream *stream, struct entries *entries)
{
    struct text *text = &stream->text;
    int64_t count;
    if (!next_whole(stream, "number of rows", 1, LARGEST_SIZE, &entries->rows) ||
        !next_whole(stream, "number of columns", 1, LARGEST_SIZE, &entries->cols) ||
        !next_whole(stream, "number of entries", 0, LARGEST_COUNT, &count) ||
        !input_can_hold(text->input, count, 4) ||
        !entries_reserve(entries, &text->input->context, count) ||
        !read_pattern(stream, entries, count))
        return false;
    for (double complex value; entries->count < count; entries->count++) {
        if (!next_number(stream, "value", &value))
            return false;
        entries->values[entries->count] = creal(value);
    }
    if (stream->used < text->count || text_next_row(text))
        return text_refuse(text, "more values than the %" PRId64 " that the header announces",
                           count);
    return !text->input->has_failed;
}

static bool read_dat(struct input *input, struct contents *contents)
{
    struct stream stream = {.text = text_open(input)};
    bool ok = read_stream(&stream, &contents->entries);
    text_close(&stream.text);
    return ok;
}

const struct reader dat_reader = {"dat", recognises, read_dat};
