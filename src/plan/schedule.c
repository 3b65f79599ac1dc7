/*
 * Sorts the runs into steps, and finds the step that first uses each chunk. Tile (i, j) is not used
 * before both row i and column j have been, so one pass over the tiles finds that step.
 */
#include <stdlib.h>

#include "base/memory.h"
#include "plan/symbolic.h"

struct step_key {
    double time;
    int front, run;
};

/* Among equal times, a front goes before its ancestors, and its pivots before its CB. */
static int by_time(const void *left, const void *right)
{
    const struct step_key *x = left, *y = right;
    if (x->time != y->time)
        return x->time > y->time ? 1 : -1;
    return x->front != y->front ? x->front - y->front : x->run - y->run;
}

static bool sort_steps(struct plan *plan)
{
    struct step_key *keys = sv_allocate(plan->all_runs, sizeof *keys);
    plan->schedule = keys ? sv_allocate(plan->all_runs, sizeof *plan->schedule) : NULL;
    if (plan->schedule) {
        for (int r = 0; r < plan->all_runs; r++)
            keys[r] = (struct step_key){plan->runs[r].time, plan->runs[r].front, r};
        qsort(keys, plan->all_runs, sizeof *keys, by_time);
        for (int step = 0; step < plan->all_runs; step++) {
            plan->schedule[step] = keys[step].run;
            plan->runs[keys[step].run].step = step;
        }
    }
    sv_free(keys);
    return plan->schedule;
}

/* The first step that touches a column's tiles, and that touches tiles in its row. */
struct touch {
    int as_column, as_row;
};

static void note_reach(struct run *run, int own, int other)
{
    bool is_known = other == own;
    for (int i = 0; i < run->reach_count; i++)
        is_known |= run->reach[i] == other;
    if (!is_known)
        run->reach[run->reach_count++] = other;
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

static void touch_by_assembly(const struct plan *plan, const struct run *run, struct touch *touches)
{
    const struct row_map *own_end = first_map(plan, run->end),
                         *end = first_map(plan, plan->fronts[run->front].end_cb);
    /* In a sparse chain, no pivot may have reached these. */
    for (int c = run->first; c < plan->fronts[run->front].end_cb; c++) {
        touches[c].as_row = run->step;
        if (c < run->end)
            touches[c].as_column = run->step;
    }
    for (const struct row_map *map = first_map(plan, run->first); map < end; map++) {
        touches[map->column].as_row = run->step;
        if (map < own_end)
            touches[map->column].as_column = run->step;
    }
}

static void find_first_uses(struct plan *plan, struct touch *touches, int *first_use)
{
    for (int step = plan->all_runs - 1; step >= 0; step--) {
        const int r = plan->schedule[step];
        if (is_cb(plan, &plan->runs[r]))
            touch_by_assembly(plan, &plan->runs[r], touches);
        else
            touch_by_elimination(plan, r, touches);
    }
    for (int chunk = 0; chunk < plan->chunk_count; chunk++)
        first_use[chunk] = plan->all_runs;
    for (int j = 0; j < plan->all_columns; j++)
        for (int64_t t = diagonal_tile(plan, j); t < end_tile(plan, j); t++) {
            const struct tile *tile = &plan->tiles[t];
            first_use[tile->chunk] = (int)smaller(
                first_use[tile->chunk], larger(touches[j].as_column, touches[tile->row].as_row));
        }
}

/* A counting sort. */
static void list_new_chunks(struct plan *plan, const int *first_use)
{
    int *first = plan->first_new_chunk;
    for (int chunk = STACK_CHUNK + 1; chunk < plan->chunk_count; chunk++)
        first[first_use[chunk] + 2]++;
    for (int step = 0; step < plan->all_runs; step++)
        first[step + 2] += first[step + 1];
    for (int chunk = STACK_CHUNK + 1; chunk < plan->chunk_count; chunk++)
        plan->new_chunks[first[first_use[chunk] + 1]++] = chunk;
}

bool sv_schedule(struct plan *plan)
{
    struct touch *touches = sv_allocate(plan->all_columns, sizeof *touches);
    int *first_use = sv_allocate(plan->chunk_count, sizeof *first_use);
    plan->new_chunks = sv_allocate(plan->chunk_count, sizeof *plan->new_chunks);
    plan->first_new_chunk = sv_allocate(plan->all_runs + 2LL, sizeof *plan->first_new_chunk);
    const bool done =
        touches && first_use && plan->new_chunks && plan->first_new_chunk && sort_steps(plan);
    if (done) {
        find_first_uses(plan, touches, first_use);
        list_new_chunks(plan, first_use);
    }
    FREE_ALL(touches, first_use);
    return done;
}
