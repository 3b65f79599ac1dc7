#include "codelets/tracker.h"

#include <stdio.h>
#include <string.h>

#include "base/memory.h"
#include "runtime/idle.h"

void sv_create_tracker(struct tracker *tracker, int64_t window, int rank, bool tracing)
{
    *tracker = (struct tracker){.window = window, .wake_at = -1, .rank = rank, .tracing = tracing};
    starpu_pthread_mutex_init(&tracker->lock, NULL);
    starpu_pthread_cond_init(&tracker->drained, NULL);
}

void sv_destroy_tracker(struct tracker *tracker, bool is_inherited)
{
    /* Destroying a condition waits for its waiters, who may be threads of the parent. */
    if (!is_inherited) {
        starpu_pthread_cond_destroy(&tracker->drained);
        starpu_pthread_mutex_destroy(&tracker->lock);
    }
    sv_free(tracker->events);
}

void sv_reset_tracker(struct tracker *tracker)
{
    tracker->flops = 0;
    tracker->tasks = tracker->busy_seconds = 0;
    memset(tracker->seconds, 0, sizeof tracker->seconds);
    tracker->event_count = 0;
    tracker->origin = starpu_timing_now();
}

void sv_begin_phase(struct tracker *tracker, enum phase phase)
{
    if (tracker->begun[phase] == 0)
        tracker->begun[phase] = starpu_timing_now();
}

static void sleep_until(struct tracker *tracker, int64_t in_flight)
{
    tracker->wake_at = in_flight;
    while (tracker->in_flight > in_flight)
        starpu_pthread_cond_wait(&tracker->drained, &tracker->lock);
    tracker->wake_at = -1;
}

/* The submitter sleeps until a quarter of the window is free, to stay off the workers' cores. */
void sv_open_task(struct tracker *tracker)
{
    starpu_pthread_mutex_lock(&tracker->lock);
    if (tracker->in_flight >= tracker->window)
        sleep_until(tracker, tracker->window * 3 / 4);
    tracker->in_flight++;
    starpu_pthread_mutex_unlock(&tracker->lock);
    sv_count_task(1);
}

static void leave_and_unlock(struct tracker *tracker)
{
    sv_count_task(-1);
    tracker->in_flight--;
    if (tracker->in_flight <= tracker->wake_at)
        starpu_pthread_cond_signal(&tracker->drained);
    starpu_pthread_mutex_unlock(&tracker->lock);
}

static void trace(struct tracker *tracker, const struct task *task)
{
    static const char *const phases[] = {"fill", "factor", "solve", "invert"};
    if (!sv_reserve(&tracker->events, &tracker->event_capacity, tracker->event_count + 1,
                    sizeof(serinv_event))) {
        FAIL_ALL_TASKS(task->host, SERINV_ERROR_MEMORY, "out of memory for the trace");
        return;
    }
    serinv_event *event = &tracker->events[tracker->event_count++];
    *event = (serinv_event){.start = 1e-6 * (task->start - tracker->origin),
                            .end = 1e-6 * (task->end - tracker->origin),
                            .flops = task->cost.flops,
                            .rank = tracker->rank,
                            .worker = task->worker,
                            .on_gpu = task->on_gpu,
                            .level = task->level};
    snprintf(event->kernel, sizeof event->kernel, "%s", sv_operations[task->operation.op].name);
    snprintf(event->phase, sizeof event->phase, "%s", phases[task->phase]);
}

void sv_close_task(struct task *task)
{
    struct tracker *tracker = task->tracker;
    starpu_pthread_mutex_lock(&tracker->lock);
    tracker->ended[task->phase] = fmax(tracker->ended[task->phase], task->end);
    tracker->busy[task->phase] += task->end - task->start;
    if (task->phase != PHASE_FILL) {
        tracker->flops = tracker->flops + task->cost.flops;
        tracker->tasks++;
        tracker->busy_seconds += 1e-6 * (task->end - task->start);
    }
    if (tracker->tracing)
        trace(tracker, task);
    sv_free(task);
    leave_and_unlock(tracker);
}

void sv_close_message(void *tracker)
{
    starpu_pthread_mutex_lock(&((struct tracker *)tracker)->lock);
    leave_and_unlock(tracker);
}

void sv_note_own_work(struct tracker *tracker, enum phase phase, double since)
{
    starpu_pthread_mutex_lock(&tracker->lock);
    tracker->ended[phase] = fmax(tracker->ended[phase], starpu_timing_now());
    tracker->busy[phase] += tracker->ended[phase] - since;
    starpu_pthread_mutex_unlock(&tracker->lock);
}

/* Phases that overlap divide their wall time in proportion to their tasks' times. */
static void count_phases(struct tracker *tracker)
{
    for (enum phase first = 0, end; first < PHASE_COUNT; first = end) {
        double until = tracker->ended[first], busy = tracker->busy[first];
        for (end = first + 1; until > 0 && end < PHASE_COUNT && tracker->begun[end] <= until;
             end++) {
            until = fmax(until, tracker->ended[end]);
            busy += tracker->busy[end];
        }
        const double wall = 1e-6 * fmax(until - tracker->begun[first], 0);
        for (enum phase phase = first; phase < end; phase++)
            tracker->seconds[phase] += busy > 0         ? wall * tracker->busy[phase] / busy
                                       : phase == first ? wall
                                                        : 0;
    }
    for (enum phase phase = 0; phase < PHASE_COUNT; phase++)
        tracker->begun[phase] = tracker->ended[phase] = tracker->busy[phase] = 0;
}

bool sv_is_idle(struct tracker *tracker)
{
    starpu_pthread_mutex_lock(&tracker->lock);
    const bool is_idle = tracker->in_flight == 0;
    starpu_pthread_mutex_unlock(&tracker->lock);
    return is_idle;
}

void sv_await_tracker(struct tracker *tracker)
{
    starpu_pthread_mutex_lock(&tracker->lock);
    sleep_until(tracker, 0);
    starpu_pthread_mutex_unlock(&tracker->lock);
}

void sv_drain_tracker(struct tracker *tracker)
{
    sv_await_tracker(tracker);
    count_phases(tracker);
}
