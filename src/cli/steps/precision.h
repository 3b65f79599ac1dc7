/*
 * Files and models hold doubles, in pairs if complex. With --precision single they are narrowed on
 * their way into the library and widened on their way out.
 */
#ifndef SERINV_CLI_STEPS_PRECISION_H
#define SERINV_CLI_STEPS_PRECISION_H

#include <stdbool.h>
#include <stdint.h>

static inline int64_t reals_per_scalar(bool is_complex)
{
    return is_complex ? 2 : 1;
}

/* Both work in place too. Narrowing returns false if a value is beyond the range of a float. */
bool scalars_narrow(void *floats, const double *doubles, int64_t count);
void scalars_widen(double *doubles, const void *floats, int64_t count);

#endif
