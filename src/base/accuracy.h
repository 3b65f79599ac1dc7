/* How accurate a result is, when that deserves a warning or a refusal, and what a thread is told.
 */
#ifndef SERINV_BASE_ACCURACY_H
#define SERINV_BASE_ACCURACY_H

#include "base/scalars.h"

/* Estimates of relative errors. */
struct accuracy {
    double error;
    double least;       /* the condition times epsilon: what a backward stable method would leave */
    int64_t position;   /* where the error shows most */
    bool is_worst_case; /* most inputs get what the condition allows */
};

static inline int digits_of(double error)
{
    return error < 1 ? (int)floor(-log10(error)) : 0;
}

static inline bool has_few_digits(double error)
{
    return !(error <= 1e-3);
}

/* Far more than the condition explains. */
static inline bool is_unstable(struct accuracy x)
{
    return !(x.error <= 100 * x.least);
}

/* It has under half of the digits that the condition allows, or under three. */
static inline bool deserves_warning(struct accuracy x)
{
    return x.error * x.error > x.least || has_few_digits(x.error);
}

static inline bool deserves_refusal(struct accuracy x)
{
    return has_few_digits(x.error) && is_unstable(x) && !x.is_worst_case;
}

/* Below this, with a margin, there is no warning whatever the condition, so that need not be known.
 */
static inline bool is_doubtful(serinv_type type, double error)
{
    return !(100 * error * error < epsilon_of(type));
}

/* The least accurate of some results. */
struct verdict {
    int digits; /* -1 if none was measured */
    char warning[300];
};

void sv_clear_verdict(struct verdict *verdict);
void sv_merge_verdicts(struct verdict *verdict, const struct verdict *other);

/* Counts one more result. `cause` says why it would be unstable. */
void sv_add_to_verdict(struct verdict *verdict, serinv_type type, struct accuracy x,
                       const char *cause);

/* What serinv_digits and serinv_warning_message give this thread. */
struct verdict *sv_thread_verdict(void);

#endif
