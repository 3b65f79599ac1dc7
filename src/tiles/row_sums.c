/* Adds a tile's terms to diag(A X), from which the residual of an inversion comes. */
#include <string.h>

#include "tiles/host_data.h"

/* The term A_ij X_ji of row i has its conjugate in row j. */
void sv_check_tile(struct host_data *host, const struct host_call *call)
{
    const struct plan *plan = host->plan;
    const struct tile *tile = &plan->tiles[call->tile];
    const int rows = tile->rows, cols = plan->columns[call->column].size;
    const bool on_diagonal = tile->row == call->column;
    /* For the tile's rows, then for its columns. */
    double complex *sums = call->scratch;
    double *magnitudes = (double *)(sums + rows + cols);
    memset(sums, 0, (rows + cols) * (sizeof *sums + sizeof *magnitudes));

    for (int j = 0; j < cols; j++)
        for (int i = on_diagonal ? j : 0; i < rows; i++) {
            double complex a = read_scalar(plan->type, call->b.data, entry_index(call->b, i, j));
            if (a == 0)
                continue;
            const bool is_pivot = on_diagonal && i == j;
            const double complex term =
                (is_pivot ? creal(a) : a) *
                conj(read_scalar(plan->type, call->a.data, entry_index(call->a, i, j)));
            const double magnitude = cimag(term) == 0 ? fabs(creal(term)) : cabs(term);
            sums[i] += term;
            magnitudes[i] += magnitude;
            sums[rows + j] += is_pivot ? 0 : conj(term);
            magnitudes[rows + j] += is_pivot ? 0 : magnitude;
        }

    const int64_t first_row = plan->columns[tile->row].position,
                  first_col = plan->columns[call->column].position;
    pthread_mutex_lock(&host->lock);
    for (int at = 0; at < rows + cols; at++) {
        const int64_t position =
            at < rows ? true_position(plan, first_row + at) : first_col + at - rows;
        host->row_sums[position] += sums[at];
        host->row_magnitudes[position] += magnitudes[at];
    }
    pthread_mutex_unlock(&host->lock);
}
