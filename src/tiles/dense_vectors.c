/* Moves one run's rows of the right-hand sides in and out, and draws the noise for samples. */
#include <Random123/philox.h>

#include "tiles/host_data.h"

static void clear_cb_rows(const struct plan *plan, const struct host_call *call)
{
    const int rows = pivot_rows(plan, call->column);
    sv_clear_rectangle(plan->type, call->operation->m - rows, call->operation->n,
                       rectangle_at(plan->type, call->c, rows, 0));
}

/* Box-Muller on a counter-based generator, so an entry depends on its place and the seed alone. */
static void draw_row(struct host_data *host, const struct host_call *call, int64_t row, int at)
{
    const serinv_type type = host->plan->type;
    const struct vectors *v = &call->arguments->vectors;
    for (int64_t j = 0; j < v->count; j++) {
        const philox2x64_ctr_t place = {{row, v->first + j}};
        const philox2x64_ctr_t bits = philox2x64(place, (philox2x64_key_t){{v->seed}});
        const double uniform = ((double)(bits.v[0] >> 11) + 0.5) * 0x1p-53;
        const double angle = 2 * M_PI * (double)(bits.v[1] >> 11) * 0x1p-53;
        const double radius = sqrt((is_complex(type) ? -1 : -2) * log(uniform));
        write_scalar(type, call->c.data, entry_index(call->c, at, j),
                     radius * cos(angle) + radius * sin(angle) * I);
    }
}

/* Moves `count` rows of vector j, which are the caller's `rows`. False if a result is not finite.
 */
SPECIALISED bool move_rows(serinv_type type, bool loads, const struct vectors *v, int64_t j,
                           const int64_t *rows, int count, void *own)
{
    void *callers = rectangle_at(type, v->data, 0, v->first + j).data;
    const int64_t stride = entry_index(v->data, 1, 0);
    const void *mean = v->mean;
    bool is_in_range = true;
    for (int i = 0; loads && i < count; i++)
        write_scalar(type, own, i, read_scalar(type, callers, rows[i] * stride));
    for (int i = 0; !loads && i < count; i++) {
        const double complex x = read_scalar(type, own, i);
        write_scalar(type, callers, rows[i] * stride,
                     mean ? x + read_scalar(type, mean, rows[i]) : x);
        is_in_range &= is_finite(read_scalar(type, callers, rows[i] * stride));
    }
    return is_in_range;
}

/* A batch of rows at a time, whose cache lines serve all vectors if those lie row by row. */
static void move_scattered(const struct plan *plan, const struct host_call *call, bool loads)
{
    enum { BATCH = 256 };
    const struct vectors *v = &call->arguments->vectors;
    const int total = pivot_rows(plan, call->column);
    const struct column *c = &plan->columns[run_of(plan, call->column)->first];
    const bool is_tree = plan->order != SERINV_ORDER_CHAIN;
    bool is_in_range = true;
    for (int first = 0, count; first < total; first += count) {
        int64_t listed[BATCH];
        const int64_t *rows = listed;
        count = is_tree && !v->data.row_major ? total : (int)smaller(total - first, BATCH);
        if (is_tree) /* a tree's run has consecutive positions */
            rows = plan->rows + c->position + first;
        for (int i = 0; rows == listed && i < count; i++) {
            c += first + i == c->offset + c->size;
            listed[i] = row_at(plan, c->position + first + i - c->offset);
        }
        for (int64_t j = 0; j < v->count; j++) {
            void *own = rectangle_at(plan->type, loads ? call->c : call->a, first, j).data;
            is_in_range &= WITH_TYPE(move_rows, plan->type, loads, v, j, rows, count, own);
        }
    }
    if (!is_in_range && v->overflows)
        *v->overflows = true;
}

/* A chain of full blocks has the caller's rows in order. */
static bool copy_columns(const struct plan *plan, const struct host_call *call, bool loads)
{
    const struct vectors *v = &call->arguments->vectors;
    const struct run *run = run_of(plan, call->column);
    if (plan->rows || v->mean)
        return false;
    for (const struct column *c = plan->columns + run->first; c < plan->columns + run->end; c++) {
        const struct rectangle own = rectangle_at(plan->type, loads ? call->c : call->a, c->offset,
                                                  0),
                               callers = rectangle_at(plan->type, v->data,
                                                      row_at(plan, c->position), v->first);
        sv_copy_rectangle(plan->type, c->size, v->count, loads ? callers : own, false,
                          loads ? own : callers);
    }
    if (!loads && v->overflows &&
        !sv_is_all_finite(plan->type, pivot_rows(plan, call->column), v->count, call->a))
        *v->overflows = true;
    return true;
}

void sv_load_vectors(struct host_data *host, const struct host_call *call)
{
    if (!copy_columns(host->plan, call, true))
        move_scattered(host->plan, call, true);
    clear_cb_rows(host->plan, call);
}

void sv_draw_vectors(struct host_data *host, const struct host_call *call)
{
    const struct plan *plan = host->plan;
    const struct run *run = run_of(plan, call->column);
    for (const struct column *c = plan->columns + run->first; c < plan->columns + run->end; c++)
        for (int i = 0; i < c->size; i++)
            draw_row(host, call, row_at(plan, c->position + i), c->offset + i);
    clear_cb_rows(host->plan, call);
}

void sv_store_vectors(struct host_data *host, const struct host_call *call)
{
    if (!copy_columns(host->plan, call, false))
        move_scattered(host->plan, call, false);
}

void sv_draw_probes(struct host_data *host, const struct host_call *call)
{
    const struct plan *plan = host->plan;
    const serinv_type type = plan->type;
    const struct run *run = run_of(plan, call->column);
    sv_draw_vectors(host, call);
    for (const struct column *c = plan->columns + run->first; c < plan->columns + run->end; c++)
        for (int j = 0; j < PROBES; j++)
            for (int i = 0; i < c->size; i++) {
                const int64_t at = entry_index(call->c, c->offset + i, j);
                write_scalar(type, call->c.data, at,
                             read_scalar(type, call->c.data, at) * host->scales[c->position + i]);
            }
}

void sv_add_to_gram(struct host_data *host, const struct host_call *call)
{
    const struct plan *plan = host->plan;
    double complex gram[PROBES][PROBES] = {{0}}, y[PROBES];
    for (int row = 0; row < pivot_rows(plan, call->column); row++)
        for (int i = 0; i < PROBES; i++) {
            y[i] = read_scalar(plan->type, call->a.data, entry_index(call->a, row, i));
            for (int j = 0; j <= i; j++)
                gram[i][j] += conj(y[i]) * y[j];
        }
    pthread_mutex_lock(&host->lock);
    for (int i = 0; i < PROBES; i++)
        for (int j = 0; j <= i; j++)
            host->gram[i][j] += gram[i][j];
    pthread_mutex_unlock(&host->lock);
}
