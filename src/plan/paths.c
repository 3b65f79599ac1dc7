#include "plan/paths.h"

#include <stdlib.h>

#include "base/memory.h"

struct tracer {
    const struct plan *plan;
    const struct location *locations;
    const int64_t *rows;
    struct paths *paths;
    int64_t visit_count, capacity;
    int *latest; /* by front: 1 + the index of its latest visit, or 0 */
};

/* The first run that a front's CB is assembled into, or -1. */
static int run_after(const struct plan *plan, int front)
{
    const struct front *f = &plan->fronts[front];
    if (f->first_cb == f->end_cb)
        return -1;
    const struct run *run = run_of(plan, f->first_cb);
    const struct row_map *map =
        run->parent_maps ? &plan->maps[run->first_parent_map] : first_map(plan, f->first_cb);
    return plan->columns[map->column].run;
}

/* Adds visits from a run towards the root, until it meets a front that the vector has visited. */
static bool climb(struct tracer *t, int vector, int run)
{
    for (; run >= 0; run = run_after(t->plan, t->plan->runs[run].front)) {
        const int front = t->plan->runs[run].front;
        struct visit *known = t->latest[front] ? &t->paths->visits[t->latest[front] - 1] : NULL;
        if (known && known->vector == vector) {
            known->run = (int)smaller(known->run, run);
            return true;
        }
        if (t->visit_count == INT32_MAX ||
            !sv_reserve(&t->paths->visits, &t->capacity, t->visit_count + 1, sizeof(struct visit)))
            return false;
        t->paths->visits[t->visit_count++] = (struct visit){front, run, vector, 0};
        t->latest[front] = (int)t->visit_count;
    }
    return true;
}

static int run_of_unknown(const struct tracer *t, int64_t unknown)
{
    return t->plan->columns[t->locations[unknown].column].run;
}

/* Also counts each run's non-zeros, at the index r + 2, for a counting sort. */
static bool trace(struct tracer *t, int vector)
{
    for (struct term x = before_terms(t->paths->source, t->rows[vector]); next_term(&x);) {
        const int run = run_of_unknown(t, x.unknown);
        t->paths->runs[run + 2].first_nonzero++;
        if (!climb(t, vector, run))
            return false;
    }
    return true;
}

static int by_arrival(const void *left, const void *right)
{
    const struct visit *x = left, *y = right;
    return x->front != y->front ? x->front - y->front
           : x->run != y->run   ? x->run - y->run
                                : x->vector - y->vector;
}

/* The visits that come before this one. */
static int visits_before(const struct tracer *t, struct visit key)
{
    int64_t low = 0;
    for (int64_t end = t->visit_count; low < end;) {
        const int64_t middle = (low + end) / 2;
        if (by_arrival(&t->paths->visits[middle], &key) < 0)
            low = middle + 1;
        else
            end = middle;
    }
    return (int)low;
}

static void list_run_panels(const struct tracer *t)
{
    const struct plan *plan = t->plan;
    for (int r = 0; r < plan->all_runs; r++) {
        struct run_panel *run_panel = &t->paths->runs[r];
        const int front = plan->runs[r].front;
        run_panel->first_visit = visits_before(t, (struct visit){.front = front});
        run_panel->width =
            visits_before(t, (struct visit){.front = front, .run = r + 1}) - run_panel->first_visit;
        run_panel[1].first_square = run_panel->first_square + run_panel->width;
        run_panel[2].first_nonzero += run_panel[1].first_nonzero;
    }
}

/* `latest` is reused for this vector's index in each front's list. `chain` links its visits. */
static void place_vector(const struct tracer *t, int vector, int head, const int *chain)
{
    const struct plan *plan = t->plan;
    struct paths *paths = t->paths;
    for (int v = head; v >= 0; v = chain[v])
        t->latest[paths->visits[v].front] = v - paths->runs[paths->visits[v].run].first_visit;
    for (int v = head; v >= 0; v = chain[v]) {
        const int next = run_after(plan, paths->visits[v].front);
        paths->visits[v].next_place = next < 0 ? 0 : t->latest[plan->runs[next].front];
    }
    for (struct term x = before_terms(paths->source, t->rows[vector]); next_term(&x);) {
        const struct location location = t->locations[x.unknown];
        const int run = run_of_unknown(t, x.unknown);
        paths->nonzeros[paths->runs[run + 1].first_nonzero++] =
            (struct nonzero){x.entry, plan->columns[location.column].offset + location.offset,
                             t->latest[plan->runs[run].front]};
    }
}

static bool place_vectors(const struct tracer *t, int count)
{
    int *heads = sv_allocate(count + t->visit_count, sizeof *heads);
    if (!heads)
        return false;
    int *chain = heads + count;
    for (int vector = 0; vector < count; vector++)
        heads[vector] = -1;
    for (int v = 0; v < t->visit_count; v++) {
        chain[v] = heads[t->paths->visits[v].vector];
        heads[t->paths->visits[v].vector] = v;
    }
    for (int vector = 0; vector < count; vector++)
        place_vector(t, vector, heads[vector], chain);
    sv_free(heads);
    return true;
}

bool sv_find_paths(const struct plan *plan, const struct location *locations,
                   const struct row_list *source, const int64_t *rows, int count,
                   struct paths *paths)
{
    *paths = (struct paths){.source = source,
                            .runs = sv_allocate(plan->all_runs + 2LL, sizeof(struct run_panel))};
    struct tracer t = {plan, locations, rows, paths,
                       .latest = sv_allocate(plan->front_count, sizeof *t.latest)};
    bool done = paths->runs && t.latest;
    for (int vector = 0; done && vector < count; vector++)
        done = trace(&t, vector);
    if (done) {
        if (paths->visits)
            qsort(paths->visits, t.visit_count, sizeof *paths->visits, by_arrival);
        list_run_panels(&t);
        const struct run_panel *end = &paths->runs[plan->all_runs];
        paths->nonzeros = sv_allocate(end[1].first_nonzero, sizeof *paths->nonzeros);
        paths->squares = sv_allocate(end->first_square, sizeof *paths->squares);
        done = paths->nonzeros && paths->squares && (!paths->visits || place_vectors(&t, count));
    }
    sv_free(t.latest);
    return done;
}

void sv_free_paths(struct paths *paths)
{
    FREE_ALL(paths->runs, paths->visits, paths->nonzeros, paths->squares);
}

void sv_sum_squares(const struct plan *plan, const struct paths *paths, double *sums)
{
    for (const struct run_panel *s = paths->runs; s < paths->runs + plan->run_count; s++)
        for (int j = 0; j < s->width; j++)
            sums[paths->visits[s->first_visit + j].vector] += paths->squares[s->first_square + j];
}
