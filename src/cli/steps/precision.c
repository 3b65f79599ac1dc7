#include "cli/steps/precision.h"

#include <math.h>
#include <string.h>

/* Floats go through memcpy, which may alias the doubles they replace. */

bool scalars_narrow(void *floats, const double *doubles, int64_t count)
{
    bool fits = true;
    for (int64_t i = 0; i < count; i++) {
        float value = (float)doubles[i];
        fits &= !isinf(value);
        memcpy((float *)floats + i, &value, sizeof value);
    }
    return fits;
}

void scalars_widen(double *doubles, const void *floats, int64_t count)
{
    for (int64_t i = count; i-- > 0;) {
        float value;
        memcpy(&value, (const float *)floats + i, sizeof value);
        doubles[i] = value;
    }
}
