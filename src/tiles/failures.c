/* Keeps the failure that comes first in elimination order, so that it does not depend on timing. */
#include <inttypes.h>
#include <limits.h>
#include <stdio.h>

#include "tiles/host_data.h"

void sv_clear_failure(struct host_data *host)
{
    host->health.failure.status = SERINV_OK;
    host->health.failed_column = INT_MAX;
    for (int k = 0; host->health.summaries && k < host->plan->column_count; k++)
        host->health.summaries[k] = (struct pivot_summary){0};
}

void sv_record_failure(struct host_data *host, int column, int64_t row)
{
    struct failure *failure = sv_thread_failure();
    failure->row = row;
    /* A bad value in a column explains a bad pivot there. */
    failure->precedence = 2LL * column + (failure->status == SERINV_ERROR_NOT_POSITIVE);
    pthread_mutex_lock(&host->lock);
    const struct failure *known = &host->health.failure;
    if (!known->status || failure->precedence < known->precedence ||
        (failure->precedence == known->precedence && row < known->row)) {
        host->health.failure = *failure;
        host->health.failed_column = column;
    }
    pthread_mutex_unlock(&host->lock);
}

void sv_name_position(const struct plan *plan, int64_t position, const char *cause, char *text,
                      size_t size)
{
    const struct structure *s = &plan->structure;
    const int64_t row = row_at(plan, position), block = block_at(s, position);
    if (plan->order != SERINV_ORDER_CHAIN)
        snprintf(text, size, "%s at row %" PRId64, cause, row + 1);
    else if (block == s->n)
        snprintf(text, size, "%s at row %" PRId64 ", in the arrow's tip block", cause, row + 1);
    else
        snprintf(text, size, "%s at row %" PRId64 ", in block %" PRId64, cause, row + 1, block + 1);
}

void sv_fail_at_position(const struct plan *plan, int64_t position, serinv_status status,
                         const char *cause)
{
    char text[sizeof sv_thread_failure()->message];
    sv_name_position(plan, position, cause, text, sizeof text);
    sv_set_message(status, "%s", text);
    sv_thread_failure()->row = row_at(plan, position);
}
