#include "scan_check.h"

#include <math.h>

#include "random.h"
#include "unit.h"

enum { SIDE = 80 };

static void check_row(serinv_type type, const struct scan *scan, double (*weights)[SIDE], int i)
{
    const int inner = scan->adjoint ? scan->rows : scan->cols;
    double complex sums[WEIGHTINGS] = {0};
    double largest[2] = {0};
    for (int j = 0; j < inner; j++) {
        const double complex x = scan->adjoint
                                     ? conj(get_scalar(type, scan->tile, j + i * scan->ld))
                                     : get_scalar(type, scan->tile, i + j * scan->ld);
        for (int s = 0; s < WEIGHTINGS; s++)
            sums[s] += x * weights[s][j];
        largest[0] = fmax(largest[0], fabs(creal(x) * weights[0][j]));
        largest[1] = fmax(largest[1], fabs(cimag(x) * weights[0][j]));
    }
    double error = cabs(get_scalar(type, scan->largest, i) - (largest[0] + largest[1] * I));
    for (int s = 0; s < WEIGHTINGS; s++)
        error += cabs(get_scalar(type, scan->sums[s], i) - sums[s]);
    require(error <= 4 * inner * type_epsilon(type), "row %d of %d x %d, adjoint %d, is off by %g",
            i, scan->rows, scan->cols, scan->adjoint, error);
}

void check_scan(const struct kernel_set *set, serinv_type type)
{
    static double complex tile[(SIDE + 2) * SIDE];
    static _Alignas(64) double complex arrays[2 * WEIGHTINGS + 1][SIDE];
    const serinv_type real = type_is_single(type) ? SERINV_FLOAT : SERINV_DOUBLE;
    uint64_t seed = type;
    for (int round = 0; round < 100; round++) {
        const int rows = random_int(&seed, 1, SIDE), cols = random_int(&seed, 1, SIDE);
        const struct scan scan = {tile,
                                  rows,
                                  cols,
                                  rows + round % 3,
                                  round % 2,
                                  {arrays[0], arrays[1]},
                                  {arrays[2], arrays[3]},
                                  arrays[4]};
        for (int i = 0; i < scan.ld * cols; i++) /* what lies between the columns must not count */
            set_scalar(type, tile, i, i % scan.ld < rows ? random_scalar(&seed, type) : NAN);
        double weights[WEIGHTINGS][SIDE];
        for (int s = 0; s < WEIGHTINGS; s++)
            for (int j = 0; j < SIDE; j++) {
                weights[s][j] = creal(round_scalar(real, random_scalar(&seed, real)));
                set_scalar(real, scan.weights[s], j, weights[s][j]);
            }
        set->scan(&scan);
        for (int i = 0; i < (scan.adjoint ? cols : rows); i++)
            check_row(type, &scan, weights, i);
    }
}
