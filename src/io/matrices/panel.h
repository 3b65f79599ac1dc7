/* A column-major rectangle of doubles, or of pairs of them, in memory. */
#ifndef SERINV_IO_MATRICES_PANEL_H
#define SERINV_IO_MATRICES_PANEL_H

#include "io/doubles.h"
#include "io/refusal.h"

struct panel {
    int64_t rows, cols, ld;
    bool is_complex;
    double *values;
};

static inline double complex panel_get(const struct panel *panel, int64_t row, int64_t col)
{
    return scalar_get(panel->values, panel->is_complex, row + col * panel->ld);
}

static inline void panel_set(const struct panel *panel, int64_t row, int64_t col,
                             double complex value)
{
    scalar_set(panel->values, panel->is_complex, row + col * panel->ld, value);
}

/* At most `rows` by `cols` entries from (row, col) on. */
static inline struct panel panel_part(const struct panel *panel, int64_t row, int64_t col,
                                      int64_t rows, int64_t cols)
{
    return (struct panel){smaller(rows, panel->rows - row), smaller(cols, panel->cols - col),
                          panel->ld, panel->is_complex,
                          panel->values + (row + col * panel->ld) * (panel->is_complex ? 2 : 1)};
}

static inline struct panel panel_of(const struct io_vectors *vectors)
{
    return (struct panel){vectors->rows, vectors->cols, vectors->rows, vectors->is_complex,
                          vectors->values};
}

#endif
