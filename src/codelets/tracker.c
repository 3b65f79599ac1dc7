#include "codelets/tracker.h"

#include <stdio.h>
#include <string.h>

#include "base/memory.h"
#include "runtime/idle.h"

void sv_create_ledger(struct ledger *ledger, int64_t window, int rank, bool tracing)
{
    *ledger = (struct ledger){.window = window, .wake_at = -1, .rank = rank, .tracing = tracing};
    starpu_pthread_mutex_init(&ledger->lock, NULL);
    starpu_pthread_cond_init(&ledger->drained, NULL);
}

void sv_destroy_ledger(struct ledger *ledger, bool is_inherited)
{
    /* Destroying a condition waits for its waiters, who may be threads of the parent. */
    if (!is_inherited) {
        starpu_pthread_cond_destroy(&ledger->drained);
        starpu_pthread_mutex_destroy(&ledger->lock);
    }
    sv_free(ledger->events);
}

void sv_reset_ledger(struct ledger *ledger)
{
    ledger->flops = 0;
    ledger->tasks = ledger->busy_seconds = 0;
    memset(ledger->seconds, 0, sizeof ledger->seconds);
    ledger->event_count = 0;
    ledger->origin = starpu_timing_now();
}

void sv_begin_phase(struct ledger *ledger, enum phase phase)
{
    if (ledger->begun[phase] == 0)
        ledger->begun[phase] = starpu_timing_now();
}

static void sleep_until(struct ledger *ledger, int64_t in_flight)
{
    ledger->wake_at = in_flight;
    while (ledger->in_flight > in_flight)
        starpu_pthread_cond_wait(&ledger->drained, &ledger->lock);
    ledger->wake_at = -1;
}

/* Refilling a quarter of the window at a time keeps the submitter off the workers' cores. */
void sv_open_task(struct ledger *ledger)
{
    starpu_pthread_mutex_lock(&ledger->lock);
    if (ledger->in_flight >= ledger->window)
        sleep_until(ledger, ledger->window * 3 / 4);
    ledger->in_flight++;
    starpu_pthread_mutex_unlock(&ledger->lock);
    sv_count_task(1);
}

static void leave_and_unlock(struct ledger *ledger)
{
    sv_count_task(-1);
    ledger->in_flight--;
    if (ledger->in_flight <= ledger->wake_at)
        starpu_pthread_cond_signal(&ledger->drained);
    starpu_pthread_mutex_unlock(&ledger->lock);
}

static void trace(struct ledger *ledger, const struct task *task)
{
    static const char *const phases[] = {"fill", "factor", "solve", "invert"};
    if (!sv_reserve(&ledger->events, &ledger->event_capacity, ledger->event_count + 1,
                    sizeof(serinv_event))) {
        FAIL_ALL_TASKS(task->contents, SERINV_ERROR_MEMORY, "out of memory for the trace");
        return;
    }
    serinv_event *event = &ledger->events[ledger->event_count++];
    *event = (serinv_event){.start = 1e-6 * (task->start - ledger->origin),
                            .end = 1e-6 * (task->end - ledger->origin),
                            .flops = task->toll.flops,
                            .rank = ledger->rank,
                            .worker = task->worker,
                            .on_gpu = task->on_gpu,
                            .level = task->level};
    snprintf(event->kernel, sizeof event->kernel, "%s", sv_operations[task->formula.op].name);
    snprintf(event->phase, sizeof event->phase, "%s", phases[task->phase]);
}

void sv_close_task(struct task *task)
{
    struct ledger *ledger = task->ledger;
    starpu_pthread_mutex_lock(&ledger->lock);
    ledger->ended[task->phase] = fmax(ledger->ended[task->phase], task->end);
    ledger->busy[task->phase] += task->end - task->start;
    if (task->phase != PHASE_FILL) {
        ledger->flops = ledger->flops + task->toll.flops;
        ledger->tasks++;
        ledger->busy_seconds += 1e-6 * (task->end - task->start);
    }
    if (ledger->tracing)
        trace(ledger, task);
    sv_free(task);
    leave_and_unlock(ledger);
}

void sv_close_message(void *ledger)
{
    starpu_pthread_mutex_lock(&((struct ledger *)ledger)->lock);
    leave_and_unlock(ledger);
}

void sv_note_own_work(struct ledger *ledger, enum phase phase, double since)
{
    starpu_pthread_mutex_lock(&ledger->lock);
    ledger->ended[phase] = fmax(ledger->ended[phase], starpu_timing_now());
    ledger->busy[phase] += ledger->ended[phase] - since;
    starpu_pthread_mutex_unlock(&ledger->lock);
}

/* Phases that overlap share their wall time as their tasks shared the workers. */
static void count_phases(struct ledger *ledger)
{
    for (enum phase first = 0, end; first < PHASE_COUNT; first = end) {
        double until = ledger->ended[first], busy = ledger->busy[first];
        for (end = first + 1; until > 0 && end < PHASE_COUNT && ledger->begun[end] <= until;
             end++) {
            until = fmax(until, ledger->ended[end]);
            busy += ledger->busy[end];
        }
        const double wall = 1e-6 * fmax(until - ledger->begun[first], 0);
        for (enum phase phase = first; phase < end; phase++)
            ledger->seconds[phase] += busy > 0         ? wall * ledger->busy[phase] / busy
                                      : phase == first ? wall
                                                       : 0;
    }
    for (enum phase phase = 0; phase < PHASE_COUNT; phase++)
        ledger->begun[phase] = ledger->ended[phase] = ledger->busy[phase] = 0;
}

void sv_await_ledger(struct ledger *ledger)
{
    starpu_pthread_mutex_lock(&ledger->lock);
    sleep_until(ledger, 0);
    starpu_pthread_mutex_unlock(&ledger->lock);
}

void sv_drain_ledger(struct ledger *ledger)
{
    sv_await_ledger(ledger);
    count_phases(ledger);
}
