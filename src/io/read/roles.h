/* What the usual names of columns mean. */
#ifndef SERINV_IO_ROLES_H
#define SERINV_IO_ROLES_H

#include "io/text/text.h"

enum role {
    ROLE_NONE,
    ROLE_ROW,
    ROLE_COLUMN,
    ROLE_VALUE,
    ROLE_SYMBOL, /* such as x: the value of a triplet, but any vector may be called so */
    ROLE_REAL,
    ROLE_IMAGINARY,
    ROLE_ROW_NAME,
    ROLE_ROW_NUMBER,
    ROLES
};

enum role role_of(const struct cell *name);

/* True of V1 and V2, or of a and b: such names only count the columns. */
bool names_form_series(const struct cell *name, const struct cell *next);

/* A word, as opposed to a damaged number or a mark for a missing one. */
bool cell_is_word(const struct cell *cell);

#endif
