/* Passes over all the values of a sparse matrix, on the caller's thread. Every rank has them. */
#include <string.h>

#include "plan/pattern.h"
#include "tiles/host_data.h"

/* A term of the entry at the positions (i, j). */
typedef void value_fn(serinv_type type, const void *job, int64_t i, int64_t j,
                      double complex value);

SPECIALISED void visit_values(serinv_type type, const struct host_data *host, value_fn *visit,
                              const void *job)
{
    const struct plan *plan = host->plan;
    const struct symmetry symmetry = host->is_folded ? host->symmetry : (struct symmetry){0};
    for (int k = 0; k < plan->column_count; k++)
        for (int64_t t = diagonal_tile(plan, k); t < end_tile(plan, k); t++)
            for (const struct entry *e = entries_of(plan->pattern, t);
                 e < entries_of(plan->pattern, t + 1); e++) {
                if (symmetry.sign && e->code & ENTRY_MIRROR)
                    continue;
                const int64_t later = true_position(
                                  plan, plan->columns[plan->tiles[t].row].position + e->row),
                              earlier = plan->columns[k].position + e->col;
                const int64_t i = e->code & ENTRY_ADJOINT ? earlier : later,
                              j = later + earlier - i;
                const double complex value = read_scalar(type, host->values, e->code / ENTRY_FLAGS),
                                     image = mirrored(symmetry, value);
                visit(type, job, i, j, symmetry.sign && i == j ? (value + image) / 2 : value);
                if (symmetry.sign && i != j)
                    visit(type, job, j, i, image);
            }
    for (int64_t i = 0; host->source.shift != 0 && i < plan->structure.size; i++)
        visit(type, job, i, i, host->source.shift);
}

static inline void keep_largest(double *largest, double complex value, double scale)
{
    const double re = fabs(creal(value)), im = fabs(cimag(value)),
                 size = (re > im ? re : im) * scale;
    *largest = size > *largest ? size : *largest;
}

SPECIALISED void note_size(serinv_type type, const void *job, int64_t i, int64_t j,
                           double complex value)
{
    (void)type, (void)j;
    keep_largest((double *)job + i, value, 1);
}

void sv_scale_by_rows(struct host_data *host)
{
    const int64_t size = host->plan->structure.size;
    memset(host->scales, 0, size * sizeof *host->scales);
    WITH_TYPE(visit_values, host->plan->type, host, note_size, host->scales);
    for (int64_t i = 0; i < size; i++)
        host->scales[i] = sqrt(host->scales[i]);
}

struct record {
    struct measures measures;
    void *sums;
    int64_t size;
};

SPECIALISED void record_value(serinv_type type, const void *job, int64_t i, int64_t j,
                              double complex value)
{
    const struct record *r = job;
    const double scale = r->measures.col_scales[j];
    keep_largest(&r->measures.row_scales[i], value, scale);
    if (!r->sums)
        keep_largest(&r->measures.row_scales[j], value, r->measures.col_scales[i]);
    for (int s = 0; r->sums && s < WEIGHTINGS; s++)
        add_to_scalar(wide_type(type), r->sums, i + s * r->size,
                      value * (scale * r->measures.noise[j][s]));
}

void sv_record_values(struct host_data *host, void *sums)
{
    const struct record record = {host->measures, sums, host->plan->structure.size};
    WITH_TYPE(visit_values, host->plan->type, host, record_value, &record);
}

struct application {
    const struct plan *plan;
    struct rectangle x, y;
    bool adjoint;
};

SPECIALISED void apply_value(serinv_type type, const void *job, int64_t i, int64_t j,
                             double complex value)
{
    const struct application *a = job;
    const void *x = rectangle_at(type, a->x, 0, row_at(a->plan, a->adjoint ? i : j)).data;
    void *y = rectangle_at(type, a->y, 0, row_at(a->plan, a->adjoint ? j : i)).data;
    value = a->adjoint ? value : conj(value);
    for (int64_t v = 0; v < a->x.ld; v++)
        add_to_scalar(type, y, v, value * read_scalar(type, x, v));
}

void sv_apply_values(const struct host_data *host, bool adjoint, struct rectangle x,
                     struct rectangle y)
{
    const struct application application = {host->plan, x, y, adjoint};
    WITH_TYPE(visit_values, host->plan->type, host, apply_value, &application);
}

struct relay {
    const struct plan *plan;
    struct term_visitor to;
};

static void relay_value(serinv_type type, const void *job, int64_t i, int64_t j,
                        double complex value)
{
    (void)type;
    const struct relay *r = job;
    r->to.visit(r->to.job, row_at(r->plan, i), row_at(r->plan, j), value);
}

void sv_visit_values(const struct host_data *host, struct term_visitor visitor)
{
    visit_values(host->plan->type, host, relay_value, &(struct relay){host->plan, visitor});
}
