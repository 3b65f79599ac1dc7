/* Sparse vectors on the host: sows their entries, merges them, and sums their squares. */
#include "plan/paths.h"
#include "tiles/host_data.h"

static const struct station *station_of(const struct plan *plan, const struct host_call *call)
{
    return &call->arguments->vectors.paths->stations[plan->columns[call->column].run];
}

void sv_load_sparse_vectors(struct contents *contents, const struct host_call *call)
{
    const serinv_type type = contents->plan->type;
    const struct paths *paths = call->arguments->vectors.paths;
    const struct station *station = station_of(contents->plan, call);
    sv_clear_rectangle(type, call->formula->m, call->formula->n, call->c);
    for (const struct seed *seed = paths->seeds + station->first_seed;
         seed < paths->seeds + station[1].first_seed; seed++)
        add_to_scalar(type, call->c.data, entry_index(call->c, seed->row, seed->place),
                      conj(value_at(paths->source, seed->entry)));
}

void sv_merge_paths(struct contents *contents, const struct host_call *call)
{
    const struct plan *plan = contents->plan;
    const struct formula *f = call->formula;
    const struct link *link = &plan->links[f->links[0]];
    const uint16_t *rows = link->places < 0 ? NULL : plan->places + link->places;
    const struct visit *visits = call->arguments->vectors.paths->visits + f->links[1];
    for (int j = 0; j < f->n; j++)
        for (int i = 0; i < f->m; i++)
            add_to_scalar(plan->type, call->c.data,
                          entry_index(call->c, rows ? rows[i] : i, visits[j].next_place),
                          read_scalar(plan->type, call->a.data, entry_index(call->a, i, j)));
}

void sv_square_paths(struct contents *contents, const struct host_call *call)
{
    const struct plan *plan = contents->plan;
    double *squares =
        call->arguments->vectors.paths->squares + station_of(plan, call)->first_square;
    const int rows = pivot_rows(plan, call->column);
    for (int j = 0; j < call->formula->n; j++)
        squares[j] = creal(sv_dot(plan->type, rows, rectangle_at(plan->type, call->a, 0, j).data,
                                  rectangle_at(plan->type, call->a, 0, j).data));
}
