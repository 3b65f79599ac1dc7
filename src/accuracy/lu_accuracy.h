/*
 * How accurate a general matrix's results are. docs/general.md has the method. All of these are
 * collective, find the matrix idle and leave it so, and give every rank the same figures.
 */
#ifndef SERINV_ACCURACY_LU_ACCURACY_H
#define SERINV_ACCURACY_LU_ACCURACY_H

#include "base/accuracy.h"
#include "graphs/graph.h"

/* What is known of one matrix, since its fill. An error of 0 has not been measured. */
struct assessment {
    double condition;                   /* of the scaled matrix; 0 until it is estimated */
    struct accuracy solves[2], inverse; /* solves with A, and with A^H */
    double factor_error;                /* what repeating a result would not show */
    double recurrence_error;            /* the part of the inverse's that solves do not show */
    double growth;                      /* the largest norm of a tile of t or l */
    bool has_factors_alone;             /* they came from the caller, so A's scale is unknown */
    bool can_reread;                    /* A is still there, as a quadratic solve is submitted */
    bool owes_verdict[2];               /* on solves that were submitted */

    /* Of a B, in the units of the scaled X. Its `inverse` is A's. */
    double terms, rounding; /* the size of X if nothing cancelled, and its error */
};

/* The solutions for random right-hand sides, each solved twice with different rounding. */
struct twins {
    double size, difference; /* the largest of the scaled rows */
    int64_t largest, worst;  /* their positions */
};

/* A complex number is as good a sample as two real ones. */
static inline int few_pairs(serinv_type type)
{
    return 4 / parts_of(type);
}

/* Rounding, and not A^-1, may have made them large. */
static inline bool is_swamped(const struct twins *twins)
{
    return !(twins->difference <= 0.01 * twins->size && isfinite(twins->size));
}

/* lu_accuracy.c: judges what was submitted since the last time. A failure is the matrix's. */
serinv_status sv_judge_general(serinv_matrix *matrix);

/* lu_accuracy.c: judges solves now. A refusal becomes the matrix's failed solve. */
serinv_status sv_judge_solves(serinv_matrix *matrix, bool adjoint);

/* lu_accuracy.c: before the factors go to the caller, who will solve or invert with them. */
serinv_status sv_judge_factors(serinv_matrix *matrix);

/* lu_accuracy.c: sets what the condition allows, if that could matter. */
serinv_status sv_allow_for_condition(serinv_matrix *matrix, struct accuracy *x);

/* lu_accuracy.c: replaces an error that deserves a refusal by that of sv_repeat_result. */
serinv_status sv_confirm_refusal(serinv_matrix *matrix, serinv_matrix *a, struct accuracy *x);

/* lu_accuracy.c: refuses the named result, or counts it in the matrix's verdict. */
serinv_status sv_pass_verdict(serinv_matrix *matrix, const char *result, struct accuracy x);

/* lu_quadratic.c: loads B, submits its quadratic solve, and sees what rounding will do to that. */
serinv_status sv_begin_quadratic(serinv_matrix *a, serinv_matrix *b);

/* lu_quadratic.c: sv_judge_general, for a B. */
serinv_status sv_judge_quadratic(serinv_matrix *b);

/* lu_probes.c: before a fill. It takes unit scales if `afresh`, and else keeps those of the
 * columns. */
void sv_start_recording(serinv_matrix *matrix, enum recording recording, bool afresh);

/* lu_probes.c: after A's fill, sets the rows' scales and solves for the known solutions. */
serinv_status sv_probe_known(serinv_matrix *matrix, struct accuracy *accuracy);

/*
 * lu_probes.c: the right-hand sides have the sizes `sources`, or with NULL those of the scaled
 * matrix. `sizes` is NULL, or receives those of the solutions' rows.
 */
serinv_status sv_probe_twins(serinv_matrix *matrix, bool adjoint, const double *sources, int pairs,
                             double *sizes, struct twins *twins);

/* lu_probes.c: the sum of the magnitudes in one row of the scaled inverse. */
serinv_status sv_probe_row(serinv_matrix *matrix, int64_t position, double *sum);

/* lu_probes.c: submits a sweep of norms.c; waits, and gives every rank all of the norms. */
void sv_submit_norms(serinv_matrix *matrix, const struct sweep *sweep);
serinv_status sv_collect_norms(serinv_matrix *matrix);
double sv_result_norm(const serinv_matrix *matrix);

/*
 * lu_repeats.c: these give relative errors. The first reads A again, leaves its inverse beside the
 * factor, and fails if it meets a singular block. The second starts from the factor. It is for an
 * inverse, or with `a` for a quadratic solve, whose B it reads again, and A too if it can.
 */
serinv_status sv_repeat_factor(serinv_matrix *matrix, double *determinant, double *inverse);
serinv_status sv_repeat_result(serinv_matrix *matrix, serinv_matrix *a, double *error);

#endif
