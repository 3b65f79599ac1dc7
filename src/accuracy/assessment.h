/*
 * How accurate a general matrix's results are. docs/general.md has the method. All of these are
 * collective, find the matrix idle and leave it so, and give every rank the same figures.
 */
#ifndef SERINV_ACCURACY_ASSESSMENT_H
#define SERINV_ACCURACY_ASSESSMENT_H

#include "matrix/matrix.h"

/* What is known of one matrix, since its fill. An error of 0 has not been measured. */
struct assessment {
    double condition;                   /* of the scaled matrix; 0 until it is estimated */
    struct accuracy solves[2], inverse; /* solves with A, and with A^H */
    double factor_error;                /* the error that repeating a result would not show */
    double recurrence_error;            /* the part of the inverse's that solves do not show */
    double multiplier;                  /* the largest norm of a tile of t or l */
    double growth;                      /* the largest product of two such norms in one column */
    double plain_growth; /* that of the factor that gives interface terms, if other */
    double correction;   /* how large the entries of U V^H would be, scaled, if nothing cancelled */
    bool is_mended;      /* a repair has done what it should, so no result is refused */
    bool is_repair_too_costly;   /* a stricter one might have helped */
    bool has_failed;             /* in a review that a solve waited for, so all ranks know it */
    bool lacks_inverse;          /* the factor has changed since it was inverted */
    bool has_factors_alone;      /* they came from the caller, so A's scale is unknown */
    bool can_reread;             /* A is still there, as a quadratic solve is submitted */
    bool has_unjudged_solves[2]; /* with A, and with A^H */

    /* For the B of a quadratic solve, in the units of the scaled X. Its `inverse` is A's. */
    double terms, rounding; /* the size of X if nothing cancelled, and its error */
    double repaired_norm;   /* its real size, if it has a correction */
};

static inline struct assessment *assessment_of(const serinv_matrix *matrix)
{
    return matrix->review;
}

enum { MANY_PAIRS = 6 };

/* The solutions for random right-hand sides, each solved twice with different rounding. */
struct twins {
    double size, difference; /* the largest of the scaled rows */
    int64_t largest, worst;  /* their positions */
};

/* Whether the twins disagree so much that their size says nothing about A^-1. */
static inline bool is_swamped(const struct twins *twins)
{
    return !(twins->difference <= 0.01 * twins->size && isfinite(twins->size));
}

/* What the probes say of a factor, with one choice of scales. */
struct trial {
    struct accuracy solves;
    struct twins twins;
    double norm; /* of the scaled inverse */
    bool may_be_singular;
};

/* lu_review.c: see struct review. */
serinv_status sv_judge_lu(serinv_matrix *matrix, serinv_status outcome);
bool sv_prepare_lu(serinv_matrix *matrix, enum action action, struct graph *graph);

/* lu_repair.c: whether a factorization that has failed so may have met a singular block. */
bool sv_is_breakdown(serinv_status status);

/* lu_repair.c: these give the trial of the factor that they leave. The first is given one too. */
serinv_status sv_repair_if_needed(serinv_matrix *matrix, struct trial *trial);
serinv_status sv_repair_breakdown(serinv_matrix *matrix, struct trial *trial);

/* woodbury.c: these set the matrix's repair, and B's. The first fails if A is singular. */
serinv_status sv_undo_raises(serinv_matrix *matrix, int count);
serinv_status sv_undo_raises_in_quadratic(serinv_matrix *a, serinv_matrix *b);

/* refinement.c: makes the correction as accurate as the factor, if A is worse conditioned than Ã.
 */
serinv_status sv_refine_correction(serinv_matrix *matrix);

/* woodbury.c: sets the assessment's `correction`, once the scales are final. */
serinv_status sv_measure_correction(serinv_matrix *matrix);

/* lu_accuracy.c: probes the factor, and measures its growth. */
serinv_status sv_try_factor(serinv_matrix *matrix, struct trial *trial);

/* lu_accuracy.c: these may refuse what they judge. */
serinv_status sv_judge_factor(serinv_matrix *matrix, struct trial trial);
serinv_status sv_judge_inverse(serinv_matrix *matrix);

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

/* lu_quadratic.c: once its tasks have finished. `a` is NULL, or lets it repeat the solve. */
serinv_status sv_judge_quadratic(serinv_matrix *b, serinv_matrix *a);

/* lu_quadratic.c: counts the interface terms in B's verdict. Fails if a repair has left none. */
serinv_status sv_judge_interface_terms(serinv_matrix *b);

/* lu_probes.c: overwrites `count` columns, which may be NULL for lack of memory. It may overflow.
 */
serinv_status sv_probe_solve(serinv_matrix *matrix, bool adjoint, void *x, int count);

/* lu_probes.c: gives the rows their final scales, once A has been recorded. */
serinv_status sv_settle_scales(serinv_matrix *matrix);

/* lu_probes.c: before a fill that records. The columns' scales are reset only if `afresh`. */
void sv_reset_scales(serinv_matrix *matrix, double of_rows, bool afresh);

/* lu_probes.c: reads A again, to record it. */
serinv_status sv_reread_and_record(serinv_matrix *matrix, bool afresh);

/* lu_probes.c: then loads the sketch's vectors. The estimate comes after the factorization. */
serinv_status sv_start_sketch(serinv_matrix *matrix);
struct accuracy sv_sketched_accuracy(const serinv_matrix *matrix);

/* lu_probes.c: after A's fill, sets the rows' scales and solves for the known solutions. */
serinv_status sv_probe_known(serinv_matrix *matrix, struct accuracy *accuracy, struct twins *twins,
                             double *sizes);

struct twin_probe {
    bool adjoint;
    int pairs;             /* 0: a few. A complex number is as good a sample as two real ones */
    const double *sources; /* the right-hand sides' sizes; NULL for those of the scaled matrix */
    double *sizes;         /* NULL, or receives those of the solutions' rows */
};

/* lu_probes.c */
serinv_status sv_probe_twins(serinv_matrix *matrix, struct twin_probe probe, struct twins *twins);

/* lu_probes.c: the sum of the magnitudes in one row of the scaled inverse. */
serinv_status sv_probe_row(serinv_matrix *matrix, int64_t position, double *sum);

/* lu_probes.c: the tiles' norms are cleared, measured by a sweep, and collected from all ranks. */
void sv_clear_norms(serinv_matrix *matrix, bool of_factors);
void sv_measure_kept(serinv_matrix *matrix, const struct sweep *sweep, enum phase phase);
serinv_status sv_collect_norms(serinv_matrix *matrix);
serinv_status sv_collect_growth(serinv_matrix *matrix); /* into the assessment */
double sv_result_norm(const serinv_matrix *matrix);

/* lu_repeats.c: B's quadratic solve, which measures its result. */
void sv_run_quadratic(serinv_matrix *b, struct graph graph);

/*
 * lu_repeats.c: these give relative errors. The first reads A again, leaves its inverse beside the
 * factor, and fails if it meets a singular block. The second starts from the factor. It is for an
 * inverse, or with `a` for a quadratic solve, whose B it reads again, and A too if it can.
 */
serinv_status sv_repeat_factor(serinv_matrix *matrix, double *determinant, double *inverse);
serinv_status sv_repeat_result(serinv_matrix *matrix, serinv_matrix *a, double *error);

#endif
