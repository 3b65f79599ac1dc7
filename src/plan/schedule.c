/*
 * The order of the steps, and the step at which each parcel is born. Tile (i, j) is not touched
 * before row i and column j both have been, which takes only a look at each tile to find.
 */
#include <stdlib.h>

#include "base/memory.h"
#include "plan/symbolic.h"

struct turn {
    double moment;
    int front, run;
};

/* At one moment, a front goes before its ancestors, and its pivots before its boundary. */
static int by_turn(const void *left, const void *right)
{
    const struct turn *x = left, *y = right;
    if (x->moment != y->moment)
        return x->moment > y->moment ? 1 : -1;
    return x->front != y->front ? x->front - y->front : x->run - y->run;
}

static bool sort_steps(struct plan *plan)
{
    struct turn *turns = sv_allocate(plan->all_runs, sizeof *turns);
    plan->schedule = turns ? sv_allocate(plan->all_runs, sizeof *plan->schedule) : NULL;
    if (plan->schedule) {
        for (int r = 0; r < plan->all_runs; r++)
            turns[r] = (struct turn){plan->runs[r].moment, plan->runs[r].front, r};
        qsort(turns, plan->all_runs, sizeof *turns, by_turn);
        for (int step = 0; step < plan->all_runs; step++) {
            plan->schedule[step] = turns[step].run;
            plan->runs[turns[step].run].step = step;
        }
    }
    sv_free(turns);
    return plan->schedule;
}

/* The first step that touches a column's tiles, and that touches tiles in its row. */
struct touch {
    int as_column, as_row;
};

static void note_reach(struct run *run, int own, int other)
{
    bool is_known = other == own;
    for (int i = 0; i < run->reached; i++)
        is_known |= run->reach[i] == other;
    if (!is_known)
        run->reach[run->reached++] = other;
}

static void touch_by_elimination(struct plan *plan, int r, struct touch *touches)
{
    struct run *run = &plan->runs[r];
    for (int64_t t = diagonal_tile(plan, run->first); t < diagonal_tile(plan, run->end); t++) {
        const int row = plan->tiles[t].row;
        touches[row] = (struct touch){run->step, run->step};
        if (run->is_packed && (row < run->first || row >= run->end))
            note_reach(run, r, plan->columns[row].run);
    }
}

static void touch_by_join(const struct plan *plan, const struct run *run, struct touch *touches)
{
    const struct link *own_end = first_link(plan, run->end),
                      *end = first_link(plan, plan->fronts[run->front].end_border);
    /* In a sparse chain, no pivot may have reached these. */
    for (int c = run->first; c < plan->fronts[run->front].end_border; c++) {
        touches[c].as_row = run->step;
        if (c < run->end)
            touches[c].as_column = run->step;
    }
    for (const struct link *link = first_link(plan, run->first); link < end; link++) {
        touches[link->column].as_row = run->step;
        if (link < own_end)
            touches[link->column].as_column = run->step;
    }
}

static void find_births(struct plan *plan, struct touch *touches, int *born)
{
    for (int step = plan->all_runs - 1; step >= 0; step--) {
        const int r = plan->schedule[step];
        if (is_boundary(plan, &plan->runs[r]))
            touch_by_join(plan, &plan->runs[r], touches);
        else
            touch_by_elimination(plan, r, touches);
    }
    for (int parcel = 0; parcel < plan->parcel_count; parcel++)
        born[parcel] = plan->all_runs;
    for (int j = 0; j < plan->all_columns; j++)
        for (int64_t t = diagonal_tile(plan, j); t < end_tile(plan, j); t++) {
            const struct tile *tile = &plan->tiles[t];
            born[tile->parcel] = (int)smaller(
                born[tile->parcel], larger(touches[j].as_column, touches[tile->row].as_row));
        }
}

/* A counting sort. */
static void list_births(struct plan *plan, const int *born)
{
    int *first = plan->first_birth;
    for (int parcel = STACK_PARCEL + 1; parcel < plan->parcel_count; parcel++)
        first[born[parcel] + 2]++;
    for (int step = 0; step < plan->all_runs; step++)
        first[step + 2] += first[step + 1];
    for (int parcel = STACK_PARCEL + 1; parcel < plan->parcel_count; parcel++)
        plan->births[first[born[parcel] + 1]++] = parcel;
}

bool sv_schedule(struct plan *plan)
{
    struct touch *touches = sv_allocate(plan->all_columns, sizeof *touches);
    int *born = sv_allocate(plan->parcel_count, sizeof *born);
    plan->births = sv_allocate(plan->parcel_count, sizeof *plan->births);
    plan->first_birth = sv_allocate(plan->all_runs + 2LL, sizeof *plan->first_birth);
    const bool done = touches && born && plan->births && plan->first_birth && sort_steps(plan);
    if (done) {
        find_births(plan, touches, born);
        list_births(plan, born);
    }
    FREE_ALL(touches, born);
    return done;
}
