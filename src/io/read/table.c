/* Text or CSV with no banner: tells triplets from a whole matrix, and from vectors. */
#include "io/read/table.h"

#include <stdlib.h>
#include <string.h>

#include "io/matrices/hermitian.h"

/* Only a table of three or four columns can be either, and then only if it is about square. */
enum { NARROWEST = 3, WIDEST = 4, PREVIEW_ROWS = WIDEST + 2 };

struct preview {
    int rows, cols; /* no rows if they differ in length */
    double complex at[PREVIEW_ROWS][WIDEST];
};

static bool read_preview(struct text *text, struct preview *preview)
{
    text_mark(text);
    while (preview->rows < PREVIEW_ROWS && text_next_row(text)) {
        if (text->count != preview->cols) {
            preview->rows = 0;
            break;
        }
        memcpy(preview->at[preview->rows++], text->numbers, text->count * sizeof *text->numbers);
    }
    text_rewind(text);
    return !text->input->has_failed;
}

/*
 * From (top, left) on: square and, unless it may be general, Hermitian or a triangle with positive
 * minors of order 2.
 */
static bool could_be_whole(const struct preview *preview, int top, int left,
                           const struct io_context *context)
{
    int size = preview->cols - left;
    if (preview->rows - top != size)
        return false;
    if (context->is_general)
        return context->size == 0 || context->size == size;
    bool has_lower = false, has_upper = false, is_hermitian = true;
    for (int i = 0; i < size; i++) {
        double diagonal = creal(preview->at[top + i][left + i]);
        if (diagonal <= 0)
            return false;
        for (int j = 0; j < i; j++) {
            double complex lower = preview->at[top + i][left + j];
            double complex upper = preview->at[top + j][left + i];
            double scale = sqrt(diagonal * creal(preview->at[top + j][left + j]));
            if (fmax(cabs(lower), cabs(upper)) >= scale)
                return false;
            has_lower |= lower != 0;
            has_upper |= upper != 0;
            is_hermitian &= cabs(lower - conj(upper)) <= HERMITIAN_TOLERANCE * scale;
        }
    }
    return is_hermitian || !has_lower || !has_upper;
}

/* How far the rows go to be triplets: indices, a positive diagonal entry, or all of those. */
enum likeness { NO_INDICES, NO_DIAGONAL, SOME_DIAGONAL, WHOLE_DIAGONAL };

/* Whether each index from `first` to `last` is both the row of a triplet and the column of one. */
static bool covers(const struct preview *preview, int64_t first, int64_t last)
{
    for (int64_t index = first; index <= last; index++) {
        bool has_row = false, has_col = false;
        for (int k = 0; k < preview->rows; k++) {
            has_row |= preview->at[k][0] == (double)index;
            has_col |= preview->at[k][1] == (double)index;
        }
        if (!has_row || !has_col)
            return false;
    }
    return true;
}

static enum likeness likeness_to_triplets(const struct preview *preview,
                                          const struct io_context *context)
{
    double smallest = INFINITY, largest = 0;
    int diagonal_entries = 0;
    for (int k = 0; k < preview->rows; k++) {
        const double complex *row = preview->at[k];
        if (!scalar_is_whole(row[0], 0, LARGEST_SIZE) || !scalar_is_whole(row[1], 0, LARGEST_SIZE))
            return NO_INDICES;
        smallest = fmin(smallest, fmin(creal(row[0]), creal(row[1])));
        largest = fmax(largest, fmax(creal(row[0]), creal(row[1])));
        diagonal_entries += row[0] == row[1] && creal(row[2]) > 0;
    }
    /* A general matrix needs no diagonal, only no empty line; a right side only has to fit. */
    if (context->is_general)
        return (context->size ? largest + (smallest == 0) <= (double)context->size
                              : covers(preview, smallest > 0, (int64_t)largest))
                   ? WHOLE_DIAGONAL
                   : SOME_DIAGONAL;
    if (diagonal_entries == 0)
        return NO_DIAGONAL;
    return diagonal_entries >= largest + (smallest == 0) ? WHOLE_DIAGONAL : SOME_DIAGONAL;
}

/* Row names are distinct, as the rows of triplets seldom are. */
static bool first_column_repeats(const struct preview *preview)
{
    for (int k = 0; k < preview->rows; k++)
        for (int before = 0; before < k; before++)
            if (preview->at[k][0] == preview->at[before][0])
                return true;
    return false;
}

static bool read_narrow(struct text *text, struct heading *heading, struct contents *contents)
{
    const struct io_context *context = &text->input->context;
    struct preview preview = {.cols = (int)heading->count};
    if (!read_preview(text, &preview))
        return false;
    bool has_heading = heading->line_number > 0;
    bool starts_with_numbering = !has_heading && text->separator != ' ' && preview.rows > 0 &&
                                 grid_counts_from_zero(preview.at[0], preview.cols);
    enum likeness likeness = likeness_to_triplets(&preview, context);
    bool is_whole = could_be_whole(&preview, starts_with_numbering, 0, context) ||
                    (has_heading && could_be_whole(&preview, 0, 1, context));
    if (is_whole && likeness == WHOLE_DIAGONAL)
        return io_refuse(context, "could be triplets or a whole matrix; head triplets 'i j x', "
                                  "or write the matrix as Matrix Market");
    if (is_whole || (preview.rows == preview.cols && likeness <= NO_DIAGONAL))
        return grid_read(text, heading, contents);
    if (starts_with_numbering)
        return io_refuse(context,
                         "the first row could be an entry, or the numbers that pandas "
                         "gives to columns; put a heading like 'i,j,x' above or in place of it");
    if (heading->may_be_title && (preview.cols == NARROWEST || first_column_repeats(&preview)))
        heading->line_number = 0;
    else if (heading->may_be_title)
        heading->columns[0].role = ROLE_ROW_NAME;
    return triplets_read(text, heading, contents);
}

static bool read_rows(struct text *text, struct heading *heading, struct contents *contents)
{
    if (heading->names_triplets)
        return triplets_read(text, heading, contents);
    if (contents_wants_matrix(contents) && heading->count >= NARROWEST && heading->count <= WIDEST)
        return read_narrow(text, heading, contents);
    return grid_read(text, heading, contents);
}

static bool read_table(struct input *input, struct contents *contents)
{
    struct text text = text_open(input);
    struct heading heading;
    bool ok = heading_read(&text, contents_wants_matrix(contents), &heading) &&
              read_rows(&text, &heading, contents);
    free(heading.columns);
    text_close(&text);
    return ok;
}

const struct reader table_reader = {"table", NULL, read_table};
