/* What stands behind the opaque handles, and what any method does with a matrix. */
#ifndef SERINV_MATRIX_MATRIX_H
#define SERINV_MATRIX_MATRIX_H

#include "base/accuracy.h"
#include "codelets/stream.h"
#include "codelets/tracker.h"
#include "mpi/channel.h"
#include "plan/pattern.h"
#include "planner/planner.h"
#include "runtime/activity.h"
#include "runtime/runtime.h"

struct serinv_plan {
    atomic_int references;
    struct design design;
    enum implementation cpu_kernels;
    bool traces, is_hypothetical;
    bool has_found_arrow; /* the planner chose it, so the caller does not know of it */
    bool gives_factors;   /* to the caller, whose arrays have no room for a repair */
    struct team *team;
    unsigned team_serial; /* the runtime's: a team lasts until the runtime stops */
    int64_t *slices;      /* of the distributed LAPACK-like calls, else NULL */

    int64_t *permutation; /* from 0, if it was given. The fronts follow an equivalent order */
    double shift;
    struct constraints *constraints; /* NULL if there are none */
    int64_t index_base;

    /* See struct block_arrays. */
    int64_t stored_b;
    struct block_offsets *offsets;
};

enum state { STATE_EMPTY, STATE_FILLED, STATE_FACTORED, STATE_INVERTED, STATE_FAILED };

/* What U V^H adds to the results of a repaired matrix. See accuracy/woodbury.c. */
struct repair {
    int rank;           /* 0 if there is nothing to add */
    void *left, *right; /* U^H and V^H, with a column for each row of A */

    /* Not for a quadratic solve. */
    int64_t *rows, *cols; /* of the raised entries */
    double complex *d;    /* what was added to them */
    void *mixing;         /* C^-1 */
    bool is_refined;
    double logdet, determinant_error;
    double complex phase;
    int negatives;
};

struct serinv_matrix {
    serinv_plan *plan;
    unsigned forks; /* the runtime's count of forks, when it was last used */
    enum state state;
    enum state reviewed;         /* the latest state whose results the review has accepted */
    struct failure failed_solve; /* for the next wait; it leaves the factor as it is */
    atomic_bool solve_overflows; /* set by tasks, until a wait makes it that failure */
    bool is_busy;                /* submissions since the latest wait */
    bool has_workers;            /* one of those has woken the workers */
    bool has_pending_solves;     /* solves or samples among them */
    bool is_quadratic;       /* it is the B of a quadratic solve, and has no factor of its own */
    bool is_summed;          /* the row sums are those of all ranks */
    bool has_shared_handles; /* so the caller's own tasks may be at work on its tiles */
    bool has_locked_reports; /* the GPUs' pivot reports are page-locked */
    struct destination in_arrays; /* of the LAPACK-like calls */

    struct host_data host;
    struct storage storage;
    struct storage spare; /* a right side's own; a repaired matrix's plain factor; or zero */
    struct repair repair;
    struct stream stream;
    struct tracker tracker;
    struct channel channel;
    serinv_event *gathered_events;

    void *review;           /* the state of the method's review */
    struct verdict verdict; /* on its results since the fill */
    struct statistics *statistics;
};

static inline const struct plan *plan_of(const serinv_matrix *matrix)
{
    return &matrix->plan->design.plan;
}

static inline serinv_type type_of(const serinv_matrix *matrix)
{
    return plan_of(matrix)->type;
}

static inline int64_t size_of(const serinv_matrix *matrix)
{
    return plan_of(matrix)->structure.size;
}

static inline const struct method *method_of(const serinv_matrix *matrix)
{
    return matrix->plan->design.method;
}

/* The blocks that the caller knows of. */
static inline const struct structure *blocks_of(const serinv_plan *plan)
{
    return plan->design.blocks.n > 0 ? &plan->design.blocks : &plan->design.plan.structure;
}

static inline bool is_constrained(const serinv_matrix *matrix)
{
    return matrix->plan->constraints;
}

static inline bool holds_factor(const serinv_matrix *matrix)
{
    const struct policy *policy = &matrix->plan->design.policy;
    return policy->retention != RETAIN_NOTHING && !matrix->is_quadratic &&
           (matrix->state == STATE_FACTORED ||
            (matrix->state == STATE_INVERTED && policy->keeps_factor));
}

/* All of it, where only our own tasks reach it. */
static inline bool is_factor_on_host(const serinv_matrix *matrix)
{
    return matrix->storage.policy.retention <= RETAIN_FACTOR && matrix->channel.ranks == 1 &&
           !matrix->host.gpu_reports && !matrix->has_shared_handles;
}

static inline bool holds_inverse(const serinv_matrix *matrix)
{
    return matrix->state == STATE_INVERTED && matrix->storage.policy.keeps_inverse;
}

/* ---- matrix.c: its life, and the waits. Those are all collective ---- */

/* Sets up a zeroed matrix that has its plan and channel. Close it even if this fails. */
bool sv_open_matrix(serinv_matrix *matrix);
void sv_close_matrix(serinv_matrix *matrix);

/* Fails if the matrix is null, or comes from before a fork and cannot go on without StarPU. */
serinv_status sv_check_usable(serinv_matrix *matrix);

/* Starts afresh, with A in this source. */
void sv_refill(serinv_matrix *matrix, struct source source);

/* Gives back the memory of all tiles. Nothing may be in flight. */
void sv_forget_tiles(serinv_matrix *matrix);
void sv_free_repair(struct repair *repair);

/* Marks the matrix as busy until the next wait, and gives a graph on it. */
struct graph sv_begin_submission(serinv_matrix *matrix, enum phase phase);

/* The same for what the caller's thread may run itself: woken workers would only be in its way. */
struct graph sv_begin_without_workers(serinv_matrix *matrix, enum phase phase);

/* Waits for the tasks, and gives every rank their failure, if any. */
serinv_status sv_drain(serinv_matrix *matrix);

/* sv_drain, and then the method's review. A failure becomes the matrix's. */
serinv_status sv_finish(serinv_matrix *matrix);

/* sv_finish, and then reports any solve that has failed. */
serinv_status sv_wait(serinv_matrix *matrix);

/* sv_finish, after work of the caller's thread. `status` is this rank's, and fails only the call.
 */
serinv_status sv_finish_call(serinv_matrix *matrix, serinv_status status);

/* Makes this thread's latest failure that of the matrix, and returns its status. */
serinv_status sv_fail_matrix(serinv_matrix *matrix);

/* Fails if a solve has overflowed. Its input was finite. */
serinv_status sv_refuse_overflow(bool overflows);

/* ---- submissions.c ---- */

/* Fills the tiles at once if the policy keeps them from the fill on. Else each waits to be used. */
void sv_submit_fill(serinv_matrix *matrix);
void sv_submit_factor(serinv_matrix *matrix);

/* `also` is NULL, or a destination besides the plan's results; it must outlast the tasks. */
void sv_submit_inversion(serinv_matrix *matrix, struct destination *also);

/* Sizes the spare buffer through which a rank without memory still sends and receives vectors. */
serinv_status sv_make_room_for_vectors(serinv_matrix *matrix, int64_t count);

/* The room for them must have been made. */
void sv_submit_vectors(serinv_matrix *matrix, enum action action, struct vectors vectors);

/* The same without the review. A repaired matrix's solve has ended when this returns. */
void sv_run_vectors(serinv_matrix *matrix, enum action action, struct vectors x);

/* Collective. Solves with the matrix as it was factored, with any pins, and waits. */
serinv_status sv_solve_now(serinv_matrix *matrix, void *columns, int64_t count);

/* ---- quadratic_side.c ---- */

/* Collective. Gives a filled matrix the storage of a B for this A, until its next fill. */
serinv_status sv_become_right_side(serinv_matrix *b, const serinv_matrix *a,
                                   struct symmetry symmetry);
void sv_submit_quadratic(serinv_matrix *b, struct graph graph);

/* For a repaired A, they come from other factors than the result. */
void sv_submit_interface_terms(serinv_matrix *b, const struct storage *factors);

/* ---- rereading.c ---- */

/* Collective: y^H += op(B) x^H. The two have a column for each row of B, and no gaps. */
serinv_status sv_apply_right_side(serinv_matrix *b, bool adjoint, struct rectangle x,
                                  struct rectangle y);

/* Collective. Each term of the matrix is visited on one rank. */
serinv_status sv_visit_terms(serinv_matrix *matrix, struct term_visitor visitor);

/* ---- low_rank.c: these add a repair's correction. False if memory has run out ---- */

bool sv_repair_solutions(serinv_matrix *matrix, bool adjoint, struct rectangle x, int64_t count);
bool sv_repair_rectangle(serinv_matrix *matrix, struct row_range rows, struct row_range cols,
                         struct rectangle out);
serinv_status sv_repair_result(serinv_matrix *matrix, const struct destination *to);

/* ---- gather.c and copy_out.c: collective. Every rank receives the results whole ---- */

double sv_gather_logdet(serinv_matrix *matrix);
serinv_status sv_gather_phase(serinv_matrix *matrix, double complex *phase);
int64_t sv_gather_negatives(serinv_matrix *matrix);

/* From what the inversion has extracted, else from the tiles that are kept. It waits. */
serinv_status sv_gather_result(serinv_matrix *matrix, struct destination to);

/* max_i |1 - (A X)_ii| / (|A| |X|)_ii, of an inversion that was verified. */
double sv_gather_residual(serinv_matrix *matrix);

/* A^-1 in these rows and columns, by a solve. */
serinv_status sv_solve_for_block(serinv_matrix *matrix, struct row_range rows,
                                 struct row_range cols, struct rectangle out);

/* From the matrix whose lower tiles are in this plane. They must be kept. */
void sv_copy_from_tiles(serinv_matrix *matrix, enum plane plane, struct row_range rows,
                        struct row_range cols, struct rectangle out);

#endif
