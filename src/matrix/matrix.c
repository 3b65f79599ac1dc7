#include "matrix/matrix.h"

#include <string.h>

#include "base/memory.h"
#include "codelets/codelets.h"
#include "runtime/runtime.h"

/* A forked child has no workers, and a very short call on arrays would only wait for them. */
static bool uses_workers(const serinv_matrix *matrix)
{
    return !sv_runtime()->is_forked && !matrix->plan->design.runs_inline;
}

/* The bytes of the largest message with a tile. */
static int64_t widest_message(const serinv_matrix *matrix)
{
    const struct plan *plan = plan_of(matrix);
    int64_t scalars = 0;
    for (int chunk = 0; chunk < plan->chunk_count; chunk++)
        scalars = larger(scalars, plan->chunks[chunk].scalars);
    for (const struct run *run = plan->runs; run < plan->runs + plan->run_count; run++) {
        const int width = plan->columns[run->first].size;
        if (!run->is_packed && width < run->rows) /* it has panels */
            scalars = larger(
                scalars, (int64_t)sv_leading_dimension(plan->type, run->rows + width + 1) * width);
    }
    return sv_size_class(FIT_LOOSE, scalars, matrix->stream.full_tile) * scalar_bytes(plan->type);
}

bool sv_open_matrix(serinv_matrix *matrix)
{
    const struct design *design = &matrix->plan->design;
    const int rank = matrix->channel.rank;
    sv_count_matrix(1);
    matrix->forks = sv_runtime()->forks;
    sv_clear_verdict(&matrix->verdict);
    sv_prepare_codelets();
    sv_create_tracker(&matrix->tracker, design->window, rank, matrix->plan->traces);
    matrix->stream = sv_open_stream(&design->plan, rank);
    matrix->stream.tracker = &matrix->tracker;
    matrix->stream.host = &matrix->host;
    matrix->stream.channel = &matrix->channel;
    matrix->stream.cpu_kernels = matrix->plan->cpu_kernels;

    struct needs needs = design->needs;
    needs.has_gpus = uses_workers(matrix) && sv_runtime()->gpus > 0;
    needs.workers = uses_workers(matrix) ? (int)starpu_worker_get_count() : 1;
    needs.sketches = needs.measures && design->policy.retention > RETAIN_FACTOR;
    needs.recomputes = design->policy.segments > 0 || design->solving.segments > 0;
    if (!sv_create_host_data(&matrix->host, &design->plan, &needs))
        return false;
    matrix->has_locked_reports =
        needs.has_gpus && sv_lock_pages(matrix->host.gpu_reports, gpu_report_bytes(&design->plan));
    return (matrix->review = sv_allocate((int64_t)design->method->review.bytes, 1)) &&
           sv_create_storage(&matrix->storage, &design->plan, design->method, &design->policy,
                             rank) &&
           (uses_workers(matrix) || sv_stay_inline(&matrix->stream)) &&
           sv_widen_channel(&matrix->channel, widest_message(matrix));
}

static bool is_inherited(const serinv_matrix *matrix)
{
    return matrix->forks != sv_runtime()->forks;
}

serinv_status sv_check_usable(serinv_matrix *matrix)
{
    if (!matrix)
        return FAIL_NULL("matrix");
    if (!is_inherited(matrix))
        return SERINV_OK;
    const char *obstacle = matrix->is_busy            ? "had not been waited for"
                           : matrix->plan->team       ? "is distributed"
                           : matrix->host.gpu_reports ? "may lie on a GPU"
                                                      : NULL;
    if (obstacle)
        return FAIL(
            SERINV_ERROR_STATE,
            "the matrix comes from before a fork and %s, so this process can only destroy it",
            obstacle);
    if (!sv_stay_inline(&matrix->stream))
        return FAIL_MEMORY();
    matrix->forks = sv_runtime()->forks;
    return SERINV_OK;
}

/* The next solve is spared its fresh pages and its handles, if they are few beside the factor. */
static void keep_or_free_vectors(serinv_matrix *matrix)
{
    enum { SHARE = 8, FEW = 1 << 19 };
    struct stream *stream = &matrix->stream;
    const struct design *design = &matrix->plan->design;
    const int64_t bytes = stream->vector_tiles.bytes + stream->private_vectors.bytes;
    if (is_factor_on_host(matrix) && bytes <= FEW + stream->tiles.bytes / SHARE &&
        design->usage.bytes + (double)bytes <= design->allowed_bytes) {
        sv_return_all_slots(&stream->vector_tiles);
        sv_return_all_slots(&stream->private_vectors);
    } else {
        sv_free_vectors(stream);
    }
}

static void drain_this_rank(serinv_matrix *matrix)
{
    if (!matrix->is_busy)
        return;
    sv_drain_tracker(&matrix->tracker);
    matrix->stream.latest_written = NULL;
    keep_or_free_vectors(matrix);
    if (matrix->has_workers)
        sv_end_work(true);
    sv_end_work(false);
    matrix->has_workers = false;
    matrix->is_busy = matrix->has_pending_solves = matrix->stream.is_awaited = false;
}

void sv_free_repair(struct repair *repair)
{
    FREE_ALL(repair->left, repair->right, repair->rows, repair->cols, repair->d, repair->mixing);
    *repair = (struct repair){0};
}

void sv_close_matrix(serinv_matrix *matrix)
{
    if (is_inherited(matrix)) {
        /* Its tasks and handles are the parent's. */
        matrix->stream.tiles.is_private = matrix->stream.vector_tiles.is_private = true;
    } else {
        drain_this_rank(matrix);
    }
    sv_begin_work(uses_workers(matrix)); /* a GPU's worker frees its copies */
    sv_close_stream(&matrix->stream);
    sv_end_work(uses_workers(matrix));
    sv_destroy_storage(&matrix->storage);
    sv_destroy_storage(&matrix->spare);
    sv_free_repair(&matrix->repair);
    if (matrix->has_locked_reports)
        sv_unlock_pages(matrix->host.gpu_reports, gpu_report_bytes(plan_of(matrix)));
    sv_destroy_host_data(&matrix->host);
    sv_destroy_tracker(&matrix->tracker, is_inherited(matrix));
    sv_close_channel(&matrix->channel);
    FREE_ALL(matrix->gathered_events, matrix->review);
    sv_count_matrix(-1);
}

void sv_forget_tiles(serinv_matrix *matrix)
{
    sv_clear_storage(&matrix->storage);
    sv_reset_stream(&matrix->stream);
}

void sv_refill(serinv_matrix *matrix, struct source source)
{
    drain_this_rank(matrix);
    if (matrix->is_quadratic) {
        const struct storage own = matrix->spare;
        matrix->spare = matrix->storage;
        matrix->storage = own;
    }
    sv_destroy_storage(&matrix->spare);
    sv_free_repair(&matrix->repair);
    sv_forget_tiles(matrix);
    sv_clear_failure(&matrix->host);
    sv_reset_tracker(&matrix->tracker);
    sv_clear_verdict(&matrix->verdict);
    memset(matrix->review, 0, method_of(matrix)->review.bytes);
    source.shift = matrix->plan->shift;
    matrix->host.source = source;
    matrix->host.health.is_interrupted = matrix->is_quadratic = false;
    matrix->storage.raises = NULL;
    matrix->host.symmetry = matrix->storage.form.own;
    matrix->host.is_folded = matrix->storage.form.is_folded;
    matrix->host.is_right_side = false;
    matrix->state = matrix->reviewed = STATE_FILLED;
}

struct graph sv_begin_without_workers(serinv_matrix *matrix, enum phase phase)
{
    if (!matrix->is_busy)
        sv_begin_work(false);
    matrix->is_busy = true;
    sv_begin_phase(&matrix->tracker, phase);
    return graph_on(&matrix->storage, &matrix->stream.sink, phase);
}

struct graph sv_begin_submission(serinv_matrix *matrix, enum phase phase)
{
    if (!matrix->has_workers && uses_workers(matrix))
        sv_begin_work(matrix->has_workers = true);
    return sv_begin_without_workers(matrix, phase);
}

serinv_status sv_refuse_overflow(bool overflows)
{
    return overflows ? FAIL(SERINV_ERROR_VALUE, "a solve or sample overflows at this precision; "
                                                "rescale the matrix or the vectors")
                     : SERINV_OK;
}

static void review_solves(serinv_matrix *matrix)
{
    const bool overflows = atomic_exchange(&matrix->solve_overflows, false);
    if (sv_agree(&matrix->channel, sv_refuse_overflow(overflows)) && !matrix->failed_solve.status)
        matrix->failed_solve = *sv_thread_failure();
}

serinv_status sv_drain(serinv_matrix *matrix)
{
    const struct failure *failure = &matrix->host.health.failure;
    const bool has_solved = matrix->has_pending_solves;
    drain_this_rank(matrix);
    if (has_solved)
        review_solves(matrix);
    if (atomic_exchange(&matrix->host.health.is_interrupted, false))
        FAIL_ALL_TASKS(&matrix->host, SERINV_ERROR_INTERRUPTED, "the work was interrupted");
    sv_explain_bad_pivot(&matrix->host);
    if (failure->status)
        *sv_thread_failure() = *failure;
    return sv_agree(&matrix->channel, failure->status);
}

serinv_status sv_fail_matrix(serinv_matrix *matrix)
{
    matrix->host.health.failure = *sv_thread_failure();
    matrix->state = STATE_FAILED;
    return matrix->host.health.failure.status;
}

serinv_status sv_finish(serinv_matrix *matrix)
{
    if (matrix->is_busy && method_of(matrix)->review.judge(matrix, sv_drain(matrix)))
        sv_fail_matrix(matrix);
    if (matrix->state != STATE_FAILED) {
        *sv_thread_verdict() = matrix->verdict;
        return SERINV_OK;
    }
    sv_clear_verdict(sv_thread_verdict());
    *sv_thread_failure() = matrix->host.health.failure;
    return matrix->host.health.failure.status;
}

serinv_status sv_finish_call(serinv_matrix *matrix, serinv_status status)
{
    const serinv_status outcome = sv_finish(matrix);
    return outcome ? outcome : sv_agree(&matrix->channel, status);
}

serinv_status sv_wait(serinv_matrix *matrix)
{
    serinv_status status = sv_finish(matrix);
    if (!status && (status = matrix->failed_solve.status))
        *sv_thread_failure() = matrix->failed_solve;
    matrix->failed_solve.status = SERINV_OK;
    return status;
}
