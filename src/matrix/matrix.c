/* A matrix's life: creation, states, submissions and waits. */
#include <string.h>

#include "base/memory.h"
#include "codelets/codelets.h"
#include "matrix/matrix.h"

/* A forked child has no workers, and a momentary call on arrays would only wait for them. */
static bool uses_workers(const serinv_matrix *matrix)
{
    return !sv_runtime()->is_orphan && !matrix->plan->design.is_momentary;
}

bool sv_create_graph_of(serinv_matrix *matrix, const struct policy *policy, struct graph *graph)
{
    if (!sv_create_graph(graph, &matrix->plan->design.plan, policy, matrix->channel.rank))
        return false;
    struct stream *stream = &graph->stream;
    stream->ledger = &matrix->ledger;
    stream->contents = &matrix->contents;
    stream->channel = &matrix->channel;
    stream->cpu_kernels = matrix->plan->cpu_kernels;
    return uses_workers(matrix) || sv_keep_on_this_thread(stream);
}

static bool assemble(serinv_matrix *matrix, serinv_plan *plan)
{
    const int rank = matrix->channel.rank;
    plan->references++;
    sv_count_matrix(1);
    matrix->plan = plan;
    matrix->forks = sv_runtime()->forks;
    sv_clear_verdict(&matrix->verdict);
    struct demands demands = plan->design.demands;
    demands.has_gpus = uses_workers(matrix) && sv_runtime()->gpus > 0;
    demands.workers = uses_workers(matrix) ? (int)starpu_worker_get_count() : 1;
    demands.recomputes = plan->design.policy.retention == RETAIN_CHECKPOINTS;
    sv_prepare_codelets();
    sv_create_ledger(&matrix->ledger, plan->design.window, rank, plan->traces);
    return sv_create_contents(&matrix->contents, &plan->design.plan, &demands) &&
           (!is_constrained(matrix) ||
            sv_create_kriging(&matrix->kriging, &plan->constraints, plan->design.plan.type,
                              plan->design.plan.structure.size)) &&
           sv_create_graph_of(matrix, &plan->design.policy, &matrix->graph) &&
           sv_widen_channel(&matrix->channel,
                            matrix->graph.largest_room * scalar_bytes(plan->design.plan.type));
}

serinv_status serinv_matrix_create(serinv_plan *plan, serinv_matrix **created)
{
    if (created)
        *created = NULL;
    if (!plan || !created)
        return FAIL_NULL(plan ? "matrix" : "plan");
    if (plan->is_hypothetical)
        return FAIL(SERINV_ERROR_STATE,
                    "the plan is for %d ranks that are not there, and can only be queried",
                    plan->design.plan.layout.ranks);
    if (plan->team && plan->team_era != sv_era())
        return FAIL(SERINV_ERROR_STATE, "a distributed plan cannot be used after serinv_finalize");
    if (plan->team && sv_runtime()->is_orphan)
        return FAIL(SERINV_ERROR_STATE, "a distributed plan cannot be used in a forked child");
    serinv_status status = serinv_init(NULL);
    if (status)
        return status;
    struct channel channel;
    const bool connected = sv_open_channel(plan->team, &channel);
    serinv_matrix *matrix = sv_allocate(1, sizeof *matrix);
    if (matrix)
        matrix->channel = channel;
    else
        sv_close_channel(&channel);
    status = sv_agree(sv_team_channel(plan->team),
                      matrix && assemble(matrix, plan) && connected ? SERINV_OK : FAIL_MEMORY());
    if (status)
        serinv_matrix_destroy(matrix);
    else
        *created = matrix;
    return status;
}

static bool is_inherited(const serinv_matrix *matrix)
{
    return matrix->forks != sv_runtime()->forks;
}

serinv_status sv_take_up(serinv_matrix *matrix)
{
    if (!matrix)
        return FAIL_NULL("matrix");
    if (!is_inherited(matrix))
        return SERINV_OK;
    const char *obstacle = matrix->is_busy             ? "had not been waited for"
                           : matrix->plan->team        ? "is distributed"
                           : matrix->contents.has_gpus ? "may lie on a GPU"
                                                       : NULL;
    if (obstacle)
        return FAIL(
            SERINV_ERROR_STATE,
            "the matrix comes from before a fork and %s, so this process can only destroy it",
            obstacle);
    if (!sv_keep_on_this_thread(&matrix->graph.stream))
        return FAIL_MEMORY();
    matrix->forks = sv_runtime()->forks;
    return SERINV_OK;
}

static void drain(serinv_matrix *matrix)
{
    if (!matrix->is_busy)
        return;
    sv_drain_ledger(&matrix->ledger);
    matrix->graph.stream.latest_written = NULL;
    sv_empty_pool(&matrix->graph.stream.vector_tiles);
    sv_end_work(uses_workers(matrix));
    matrix->is_busy = matrix->owes_vectors = matrix->graph.stream.is_awaited = false;
}

void serinv_matrix_destroy(serinv_matrix *matrix)
{
    if (!matrix)
        return;
    if (is_inherited(matrix)) {
        /* Its tasks and handles are the parent's. */
        matrix->graph.stream.tiles.is_private = matrix->graph.stream.vector_tiles.is_private = true;
    } else {
        drain(matrix);
    }
    sv_begin_work(uses_workers(matrix)); /* a GPU's worker frees its copies */
    sv_destroy_graph(&matrix->graph);
    sv_end_work(uses_workers(matrix));
    sv_destroy_contents(&matrix->contents);
    sv_destroy_ledger(&matrix->ledger, is_inherited(matrix));
    sv_close_channel(&matrix->channel);
    sv_free(matrix->gathered_events);
    sv_destroy_kriging(&matrix->kriging);
    sv_clear_known(&matrix->known);
    serinv_plan_destroy(matrix->plan);
    sv_free(matrix);
    sv_count_matrix(-1);
}

/* Waits, and gives every rank the failure of the tasks, if any. */
serinv_status sv_settle(serinv_matrix *matrix)
{
    const struct failure *failure = &matrix->contents.failure;
    const bool has_solved = matrix->owes_vectors;
    drain(matrix);
    if (has_solved)
        sv_review_solves(matrix);
    if (atomic_exchange(&matrix->contents.is_interrupted, false)) {
        sv_set_message(SERINV_ERROR_INTERRUPTED, "the work was interrupted");
        sv_record_failure(&matrix->contents, -1, -1);
    }
    sv_explain_bad_pivot(&matrix->contents);
    if (failure->status)
        *sv_thread_failure() = *failure;
    return sv_agree(&matrix->channel, failure->status);
}

serinv_status sv_fail_matrix(serinv_matrix *matrix)
{
    matrix->contents.failure = *sv_thread_failure();
    matrix->state = STATE_FAILED;
    return matrix->contents.failure.status;
}

static serinv_status judge(serinv_matrix *matrix)
{
    if (!is_general(matrix))
        return sv_refuse_singular(matrix);
    return matrix->contents.is_quadratic ? sv_judge_quadratic(matrix) : sv_judge_general(matrix);
}

serinv_status sv_finish(serinv_matrix *matrix)
{
    if (matrix->is_busy && (sv_settle(matrix) || judge(matrix)))
        sv_fail_matrix(matrix);
    if (matrix->state != STATE_FAILED) {
        *sv_thread_verdict() = matrix->verdict;
        return SERINV_OK;
    }
    sv_clear_verdict(sv_thread_verdict());
    *sv_thread_failure() = matrix->contents.failure;
    return matrix->contents.failure.status;
}

serinv_status sv_conclude(serinv_matrix *matrix, serinv_status status)
{
    const serinv_status outcome = sv_finish(matrix);
    return outcome ? outcome : sv_agree(&matrix->channel, status);
}

serinv_status serinv_wait(serinv_matrix *matrix)
{
    serinv_status status = sv_take_up(matrix);
    if (status)
        return status;
    if (!(status = sv_finish(matrix)) && (status = matrix->failed_solve.status))
        *sv_thread_failure() = matrix->failed_solve;
    matrix->failed_solve.status = SERINV_OK;
    return status;
}

serinv_status serinv_interrupt(serinv_matrix *matrix)
{
    if (!matrix)
        return FAIL_NULL("matrix");
    matrix->contents.is_interrupted = true;
    return SERINV_OK;
}

serinv_status sv_require_kind(serinv_matrix *matrix, bool general)
{
    const serinv_status status = sv_take_up(matrix);
    if (status || is_general(matrix) == general)
        return status;
    return FAIL(SERINV_ERROR_STATE, "this call needs a plan %s SERINV_OPTION_GENERAL",
                general ? "with" : "without");
}

serinv_status sv_require(serinv_matrix *matrix, enum state first, enum state last, serinv_goal goal)
{
    static const char *const held[] = {"no values", "A", "its factor", "its inverse"};
    static const char *const goals[] = {"LOGDET", "SOLVE", "DIAGONAL", "PATTERN", "BLOCKS"};
    const serinv_status status = sv_take_up(matrix);
    if (status)
        return status;
    if (matrix->plan->goal < goal)
        return FAIL(SERINV_ERROR_STATE,
                    "this call needs a plan with SERINV_GOAL_%s, not SERINV_GOAL_%s", goals[goal],
                    goals[matrix->plan->goal]);
    if (matrix->state == STATE_FAILED)
        return FAIL(SERINV_ERROR_STATE, "the matrix must be filled again after its failure: %s",
                    matrix->contents.failure.message);
    if (matrix->state < first ||
        (matrix->state > last && !(last == STATE_FACTORED && holds_factor(matrix))))
        return FAIL(SERINV_ERROR_STATE, "this call needs the matrix to hold %s, but it holds %s",
                    held[first],
                    matrix->contents.is_quadratic ? "a quadratic solve" : held[matrix->state]);
    return SERINV_OK;
}

void sv_begin_submission(serinv_matrix *matrix, enum phase phase)
{
    if (!matrix->is_busy)
        sv_begin_work(uses_workers(matrix));
    matrix->is_busy = true;
    sv_begin_phase(&matrix->ledger, phase);
}

void sv_clear_matrix(serinv_matrix *matrix)
{
    drain(matrix);
    sv_forget_values(&matrix->graph);
    sv_clear_failure(&matrix->contents);
    matrix->contents.is_interrupted = false;
    sv_reset_ledger(&matrix->ledger);
    sv_forget_known(matrix);
    if (is_constrained(matrix))
        sv_reset_pins(matrix);
    matrix->assessment = (struct assessment){0};
    sv_clear_verdict(&matrix->verdict);
    matrix->contents.source = NULL;
    matrix->contents.has_values = matrix->contents.is_quadratic = false;
    matrix->contents.arrays.offsets = matrix->plan->offsets;
    matrix->state = matrix->vetted = STATE_FILLED;
}

serinv_status serinv_submit_factor(serinv_matrix *matrix)
{
    const serinv_status status = sv_require(matrix, STATE_FILLED, STATE_FILLED, SERINV_GOAL_LOGDET);
    if (status)
        return status;
    if (is_general(matrix)) { /* only now is it known to be an A, and filled */
        matrix->contents.shift = matrix->plan->design.demands.shift;
        sv_start_recording(matrix, RECORD_A, true);
        sv_begin_submission(matrix, PHASE_FILL);
    }
    sv_begin_submission(matrix, PHASE_FACTOR);
    sv_graph_factor(&matrix->graph);
    matrix->state = STATE_FACTORED;
    return is_constrained(matrix) ? sv_finish_constrained_factor(matrix) : SERINV_OK;
}

void sv_submit_inversion(serinv_matrix *matrix)
{
    struct contents *contents = &matrix->contents;
    if (contents->row_sums) {
        memset(contents->row_sums, 0, contents->plan->structure.size * sizeof *contents->row_sums);
        memset(contents->row_magnitudes, 0,
               contents->plan->structure.size * sizeof *contents->row_magnitudes);
    }
    matrix->is_summed = false;
    sv_begin_submission(matrix, PHASE_INVERT);
    sv_graph_invert(&matrix->graph);
    matrix->state = STATE_INVERTED;
}

serinv_status serinv_submit_invert(serinv_matrix *matrix)
{
    const serinv_status status =
        sv_require(matrix, STATE_FACTORED, STATE_FACTORED, SERINV_GOAL_DIAGONAL);
    if (!status && matrix->state == STATE_FACTORED)
        sv_submit_inversion(matrix);
    return status;
}
