/* What a matrix's tasks took: totals, progress and the trace. */
#include <string.h>

#include "api/api.h"
#include "base/memory.h"

serinv_status serinv_get_statistic(serinv_matrix *matrix, serinv_statistic statistic, double *value)
{
    if ((unsigned)statistic > SERINV_STAT_INVERT_SECONDS)
        return FAIL(SERINV_ERROR_ARGUMENT, "%d is not a statistic", (int)statistic);
    TRY(sv_await(matrix, value, STATE_FILLED, SERINV_GOAL_LOGDET));
    const struct tracker *tracker = &matrix->tracker;
    if (statistic < SERINV_STAT_FILL_SECONDS) {
        *value = (double[]){tracker->flops, tracker->tasks, tracker->busy_seconds}[statistic];
        sv_reduce(&matrix->channel, REDUCE_SUM, value, 1);
        return SERINV_OK;
    }
    /* A phase ends when the last rank ends it, so that the phases add up to the whole. */
    double ends[PHASE_COUNT + 1] = {0};
    for (int phase = 0; phase < PHASE_COUNT; phase++)
        ends[phase + 1] = ends[phase] + tracker->seconds[phase];
    sv_reduce(&matrix->channel, REDUCE_MAX, ends, COUNT_OF(ends));
    const int phase = (int)statistic - SERINV_STAT_FILL_SECONDS;
    *value = ends[phase + 1] - ends[phase];
    return SERINV_OK;
}

serinv_status serinv_get_progress(const serinv_matrix *matrix, double *flops)
{
    if (!matrix || !flops)
        return FAIL_NULL(matrix ? "flops" : "matrix");
    *flops = matrix->tracker.flops;
    return SERINV_OK;
}

serinv_status serinv_get_trace(serinv_matrix *matrix, const serinv_event **events, int64_t *count)
{
    serinv_status status =
        sv_await(matrix, events ? count : NULL, STATE_FILLED, SERINV_GOAL_LOGDET);
    if (status || !events)
        return status;
    if (!matrix->plan->traces)
        return FAIL(SERINV_ERROR_STATE, "a trace needs a plan with SERINV_OPTION_TRACE");
    struct channel *channel = &matrix->channel;
    const struct tracker *tracker = &matrix->tracker;
    double total = 0, first = 0;
    for (int rank = 0; rank < channel->ranks; rank++) {
        double events_there = rank == channel->rank ? tracker->event_count : 0;
        sv_reduce(channel, REDUCE_SUM, &events_there, 1);
        first += rank < channel->rank ? events_there : 0;
        total += events_there;
    }
    sv_free(matrix->gathered_events);
    serinv_event *all = matrix->gathered_events = sv_allocate((int64_t)total, sizeof *all);
    TRY(sv_agree_on_memory(channel, all));
    if (tracker->event_count > 0)
        memcpy(all + (int64_t)first, tracker->events, tracker->event_count * sizeof *all);
    sv_merge(channel, all, (int64_t)(total * sizeof *all));
    *events = all;
    *count = (int64_t)total;
    return SERINV_OK;
}
