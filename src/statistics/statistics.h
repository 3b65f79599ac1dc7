/* What statisticians ask of a factor, beyond its solves and its selected inverse. */
#ifndef SERINV_STATISTICS_STATISTICS_H
#define SERINV_STATISTICS_STATISTICS_H

#include "matrix/matrix.h"
#include "statistics/known.h"
#include "statistics/kriging.h"

/* Of one matrix. */
struct statistics {
    struct kriging kriging; /* zero without constraints */
    struct known known;
    bool knows_results; /* `known` has all that the inversion has extracted */
};

static inline struct kriging *kriging_of(const serinv_matrix *matrix)
{
    return &matrix->statistics->kriging;
}

static inline struct known *known_of(const serinv_matrix *matrix)
{
    return &matrix->statistics->known;
}

/* Those that return a status are collective. */

/* variances.c: diag(M A^-1 M^H) */
serinv_status sv_find_variances(serinv_matrix *matrix, struct row_list m, double *variances);

/* derivatives.c: tr(A^-1 dA) */
serinv_status sv_find_derivative(serinv_matrix *matrix, struct row_list da, bool has_both_triangles,
                                 double *derivative);

/* densities.c: the logarithms, for A as a precision. */
serinv_status sv_find_densities(serinv_matrix *matrix, const struct vectors *points,
                                double *densities);

enum { MAX_ENERGIES = 128 };

/* energy.c: this rank's share of (x - mean)^H A (x - mean), by column. False without memory. */
bool sv_find_energies(struct stream *stream, struct rectangle x, int count, const void *mean,
                      double *energies);

/* constrained.c */
serinv_status sv_constrain_plan(serinv_plan *plan, const struct row_list *c, const void *equals);
void sv_reset_pins(serinv_matrix *matrix);
serinv_status sv_pin_vague_unknowns(serinv_matrix *matrix, bool *has_changed);
serinv_status sv_finish_constrained_factor(serinv_matrix *matrix);
serinv_status sv_substitute_constrained(serinv_matrix *matrix, enum action action,
                                        struct vectors vectors);

/* constrained.c: takes the pinned matrix's inverse, as it was gathered, to the covariance. */
serinv_status sv_constrain_result(serinv_matrix *matrix, const struct destination *to);

/* known_entries.c: puts into the table what an inversion has extracted, if any. */
serinv_status sv_open_known(serinv_matrix *matrix);

/* known_entries.c: also after a failure, so that the ranks' tables stay the same. */
void sv_forget_known(serinv_matrix *matrix);

/* known_entries.c: notes a pair as wanted, with the value NaN. False if memory has run out. */
bool sv_want_entry(serinv_matrix *matrix, int64_t i, int64_t j);

/* known_entries.c: whether sv_fetch_wanted can have every entry that the factor holds. */
bool sv_can_fetch(const serinv_matrix *matrix);

/* known_entries.c: gets those of the wanted entries that the factor holds. */
serinv_status sv_fetch_wanted(serinv_matrix *matrix, const struct location *locations);

/* known_entries.c: gets those in the `allowed` rows and columns; with NULL, all. */
serinv_status sv_solve_for_wanted(serinv_matrix *matrix, const bool *allowed);

#endif
