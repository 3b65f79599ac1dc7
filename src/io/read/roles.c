#include "io/read/roles.h"

#include <string.h>

#include "io/text/decimal.h"

enum { LONGEST_NAME = 30 };

/* Letters of any alphabet, and whatever the locale. */
static bool is_letter(char c)
{
    return ((c | ' ') >= 'a' && (c | ' ') <= 'z') || (unsigned char)c >= 0x80;
}

/* Lower-case letters and digits between two blanks, to be looked for in a list of words. */
struct key {
    char text[LONGEST_NAME + 3];
};

static struct key key_of(const char *name, size_t length)
{
    struct key key = {" "};
    size_t used = 1;
    for (size_t k = 0; k < length && used <= LONGEST_NAME; k++)
        if (is_letter(name[k]) || is_digit(name[k]))
            key.text[used++] = (char)(name[k] | ' ');
    key.text[used] = ' ';
    return key;
}

static bool is_among(const struct cell *name, const char *words)
{
    return strstr(words, key_of(name->start, name->length).text) != NULL;
}

/* As in "Im(x)" and "value_imag". */
static bool has_part_among(const struct cell *name, const char *words)
{
    for (size_t start = 0, end = 0; start < name->length; start = ++end) {
        while (end < name->length && is_letter(name->start[end]))
            end++;
        if (strstr(words, key_of(name->start + start, end - start).text))
            return true;
    }
    return false;
}

static bool starts_with(const struct cell *name, const char *prefix)
{
    return name->length >= strlen(prefix) && memcmp(name->start, prefix, strlen(prefix)) == 0;
}

enum role role_of(const struct cell *name)
{
    static const char *const names[ROLES] = {
        [ROLE_NONE] = "",
        [ROLE_ROW] = " i ii row rows irow rowindex rowidx rowind from ",
        [ROLE_COLUMN] = " j jj col cols column columns jcol colindex colidx colind columnindex to ",
        [ROLE_VALUE] = " value values val vals ",
        [ROLE_SYMBOL] = " x v data entry aij qij ",
        [ROLE_REAL] = " realpart ",
        [ROLE_IMAGINARY] = " imagpart imaginarypart ",
        [ROLE_ROW_NAME] = " name names rowname rownames rn label date ",
        [ROLE_ROW_NUMBER] = " index idx id rowid node "};
    /* What pandas and readr call row names that they have read back. */
    if (starts_with(name, "Unnamed: 0") || starts_with(name, "...1"))
        return ROLE_ROW_NAME;
    if (has_part_among(name, " im imag imaginary "))
        return ROLE_IMAGINARY;
    if (has_part_among(name, " re real "))
        return ROLE_REAL;
    for (enum role role = 0; role < ROLES; role++)
        if (is_among(name, names[role]))
            return role;
    return ROLE_NONE;
}

static size_t stem_length(const struct cell *name)
{
    size_t length = name->length;
    while (length > 0 && is_digit(name->start[length - 1]))
        length--;
    return length;
}

bool names_form_series(const struct cell *name, const struct cell *next)
{
    if (name->length == 1 && next->length == 1 && *next->start == *name->start + 1)
        return true;
    size_t stem = stem_length(name);
    return name->length > 0 && stem < next->length && stem == stem_length(next) &&
           memcmp(name->start, next->start, stem) == 0;
}

bool cell_is_word(const struct cell *cell)
{
    size_t sign = cell->length > 0 && *cell->start == '('; /* R's "(Intercept)" */
    return !cell->is_number && cell->length > sign && is_letter(cell->start[sign]) &&
           !starts_with(cell, "€") && !starts_with(cell, "£") &&
           !is_among(cell, " na null none missing true false ");
}
