/* A whole matrix, or vectors, with one row on each line. */
#include "io/read/table.h"

/* What shows whether the first row and column hold values, or only number the others. */
struct borders {
    bool row_counts, column_counts;
    double complex corner;
    bool has_only_digits; /* in the second column, which could then be decimals after a comma */
};

bool grid_counts_from_zero(const double complex *numbers, int64_t count)
{
    for (int64_t k = 0; k < count; k++)
        if (numbers[k] != (double)k)
            return false;
    return true;
}

static void note_borders(struct borders *borders, const struct text *text, int64_t row)
{
    if (row == 0)
        *borders = (struct borders){grid_counts_from_zero(text->numbers, text->count),
                                    scalar_is_whole(text->numbers[0], 0, 1), text->numbers[0],
                                    text->separator == ',' && text->count == 2};
    borders->column_counts &= text->numbers[0] == borders->corner + (double)row;
    if (borders->has_only_digits)
        borders->has_only_digits = scalar_is_whole(text->numbers[1], 0, LARGEST_COUNT);
}

static bool read_rows(struct text *text, struct entries *entries, struct borders *borders)
{
    const struct io_context *context = &text->input->context;
    while (text_next_row(text)) {
        if (text->count != entries->cols)
            return text_refuse(text, "%" PRId64 " value%s, where the table has %" PRId64,
                               text->count, text->count == 1 ? "" : "s", entries->cols);
        if (entries->rows == LARGEST_SIZE || entries->cols > LARGEST_SIZE)
            return text_refuse(text, "more than %d rows or columns", LARGEST_SIZE);
        if (text->has_imaginary && !entries_make_complex(entries, context))
            return false;
        note_borders(borders, text, entries->rows);
        for (int64_t col = 0; col < entries->cols; col++)
            if ((text->numbers[col] != 0 || !entries->is_dense) &&
                !entries_add(entries, context, entries->rows, col, text->numbers[col]))
                return false;
        entries->rows++;
    }
    return !text->input->has_failed;
}

/* A row without values passes for an empty line or, at the top, for a heading. */
static void name_lost_row(const struct text *text, const struct heading *heading,
                          struct contents *contents)
{
    if (text->empty_line_number > 0 &&
        !(heading->follows_words && text->empty_line_number == text->line_number))
        snprintf(contents->lost_row, sizeof contents->lost_row, "; line %" PRId64 " is empty",
                 text->empty_line_number);
    else if (heading->last_words[0])
        snprintf(contents->lost_row, sizeof contents->lost_row, "; %s was taken for a heading",
                 heading->last_words);
}

static void crop(struct entries *entries, int top, int left)
{
    int64_t kept = 0;
    for (int64_t k = 0; k < entries->count; k++) {
        int64_t position = entries->positions[k];
        if (position_row(position) < top || position_col(position) < left)
            continue;
        entries->positions[kept] = position - position_of(top, left);
        scalar_set(entries->values, entries->is_complex, kept++,
                   scalar_get(entries->values, entries->is_complex, k));
    }
    entries->count = kept;
    entries->rows -= top;
    entries->cols -= left;
}

/* ---- A matrix: its shape settles what the borders are ---------------------------------------- */

static bool settle_matrix(const struct heading *heading, const struct borders *borders,
                          const struct io_context *context, struct contents *contents)
{
    struct entries *entries = &contents->entries;
    bool has_heading = heading->line_number > 0;
    if (entries->rows == entries->cols + 1 && borders->row_counts && !has_heading)
        crop(entries, 1, 0);
    else if (entries->cols == entries->rows + 1 && has_heading &&
             (borders->column_counts || heading->may_be_title))
        crop(entries, 0, 1);
    return entries->rows == entries->cols ||
           io_refuse(context,
                     "the table is %" PRId64 " x %" PRId64 ", but a whole matrix is square, and "
                     "triplets have 3 or 4 columns, or a heading that names i, j and x%s",
                     entries->rows, entries->cols,
                     entries->rows < entries->cols ? contents->lost_row : "");
}

/* ---- Vectors --------------------------------------------------------------------------------- */

static int64_t next_with_role(const struct heading *heading, enum role role, int64_t col)
{
    while (heading->columns[col].role != role)
        col++;
    return col;
}

/* The k-th real part goes with the k-th imaginary part. Entries at one place are summed later. */
static bool join_parts(const struct heading *heading, const struct io_context *context,
                       struct entries *entries)
{
    int64_t pairs = heading->roles[ROLE_IMAGINARY];
    if (heading->roles[ROLE_REAL] != pairs || entries->cols != 2 * pairs || entries->is_complex)
        return io_refuse(context,
                         "line %" PRId64 " names an imaginary part, but the columns are not pairs "
                         "of real numbers named like 're' and 'im'",
                         heading->line_number);
    if (!entries_make_complex(entries, context))
        return false;
    for (int64_t pair = 0, re = 0, im = 0; pair < pairs; pair++, re++, im++) {
        re = next_with_role(heading, ROLE_REAL, re);
        im = next_with_role(heading, ROLE_IMAGINARY, im);
        for (int64_t row = 0; row < entries->rows; row++) {
            int64_t first = row * entries->cols;
            double part = creal(scalar_get(entries->values, true, first + im));
            scalar_set(entries->values, true, first + im, scalar_of(0, part));
            entries->positions[first + re] = entries->positions[first + im] =
                position_of(row, pair);
        }
    }
    entries->cols = pairs;
    return true;
}

static bool drop_row_names(struct heading *heading, const struct borders *borders,
                           const struct io_context *context, struct entries *entries)
{
    if (borders->has_only_digits)
        return io_refuse(context,
                         "line %" PRId64 " has one name, so the commas below it could be decimal "
                         "or separate two columns; use decimal points, or name both columns",
                         heading->line_number);
    if (!borders->column_counts)
        return io_refuse(context,
                         "line %" PRId64 " is one field shorter than the rows, so the first column "
                         "could be row names or values; call that column 'name', or start the "
                         "line with # if it is a title",
                         heading->line_number);
    crop(entries, 0, 1);
    heading->columns++;
    return true;
}

static bool settle_named_vectors(struct heading heading, const struct borders *borders,
                                 const struct io_context *context, struct entries *entries)
{
    enum { CONVINCING_ROWS = 3 };
    if (heading.may_be_title && !drop_row_names(&heading, borders, context, entries))
        return false;
    if (heading.roles[ROLE_IMAGINARY] > 0)
        return join_parts(&heading, context, entries);
    if (entries->cols == 1 || heading.is_series)
        return true;
    if (!heading.may_be_title && borders->column_counts && entries->rows >= CONVINCING_ROWS)
        return io_refuse(context,
                         "the column '%s' counts the rows, so it could be their names or a vector; "
                         "name it 'index', or name the vectors like 'b1' and 'b2'",
                         heading.columns[0].name);
    if (heading.roles[ROLE_VALUE] == 1)
        return io_refuse(context,
                         "the columns beside '%s' could be vectors or not; remove them, or name "
                         "the vectors like 'b1' and 'b2'",
                         heading.columns[next_with_role(&heading, ROLE_VALUE, 0)].name);
    return true;
}

static bool settle_vectors(const struct heading *heading, const struct borders *borders,
                           int64_t rows, const struct io_context *context, struct entries *entries)
{
    if (heading->line_number > 0)
        return settle_named_vectors(*heading, borders, context, entries);
    if (entries->rows != rows + 1 || !borders->row_counts)
        return true;
    if (entries->cols == 1)
        return io_refuse(context,
                         "has %" PRId64 " rows, but the matrix has %" PRId64 "; if the first 0 is "
                         "the name that pandas gives to a column, remove it",
                         entries->rows, rows);
    crop(entries, 1, 0);
    return true;
}

bool grid_read(struct text *text, const struct heading *heading, struct contents *contents)
{
    const struct io_context *context = &text->input->context;
    struct entries *entries = &contents->entries;
    struct borders borders = {0};
    entries->cols = heading->count;
    entries->is_dense = contents_wants_matrix(contents);
    entries->first_index = 1;
    if (!read_rows(text, entries, &borders))
        return false;
    name_lost_row(text, heading, contents);
    if (contents->vector_rows == WANTS_ROWS && heading->line_number == 0 && borders.row_counts &&
        text->separator != ' ' && entries->rows > 1)
        return io_refuse(context, "the first row could be values, or the numbers that pandas gives "
                                  "to columns; remove it, or put a heading of names above it");
    return contents_wants_matrix(contents)
               ? settle_matrix(heading, &borders, context, contents)
               : settle_vectors(heading, &borders, contents->vector_rows, context, entries);
}
