/* What stands behind the opaque handles. */
#ifndef SERINV_MATRIX_MATRIX_H
#define SERINV_MATRIX_MATRIX_H

#include "accuracy/lu_accuracy.h"
#include "arguments/options.h"
#include "codelets/tracker.h"
#include "mpi/channel.h"
#include "plan/pattern.h"
#include "planner/planner.h"
#include "runtime/activity.h"
#include "runtime/runtime.h"
#include "statistics/known.h"
#include "statistics/kriging.h"

struct serinv_plan {
    atomic_int references;
    struct design design;
    serinv_goal goal;
    enum implementation cpu_kernels;
    bool traces, is_hypothetical;
    bool has_found_arrow; /* so it means nothing to the caller */
    struct team *team;
    unsigned team_era; /* a team lasts until the runtime stops */
    int64_t *slices;   /* of the distributed LAPACK-like calls, else NULL */

    struct constraints constraints;
    int64_t index_base;

    /* See struct block_arrays. */
    int64_t stored_b;
    struct block_offsets *offsets;
};

enum state { STATE_EMPTY, STATE_FILLED, STATE_FACTORED, STATE_INVERTED, STATE_FAILED };

struct serinv_matrix {
    serinv_plan *plan;
    unsigned forks; /* the runtime's, in the process that last used it */
    enum state state;
    enum state vetted;           /* the latest in which its results were found fit */
    struct failure failed_solve; /* for the next wait; it leaves the factor as it is */
    atomic_bool solve_overflows; /* set by tasks, until a wait makes it that failure */
    bool is_busy;                /* submissions since the latest wait */
    bool owes_vectors;           /* solves or samples among them */
    bool is_summed;              /* the row sums are those of all ranks */
    bool has_lent_handles;       /* so the caller's own tasks may be at work on its tiles */
    struct contents contents;
    struct graph graph;
    struct ledger ledger;
    struct channel channel;
    serinv_event *gathered_events;
    struct kriging kriging; /* zero without constraints */
    struct known known;
    struct assessment assessment; /* of a general matrix */
    struct verdict verdict;       /* on its results since the fill */
    bool knows_results;           /* `known` has all that the inversion has reported */
};

static inline bool is_constrained(const serinv_matrix *matrix)
{
    return matrix->plan->constraints.count > 0;
}

static inline bool is_general(const serinv_matrix *matrix)
{
    return matrix->plan->design.plan.layout.is_general;
}

static inline bool holds_factor(const serinv_matrix *matrix)
{
    const struct policy *policy = &matrix->plan->design.policy;
    return policy->retention != RETAIN_NOTHING &&
           (matrix->state == STATE_FACTORED ||
            (matrix->state == STATE_INVERTED &&
             (is_general(matrix) ? !matrix->contents.is_quadratic : policy->keeps_factor)));
}

static inline bool holds_inverse(const serinv_matrix *matrix)
{
    return matrix->state == STATE_INVERTED && matrix->graph.policy.keeps_inverse;
}

/* All that a plan is made from. */
struct plan_request {
    serinv_type type;
    int64_t size, b, a;
    struct sparse_input *sparse;
    const int64_t *slices;
    bool in_arrays; /* for the LAPACK-like calls */
    serinv_options options;
};

/* plans.c */
serinv_status sv_make_plan(const struct plan_request *request, serinv_plan **made);

/* brief.c */
serinv_status sv_read_request(const struct plan_request *request, struct channel *channel,
                              struct brief *brief);

/* init.c. Counts the times that the runtime has stopped. */
unsigned sv_era(void);
struct launch sv_launch_of(const serinv_options *options);

/* matrix.c */
void sv_begin_submission(serinv_matrix *matrix, enum phase phase);
bool sv_create_graph_of(serinv_matrix *matrix, const struct policy *policy, struct graph *graph);
serinv_status sv_settle(serinv_matrix *matrix);
void sv_clear_matrix(serinv_matrix *matrix);
void sv_submit_inversion(serinv_matrix *matrix);

/* serinv_wait, but it leaves a failed solve to be reported by that. */
serinv_status sv_finish(serinv_matrix *matrix);

/* The same after work of the caller's thread. `status` is this rank's, and fails only the call. */
serinv_status sv_conclude(serinv_matrix *matrix, serinv_status status);

/* Makes this thread's latest failure that of the matrix, and returns its status. */
serinv_status sv_fail_matrix(serinv_matrix *matrix);

/* Fails if the matrix is null, or comes from before a fork and cannot go on without StarPU. */
serinv_status sv_take_up(serinv_matrix *matrix);

/* sv_take_up, for a call that suits only general matrices, or only Hermitian ones. */
serinv_status sv_require_kind(serinv_matrix *matrix, bool general);

/* Fails unless the matrix is in a state from `first` to `last`, and was planned for `goal`. */
serinv_status sv_require(serinv_matrix *matrix, enum state first, enum state last,
                         serinv_goal goal);

/* solves.c */
serinv_status sv_make_room_for_vectors(serinv_matrix *matrix, int64_t count);
serinv_status sv_submit_solve(serinv_matrix *matrix, bool adjoint, struct vectors vectors);
serinv_status sv_submit_half_solve(serinv_matrix *matrix, serinv_half half, struct vectors vectors);

/* solves.c: collective, once the solves that were owed have finished. */
void sv_review_solves(serinv_matrix *matrix);

/* solves.c: solves with the matrix that was factored, pins and all, and waits. */
serinv_status sv_solve_now(serinv_matrix *matrix, void *columns, int64_t count);

/* general_results.c: collective. Delivers two planes, from `lower` on, and waits. */
serinv_status sv_deliver(serinv_matrix *matrix, enum plane lower, struct destination destination);

/* constrained.c. All but the first are collective. */
void sv_reset_pins(serinv_matrix *matrix);
serinv_status sv_constrain_plan(serinv_plan *plan, const serinv_options *options);
serinv_status sv_pin_vague_unknowns(serinv_matrix *matrix, bool *has_changed);
serinv_status sv_finish_constrained_factor(serinv_matrix *matrix);

/* operand_lists.c: collective. Free the list's copy in any case. */
serinv_status sv_read_operand(const serinv_plan *plan, struct channel *channel,
                              const serinv_operand *operand, const char *name,
                              struct row_list *list);

/* operand_lists.c: of a square, sparse one. False if memory has run out; else free its copy. */
bool sv_transpose_operand(const struct row_list *list, struct row_list *transposed);

/* operand_mirrors.c: of a square one, whose zeros do not count. */
bool sv_has_both_triangles(const struct row_list *list);
serinv_status sv_check_mirrors(const struct row_list *list, const char *name);

/* known_entries.c: collective. Puts into the table what an inversion has reported, if any. */
serinv_status sv_open_known(serinv_matrix *matrix);

/* known_entries.c: also after a failure, so that the ranks' tables stay the same. */
void sv_forget_known(serinv_matrix *matrix);

/* known_entries.c: notes a pair as wanted, with the value NaN. False if memory has run out. */
bool sv_want_entry(serinv_matrix *matrix, int64_t i, int64_t j);

/* known_entries.c: whether sv_fetch_wanted can have every entry that the factor holds. */
bool sv_can_fetch(const serinv_matrix *matrix);

/* known_entries.c: collective. Gets those of the wanted entries that the factor holds. */
serinv_status sv_fetch_wanted(serinv_matrix *matrix, const struct home *homes);

/* known_entries.c: collective. Gets those in the `allowed` rows and columns; with NULL, all. */
serinv_status sv_solve_for_wanted(serinv_matrix *matrix, const bool *allowed);

/* singular.c: after the tasks have finished. The first is collective, and may run more. */
serinv_status sv_refuse_singular(serinv_matrix *matrix);
void sv_explain_bad_pivot(struct contents *contents);

/* results.c: waits, and requires a place for the result and a state from `first` on. */
serinv_status sv_await(serinv_matrix *matrix, const void *out, enum state first, serinv_goal goal);

/* same_values.c: collective, once the ranks have agreed on the sizes. A null vector is zero. */
serinv_status sv_require_same_vectors(struct channel *channel, serinv_type type, int64_t rows,
                                      int64_t count, struct rectangle x, const char *name);
serinv_status sv_require_same_vector(struct channel *channel, serinv_type type, int64_t rows,
                                     const void *x, const char *name);
serinv_status sv_require_same_tip(struct channel *channel, serinv_type type, int64_t a,
                                  struct rectangle tip);
serinv_status sv_require_same_entries(serinv_matrix *matrix, const void *values);
serinv_status sv_require_same_operand(struct channel *channel, const struct row_list *list,
                                      const char *name);

/* same_values.c: the same, for a Hermitian matrix's arrays or else a general one's blocks. */
serinv_status sv_require_same_blocks(serinv_matrix *matrix, const struct block_arrays *arrays,
                                     const serinv_blocks *general);

/* array_checks.c */
serinv_status sv_check_blocks(const serinv_blocks *blocks);
serinv_status sv_check_arrays(serinv_layout layout, int64_t n, int64_t b, int64_t a,
                              const struct block_arrays *arrays, bool needs_lower);
serinv_status sv_check_vectors(const struct vectors *vectors, int64_t rows);
serinv_status sv_check_finite(const struct plan *plan, const struct vectors *vectors,
                              const char *name);
serinv_status sv_check_mean(const struct plan *plan, const void *mean);

/* array_checks.c: `outer` is the number of compressed rows or columns. */
serinv_status sv_check_index_arrays(const struct sparse_input *input, int64_t outer);

#endif
