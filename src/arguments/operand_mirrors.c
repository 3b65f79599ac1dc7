/* Checks that a square operand with entries in both triangles is Hermitian, as A must be. */
#include <inttypes.h>
#include <string.h>

#include "arguments/checks.h"
#include "base/memory.h"

struct mirrors {
    const struct row_list *list;
    struct row_list columns;     /* the transpose, unless the list is dense */
    double complex *differences; /* of one row and its mirror image, by column; then zero again */
    double *scales;              /* the root of the largest value in a row and its column */
};

bool sv_has_both_triangles(const struct row_list *list)
{
    bool has_lower = false, has_upper = false;
    for (int64_t i = 0; i < list->count && !(has_lower && has_upper); i++)
        for (struct term x = before_terms(list, i); next_term(&x);) {
            has_lower |= i > x.unknown;
            has_upper |= i < x.unknown;
        }
    return has_lower && has_upper;
}

static double magnitude(double complex x)
{
    return fmax(fabs(creal(x)), fabs(cimag(x)));
}

/* A's diagonal gives its scales, but a derivative may have none. */
static void find_scales(const struct mirrors *m)
{
    for (int64_t i = 0; i < m->list->count; i++)
        for (struct term x = before_terms(m->list, i); next_term(&x);) {
            m->scales[i] = fmax(m->scales[i], magnitude(x.value));
            m->scales[x.unknown] = fmax(m->scales[x.unknown], magnitude(x.value));
        }
    for (int64_t i = 0; i < m->list->count; i++)
        m->scales[i] = sqrt(m->scales[i]);
}

static void subtract_mirrors(const struct mirrors *m, int64_t i)
{
    const struct row_list *list = m->list;
    for (struct term x = before_terms(list, i); next_term(&x);)
        m->differences[x.unknown] += x.value;
    if (list->index.format == SERINV_DENSE)
        for (int64_t j = 0; j < list->count; j++)
            m->differences[j] -= conj(value_at(list, first_entry_of(list, j) + i));
    else
        for (struct term x = before_terms(&m->columns, i); next_term(&x);)
            m->differences[x.unknown] -= conj(x.value);
}

/* A difference quotient magnifies the rounding errors of A, so half the digits may differ. */
static serinv_status check_row(const struct mirrors *m, int64_t i, const char *name)
{
    const double tolerance = sqrt(epsilon_of(m->list->type)) * m->scales[i];
    subtract_mirrors(m, i);
    for (struct term x = before_terms(m->list, i); next_term(&x);)
        if (magnitude(m->differences[x.unknown]) > tolerance * m->scales[x.unknown])
            return FAIL_AT(i, SERINV_ERROR_VALUE, "entry (%" PRId64 ", %" PRId64 ") of %s %s",
                           i + 1, x.unknown + 1, name,
                           i == x.unknown ? "is not real"
                                          : "differs from its mirror image, so the matrix is not "
                                            "symmetric or Hermitian");
    if (m->list->index.format == SERINV_DENSE) {
        memset(m->differences, 0, m->list->count * sizeof *m->differences);
        return SERINV_OK;
    }
    for (struct term x = before_terms(m->list, i); next_term(&x);)
        m->differences[x.unknown] = 0;
    for (struct term x = before_terms(&m->columns, i); next_term(&x);)
        m->differences[x.unknown] = 0;
    return SERINV_OK;
}

serinv_status sv_check_mirrors(const struct row_list *list, const char *name)
{
    struct mirrors m = {list, .differences = sv_allocate(list->count, sizeof *m.differences),
                        .scales = sv_allocate(list->count, sizeof *m.scales)};
    serinv_status status = SERINV_OK;
    if (m.differences && m.scales &&
        (list->index.format == SERINV_DENSE || sv_transpose_operand(list, &m.columns)))
        find_scales(&m);
    else
        status = FAIL_MEMORY();
    for (int64_t i = 0; !status && i < list->count; i++)
        status = check_row(&m, i, name);
    FREE_ALL(m.columns.copy, m.differences, m.scales);
    return status;
}
