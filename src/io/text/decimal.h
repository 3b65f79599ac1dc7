/* Doubles to and from text: exact, blind to the locale, and faster than strtod and printf. */
#ifndef SERINV_IO_TEXT_DECIMAL_H
#define SERINV_IO_TEXT_DECIMAL_H

#include <stdbool.h>
#include <stdint.h>

enum { DECIMAL_LONGEST = 24 }; /* "-2.2250738585072014e-308" */

static inline bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}

/*
 * Reads the nearest double, and returns the end of the number or NULL if there is none. The decimal
 * mark is a point or `mark`; the exponent's letter is E or Fortran's D. NaN and Inf are numbers.
 */
const char *decimal_parse(const char *text, char mark, double *value);

/* Write at most DECIMAL_LONGEST characters, with no terminator, and return their end. */
char *decimal_print(char *text, double value); /* reads back as the same double */
char *decimal_print_whole(char *text, uint64_t value);

#endif
