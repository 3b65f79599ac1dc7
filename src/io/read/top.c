#include "io/read/top.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "io/read/roles.h"

/* A line, as one separator splits it. */
struct shape {
    int64_t cells;  /* up to the last that is filled */
    int64_t padded; /* with the empty ones after it */
    int64_t margin; /* empty ones before the first that is filled */
    int64_t numbers, words, quoted;
    int64_t near_numbers; /* among the words */
    int64_t missing;      /* among those */
    int64_t gaps;         /* empty cells among the words */
    bool starts_with_tab, starts_with_word, has_fraction;
    bool counts; /* 0, 1, 2, ... or 1, 2, 3, ... */
};

/* As R, pandas and spreadsheets spell it. The case matters, as a column may be called Na. */
static bool is_missing_value(const struct cell *cell)
{
    static const char *const spellings[] = {"NA", "N/A", "n/a", "<NA>", "null", "NULL"};
    for (size_t k = 0; k < sizeof spellings / sizeof *spellings; k++)
        if (cell->length == strlen(spellings[k]) &&
            !memcmp(cell->start, spellings[k], cell->length))
            return true;
    return cell->length > 0 && *cell->start == '#' && text_is_spreadsheet_error(cell->start);
}

/* 1/3 and TRUE are values, though not ones that are read. */
static bool is_near_number(const struct cell *cell)
{
    const char *text = cell->start;
    const size_t numerator = strspn(text, "+-.0123456789");
    if (numerator > 0 && text[numerator] == '/')
        return numerator + 1 + strspn(text + numerator + 1, ".0123456789") == cell->length;
    return is_missing_value(cell) || (cell->length == 4 && strncasecmp(text, "true", 4) == 0) ||
           (cell->length == 5 && strncasecmp(text, "false", 5) == 0);
}

static struct shape shape_of(const char *line, char separator)
{
    struct shape shape = {.starts_with_tab = line[strspn(line, " ")] == '\t', .counts = true};
    const char *cursor = line;
    double complex first = 0;
    for (struct cell cell; text_next_cell(&cursor, separator, &cell); shape.cells++) {
        if (cell.length == 0 && shape.margin == shape.cells) {
            shape.margin++;
            continue;
        }
        if (shape.margin == shape.cells) {
            first = cell.number;
            shape.starts_with_word = !cell.is_number;
        }
        shape.counts &= cell.is_number && scalar_is_whole(first, 0, 1) &&
                        cell.number == first + (double)shape.numbers;
        shape.has_fraction |= cell.is_number && !scalar_is_whole(cell.number, 0, INT32_MAX);
        shape.numbers += cell.is_number;
        shape.words += !cell.is_number;
        shape.near_numbers += !cell.is_number && cell.length > 0 && is_near_number(&cell);
        shape.missing += is_missing_value(&cell);
        shape.gaps += cell.length == 0;
        shape.quoted += cell.is_quoted;
    }
    shape.padded = shape.cells;
    if (separator != ' ')
        for (const char *c = line + strlen(line); c > line && strchr(",; \t\r\"", c[-1]); c--)
            shape.padded += c[-1] == separator;
    return shape;
}

bool top_has_quoted_label(const char *row, char separator)
{
    struct cell first;
    return text_next_cell(&row, separator, &first) && first.is_quoted && text_has_fields(row) &&
           !strchr(row, '"');
}

/* ---- Names over a row ------------------------------------------------------------------------ */

static enum fit fit_of(struct shape names, struct shape row)
{
    bool is_title = names.words > 0 && names.numbers > 0; /* "Table 1" */
    if (names.margin > row.margin)
        return names.cells <= row.padded || names.padded == row.padded ? FITS_EXACTLY : FITS_NOT;
    if (is_title || (names.cells == 1 && row.cells > 1 && names.padded == row.padded))
        return FITS_NOT;
    if (names.cells == row.cells || names.padded == row.padded)
        return FITS_EXACTLY;
    return names.cells + 1 == row.cells || names.padded + 1 == row.padded ? FITS_ONE_SHORT
                                                                          : FITS_NOT;
}

static bool fits_with(const char *names, const char *row, char separator)
{
    return strchr(names, separator) && strchr(row, separator) &&
           fit_of(shape_of(names, separator), shape_of(row, separator)) != FITS_NOT;
}

/* The heading shows whether the blanks and semicolons in a row lie within its fields. */
static char separator_under(const char *names, const char *row)
{
    char separator = text_guess_separator(row);
    if (!names || separator == ',')
        return separator;
    if (text_guess_separator(names) == ',' && fits_with(names, row, ',') &&
        shape_of(row, ',').numbers >= shape_of(row, separator).numbers)
        return ',';
    if (separator == ';' || !fits_with(names, row, '\t') || strstr(names, "\t\t"))
        return separator;
    int64_t fields = shape_of(row, ' ').cells;
    bool mixes_blanks = fields == shape_of(names, ' ').cells && fields > shape_of(row, '\t').cells;
    bool is_aligned_by_tabs = strstr(row, "\t\t") && fields == shape_of(names, ' ').cells;
    return mixes_blanks || is_aligned_by_tabs ? ' ' : '\t';
}

static void count_roles(const char *names, char separator, int64_t counts[ROLES])
{
    memset(counts, 0, ROLES * sizeof *counts);
    for (struct cell name; text_next_cell(&names, separator, &name);)
        counts[role_of(&name)]++;
}

static bool names_indices(const char *names, char separator)
{
    int64_t roles[ROLES];
    count_roles(names, separator, roles);
    return roles[ROLE_ROW] > 0 && roles[ROLE_COLUMN] > 0;
}

/* Finds how the names lie over the row. Those of triplets may be separated in another way. */
static void lay_over(struct top *top, const char *row, char separator)
{
    if (!top->names)
        return;
    char own = text_guess_separator(top->names);
    bool differs = separator == ' ' || !strchr(top->names, separator);
    top->separator = separator;
    if (differs && names_indices(top->names, own))
        top->separator = own;
    top->names_triplets = names_indices(top->names, top->separator);
    struct shape above = shape_of(top->names, top->separator), below = shape_of(row, separator);
    if (top->names_triplets)
        above.numbers = 0; /* a further column may be called 2024 */
    top->fit = fit_of(above, below);
    if (top->names_triplets && !differs && above.cells > below.cells)
        top->fit = FITS_EXACTLY; /* the last cells of a row may be left out */
    top->names_triplets &= top->fit != FITS_NOT;
    top->is_damaged_row = !top->names_triplets && above.cells == below.cells && above.words > 0 &&
                          (above.near_numbers == above.words ||
                           (top->fit == FITS_NOT && above.numbers > above.words));
}

/* numpy.savetxt writes its heading as a comment. Any other comment is prose. */
static bool comment_is_heading(const struct top *comment)
{
    if (comment->fit != FITS_EXACTLY)
        return false;
    int64_t roles[ROLES];
    count_roles(comment->names, comment->separator, roles);
    return comment->names_triplets || roles[ROLE_NONE] == 0;
}

/* ---- Is this line a row? --------------------------------------------------------------------- */

/* The shape of the next filled line; it has no cells if there is none. */
static struct shape next_shape(struct text *text, char separator)
{
    while (text_next_line(text))
        if (text_has_fields(text->line))
            return shape_of(text->line, separator);
    return (struct shape){0};
}

/* Columns that have no names are numbered, by pandas from 0 and by R from 1. */
static bool numbers_columns(struct shape line, struct shape next)
{
    if (line.words > 0 || line.has_fraction || next.cells == 0)
        return false;
    bool lacks_corner = line.cells + 1 == next.cells &&
                        (line.cells > 1 || line.starts_with_tab > next.starts_with_tab);
    bool alone_is_quoted = line.quoted == line.numbers && next.quoted < next.cells - next.margin;
    return line.margin > next.margin || (line.counts && (lacks_corner || alone_is_quoted));
}

/* Under a heading, it has no word but perhaps a row name like the next line's, and lacks a value.
 */
static bool is_row_with_gaps(struct shape line, struct shape next)
{
    const int64_t words = line.words - line.missing - line.gaps;
    if (words == 1 && line.starts_with_word && next.starts_with_word && next.numbers > 0)
        return line.missing > 0 ||
               (line.numbers == 0 && line.padded == next.cells && line.cells < next.cells);
    return words == 0 && (line.missing > 0 || (line.margin > next.margin && !line.counts));
}

/* Judges the current line, and may read on to do so. */
static bool is_row(struct text *text, const struct top *top)
{
    struct shape line = shape_of(text->line, text->separator);
    if (top->names_triplets && line.numbers > 0)
        return true;
    bool has_label = top_has_quoted_label(text->line, text->separator) ||
                     (top->fit != FITS_NOT && shape_of(top->names, top->separator).margin > 0);
    struct shape next = next_shape(text, text->separator);
    if (top->fit == FITS_EXACTLY && is_row_with_gaps(line, next))
        return true;
    if (line.numbers == 0 || numbers_columns(line, next))
        return false;
    /* True of "n/a 2.5" but not of "Table 1", so that a damaged first row is not passed over. */
    if (line.words - (has_label && line.starts_with_word) < line.numbers + line.has_fraction)
        return true;
    bool is_like_next = next.cells == line.cells && next.starts_with_word == line.starts_with_word;
    return top->fit != FITS_NOT && (next.cells == 0 || is_like_next);
}

static bool keep_line(struct text *text, const char *line, struct top *top)
{
    size_t size = strlen(line) + 1;
    char *copy = io_resize(&text->input->context, top->names, (int64_t)size, 1);
    if (!copy) {
        text->input->has_failed = true;
        return false;
    }
    top->names = memcpy(copy, line, size);
    top->line_number = text->line_number;
    return true;
}

/* Keeps the last line of words and the last comment, and stops before the first row. */
static bool find_first_row(struct text *text, struct top *top, struct top *comment)
{
    for (text_mark(text); text_next_line(text); text_mark(text)) {
        text_replace_typography(text->line);
        if (!text_has_fields(text->line)) {
            if (top->names)
                text_note_if_empty(text);
            const char *words = text->line + strspn(text->line, "#% ");
            if (text_has_fields(words) && !keep_line(text, words, comment))
                return false;
            continue;
        }
        text->separator = separator_under(top->names, text->line);
        lay_over(top, text->line, text->separator);
        lay_over(comment, text->line, text->separator);
        bool is_first_row = is_row(text, top);
        text_rewind(text);
        if (is_first_row || !text_next_line(text))
            return !text->input->has_failed;
        /* A line of units may follow the names. */
        bool is_units = top->names_triplets && !names_indices(text->line, text->separator);
        if (is_units)
            continue;
        top->follows_words = top->names != NULL;
        text->empty_line_number = 0;
        if (!keep_line(text, text->line, top))
            return false;
    }
    return !text->input->has_failed &&
           io_refuse(&text->input->context,
                     "has no line of numbers, and is in no format that is known");
}

bool top_find(struct text *text, struct top *top)
{
    struct top comment = {0};
    *top = (struct top){0};
    bool ok = find_first_row(text, top, &comment);
    if (ok && top->is_damaged_row)
        ok = io_refuse(&text->input->context,
                       "line %" PRId64
                       ": looks like the first row, but not all of it is numbers: '%.*s'",
                       top->line_number, text_quoted_length(top->names), top->names);
    if (ok && top->fit == FITS_NOT && comment_is_heading(&comment)) {
        free(top->names);
        *top = comment;
    } else {
        free(comment.names);
    }
    return ok;
}
