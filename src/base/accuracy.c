#include "base/accuracy.h"

#include <stdio.h>
#include <string.h>

static _Thread_local struct verdict latest = {.digits = -1};

struct verdict *sv_thread_verdict(void)
{
    return &latest;
}

int serinv_digits(void)
{
    return latest.digits;
}

const char *serinv_warning_message(void)
{
    return latest.warning[0] ? latest.warning : NULL;
}

void sv_clear_verdict(struct verdict *verdict)
{
    verdict->digits = -1;
    verdict->warning[0] = '\0';
}

void sv_merge_verdicts(struct verdict *verdict, const struct verdict *other)
{
    const bool is_worse =
        other->digits >= 0 && (verdict->digits < 0 || other->digits < verdict->digits);
    if (is_worse)
        verdict->digits = other->digits;
    if (other->warning[0] && (is_worse || !verdict->warning[0]))
        memcpy(verdict->warning, other->warning, sizeof verdict->warning);
}

void sv_add_to_verdict(struct verdict *verdict, serinv_type type, struct accuracy x,
                       const char *cause)
{
    struct verdict own = {.digits = digits_of(fmax(x.error, epsilon_of(type)))};
    const char *plural = own.digits == 1 ? "" : "s";
    if (deserves_warning(x) && (is_unstable(x) || !has_few_digits(x.error)))
        snprintf(own.warning, sizeof own.warning,
                 "%s: expect only %d correct digit%s, where the condition allows %d", cause,
                 own.digits, plural, digits_of(x.least));
    else if (deserves_warning(x))
        snprintf(own.warning, sizeof own.warning,
                 "expect only %d correct digit%s, as the condition is about %.1g", own.digits,
                 plural, x.least / epsilon_of(type));
    sv_merge_verdicts(verdict, &own);
}
