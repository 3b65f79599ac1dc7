/* Sparse right-hand sides: loads their non-zeros, assembles them, and sums their squares. */
#include "plan/paths.h"
#include "tiles/host_data.h"

static const struct run_panel *run_panel_of(const struct plan *plan, const struct host_call *call)
{
    return &call->arguments->vectors.paths->runs[plan->columns[call->column].run];
}

void sv_load_sparse_vectors(struct host_data *host, const struct host_call *call)
{
    const serinv_type type = host->plan->type;
    const struct paths *paths = call->arguments->vectors.paths;
    const struct run_panel *run_panel = run_panel_of(host->plan, call);
    sv_clear_rectangle(type, call->operation->m, call->operation->n, call->c);
    for (const struct nonzero *nonzero = paths->nonzeros + run_panel->first_nonzero;
         nonzero < paths->nonzeros + run_panel[1].first_nonzero; nonzero++)
        add_to_scalar(type, call->c.data, entry_index(call->c, nonzero->row, nonzero->place),
                      conj(value_at(paths->source, nonzero->entry)));
}

void sv_merge_paths(struct host_data *host, const struct host_call *call)
{
    const struct plan *plan = host->plan;
    const struct operation *f = call->operation;
    const struct row_map *map = &plan->maps[f->maps[0]];
    const uint16_t *rows = map->first_index < 0 ? NULL : plan->relative_indices + map->first_index;
    const struct visit *visits = call->arguments->vectors.paths->visits + f->maps[1];
    for (int j = 0; j < f->n; j++)
        for (int i = 0; i < f->m; i++)
            add_to_scalar(plan->type, call->c.data,
                          entry_index(call->c, rows ? rows[i] : i, visits[j].next_place),
                          read_scalar(plan->type, call->a.data, entry_index(call->a, i, j)));
}

void sv_square_paths(struct host_data *host, const struct host_call *call)
{
    const struct plan *plan = host->plan;
    double *squares =
        call->arguments->vectors.paths->squares + run_panel_of(plan, call)->first_square;
    const int rows = pivot_rows(plan, call->column);
    for (int j = 0; j < call->operation->n; j++)
        squares[j] = creal(sv_dot(plan->type, rows, rectangle_at(plan->type, call->a, 0, j).data,
                                  rectangle_at(plan->type, call->a, 0, j).data));
}
