#include "io/matrices/mirrors.h"

#include "io/matrices/hermitian.h"
#include "io/matrices/rectangles.h"

static void drop_zeros(struct entries *entries)
{
    int64_t kept = 0;
    for (int64_t k = 0; k < entries->count; k++) {
        const double complex value = scalar_get(entries->values, entries->is_complex, k);
        entries->positions[kept] = entries->positions[k];
        scalar_set(entries->values, entries->is_complex, kept, value);
        kept += value != 0;
    }
    entries->count = kept;
}

bool mirrors_reserve(struct entries *entries, const struct io_context *context)
{
    if (entries->symmetry == GENERAL)
        return true;
    if (entries->is_dense) /* compressing would drop the new zeros with the file's own */
        drop_zeros(entries);
    entries->is_dense = false;
    for (int64_t k = entries->count - 1; k >= 0; k--) {
        const int64_t row = position_row(entries->positions[k]),
                      col = position_col(entries->positions[k]);
        if (row != col && !entries_add(entries, context, col, row, 0))
            return false;
    }
    return true;
}

static bool refuse_pair(const struct entries *entries, const struct io_context *context,
                        int64_t row, int64_t col)
{
    static const char *const names[] = {
        [SYMMETRIC] = "symmetric", [HERMITIAN] = "Hermitian", [SKEW_SYMMETRIC] = "skew-symmetric"};
    return io_refuse(context, "is declared %s, but entry (%" PRId64 ", %" PRId64 ") %s",
                     names[entries->symmetry], row + entries->first_index,
                     col + entries->first_index,
                     row != col                       ? "contradicts its mirror image"
                     : entries->symmetry == HERMITIAN ? "is not real"
                                                      : "is not zero");
}

bool mirrors_fill(const struct entries *entries, const struct io_context *context,
                  struct io_sparse *sparse)
{
    const enum symmetry symmetry = entries->symmetry;
    for (int64_t col = 0; symmetry != GENERAL && col < entries->cols; col++) {
        for (int64_t k = sparse->col_start[col]; k < sparse->col_start[col + 1]; k++) {
            const int64_t row = sparse->rows[k], opposite = sparse_place(sparse, col, row);
            const double complex here = scalar_get(sparse->values, entries->is_complex, k),
                                 there = scalar_get(sparse->values, entries->is_complex, opposite);
            if (there == 0)
                continue;
            if (here == 0)
                scalar_set(sparse->values, entries->is_complex, k, mirror_of(symmetry, there));
            else if (cabs(here - mirror_of(symmetry, there)) > HERMITIAN_TOLERANCE * cabs(here))
                return refuse_pair(entries, context, row, col);
        }
    }
    return true;
}
