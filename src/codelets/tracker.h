/* One matrix's tasks and messages: how many are in flight, and what the finished ones took. */
#ifndef SERINV_CODELETS_TRACKER_H
#define SERINV_CODELETS_TRACKER_H

#include "codelets/task.h"
#include "machine/starpu_compat.h"

struct tracker {
    /* StarPU's own lock types, so that SimGrid can schedule them. */
    starpu_pthread_mutex_t lock;
    starpu_pthread_cond_t drained;
    int64_t in_flight, window;
    int64_t wake_at; /* the submitter sleeps until in_flight falls to this */

    /* Since the latest fill. Instants are StarPU's, in microseconds. */
    _Atomic double flops;
    double tasks, busy_seconds, seconds[PHASE_COUNT];
    double origin;
    double begun[PHASE_COUNT], ended[PHASE_COUNT], busy[PHASE_COUNT]; /* since the latest wait */

    bool tracing;
    int rank;
    serinv_event *events;
    int64_t event_count, event_capacity;
};

void sv_create_tracker(struct tracker *tracker, int64_t window, int rank, bool tracing);
void sv_destroy_tracker(struct tracker *tracker, bool is_inherited);
void sv_reset_tracker(struct tracker *tracker);
void sv_begin_phase(struct tracker *tracker, enum phase phase);

/* Counts what the submitting thread has done itself. */
void sv_note_own_work(struct tracker *tracker, enum phase phase, double since);

/* Opening a task or a message blocks while the window is full. Closing a task frees it. */
void sv_open_task(struct tracker *tracker);
void sv_close_task(struct task *task);
void sv_close_message(void *tracker);

/* These wait until nothing is in flight. The second then adds the phases' times to `seconds`. */
void sv_await_tracker(struct tracker *tracker);
void sv_drain_tracker(struct tracker *tracker);

/* Whether nothing is in flight. */
bool sv_is_idle(struct tracker *tracker);

#endif
