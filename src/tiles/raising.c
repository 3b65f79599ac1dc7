/*
 * Finds the entries to raise in a diagonal block S, and adds them. A large g_ji makes large
 * multipliers as far as column j and row i reach later rows. Adding d to S_ij bounds it by 1 / |d|,
 * and with it all that is large for the same reason. So the worst entry of g is treated, g is
 * updated by Sherman and Morrison's formula, and so on: complete pivoting, on the inverse.
 */
#include "base/memory.h"
#include "base/noise.h"
#include "tiles/host_data.h"

/* Relative to S, it keeps g finite and its updates accurate, and is far below any bound. */
static const double NOISE = 1e-7;

static double size_of_scalar(double complex x)
{
    return fmax(fabs(creal(x)), fabs(cimag(x)));
}

void sv_measure_reach(struct host_data *host, const struct host_call *call)
{
    const struct plan *plan = host->plan;
    const struct tile *tile = &plan->tiles[call->tile];
    const struct column *column = &plan->columns[call->column];
    for (int j = 0; j < column->size; j++) {
        struct reach *reach = &host->raises.reaches[column->position + j];
        for (int i = 0; i < tile->rows; i++) {
            const int64_t row = true_position(plan, plan->columns[tile->row].position + i);
            const double complex below = read_scalar(plan->type, call->a.data,
                                                     entry_index(call->a, i, j)),
                                 beside = read_scalar(plan->type, call->b.data,
                                                      entry_index(call->b, i, j));
            reach->below =
                fmax(reach->below, size_of_scalar(below) / host->measures.row_scales[row]);
            reach->beside =
                fmax(reach->beside, size_of_scalar(beside) * host->measures.col_scales[row]);
        }
    }
}

/* The arrays start at the block's first position. */
struct search {
    int n;
    struct symmetry symmetry;
    double complex *g, *spare;
    const double *rows, *cols;
    const struct reach *reaches;
    struct raise *raises;
    int64_t position, seed;
    const struct raises *all;
};

/* What an entry of S would be as large as, were the matrix evenly scaled. */
static double unit_of(const struct search *s, int i, int j)
{
    return s->symmetry.sign ? sqrt(s->rows[i] / s->cols[i]) * sqrt(s->rows[j] / s->cols[j])
                            : s->rows[i] / s->cols[j];
}

/* The size of the multipliers that come from g_ji = 1. */
static double weight_of(const struct search *s, int j, int i)
{
    return fmax(s->reaches[j].below * s->rows[i],
                s->symmetry.sign ? 0 : s->reaches[i].beside / s->cols[j]);
}

static bool is_unreached(const struct search *s, int i, int j, double weight)
{
    return s->all->takes_unreached && weight < 1e-3 * unit_of(s, i, j);
}

/*
 * How many times g_ji exceeds what is allowed. Where it makes no multipliers, as in the last block,
 * it still enters the solves that the correction is made of.
 */
static double harm_of(const struct search *s, int j, int i)
{
    enum { LARGEST_UNREACHED = 100 };
    const double weight = weight_of(s, j, i);
    return size_of_scalar(s->g[j + (int64_t)i * s->n]) * (is_unreached(s, i, j, weight)
                                                              ? unit_of(s, i, j) / LARGEST_UNREACHED
                                                              : weight / s->all->bound);
}

static bool invert_with_noise(const struct search *s, serinv_type type,
                              const struct host_call *call, int *swaps)
{
    const int64_t n = s->n;
    double level = 0;
    for (int j = 0; j < n; j++) {
        level = fmax(level, weight_of(s, j, j) / unit_of(s, j, j));
        for (int i = 0; i < n; i++) {
            s->g[i + j * n] = read_scalar(type, call->c.data, entry_index(call->c, i, j));
            level = fmax(level, size_of_scalar(s->g[i + j * n]) / unit_of(s, i, j));
        }
    }
    for (int j = 0; j < n; j++)
        for (int i = 0; i < n; i++)
            s->g[i + j * n] =
                s->g[i + j * n] / s->rows[i] + NOISE * level * unit_of(s, i, j) / s->rows[i] *
                                                   probe_noise(larger(i, j) * n + smaller(i, j), 0);
    const struct kernel_set *native = sv_native_kernels(SERINV_COMPLEX_DOUBLE);
    int bad_pivot;
    const struct kernel_call inversion = {KERNEL_GETRI,
                                          s->n,
                                          s->n,
                                          .c = s->g,
                                          .ldc = s->n,
                                          .swaps = swaps,
                                          .bad_pivot = &bad_pivot,
                                          .pivots = s->spare};
    if (!(native ? native : sv_blas_kernels(SERINV_COMPLEX_DOUBLE))
             ->run[KERNEL_GETRI](&inversion, call->scratch))
        return false;
    for (int i = 0; i < n; i++)
        for (int j = 0; j < n; j++)
            s->g[j + i * n] /= s->rows[i];
    return bad_pivot == 0;
}

/* The entry (i, j) of S whose g_ji does most harm, among the columns that are still free. */
static double find_worst(const struct search *s, int *row, int *col)
{
    double worst = 0;
    for (int i = 0; i < s->n; i++)
        for (int j = 0; j < s->n; j++) {
            const double harm = harm_of(s, j, i);
            if (harm > worst &&
                (s->raises[j].value == 0 || (s->symmetry.sign && s->raises[i].value == 0)))
                worst = harm, *row = i, *col = j;
        }
    return worst;
}

/*
 * It is on the pivot's side, so the two cannot cancel. On a complex diagonal it is imaginary, so an
 * absorbing matrix absorbs more. Its size is irregular, as a round one would often make a later
 * block of a lattice singular.
 */
static void raise_entry(const struct search *s, int i, int j, double size, serinv_type type)
{
    const int64_t n = s->n;
    double complex *g = s->g, *column = s->spare, pivot = 1 / g[j + i * n];
    if (!is_complex(type) || is_self_adjoint(s->symmetry) || !is_finite(pivot))
        pivot = copysign(1, creal(pivot));
    else if (i == j)
        pivot = CMPLX(0, copysign(1, cimag(pivot)));
    if (is_unreached(s, i, j, size))
        size = unit_of(s, i, j);
    double complex value = size * (1.5 + probe_noise(s->seed + j, 1) / 4) * pivot / cabs(pivot);
    if (is_single(type))
        value = (float complex)value;
    s->raises[j] = (struct raise){s->position + i, value};
    const double complex gain = 1 / (1 / value + g[j + i * n]);
    for (int r = 0; r < n; r++)
        column[r] = g[r + i * n] * gain;
    for (int c = 0; c < n; c++) {
        const double complex y = g[j + c * n];
        for (int r = 0; r < n; r++)
            g[r + c * n] -= column[r] * y;
    }
}

/* A symmetric matrix stays so, by raising the weaker of the two diagonal entries. */
static void find_raises(const struct search *s, serinv_type type)
{
    const int64_t next = s->n + 1;
    for (int count = 0, i = 0, j = 0; count <= s->all->most && find_worst(s, &i, &j) > 1; count++) {
        if (!s->symmetry.sign) {
            raise_entry(s, i, j, weight_of(s, j, i), type);
            continue;
        }
        const bool takes_i = s->raises[j].value != 0 ||
                             (s->raises[i].value == 0 && cabs(s->g[i * next]) * s->rows[i] >
                                                             cabs(s->g[j * next]) * s->rows[j]);
        const int weaker = takes_i ? i : j;
        raise_entry(s, weaker, weaker, fmax(weight_of(s, i, weaker), weight_of(s, j, weaker)),
                    type);
    }
}

static void search_block(struct host_data *host, const struct host_call *call, int64_t position)
{
    const int n = call->operation->n;
    double complex *g = sv_allocate((n + 1LL) * n, sizeof *g);
    int *swaps = sv_allocate(n, sizeof *swaps);
    if (g && swaps) {
        const struct search s = {n,
                                 host->symmetry,
                                 g,
                                 g + (int64_t)n * n,
                                 host->measures.row_scales + position,
                                 host->measures.col_scales + position,
                                 host->raises.reaches + position,
                                 host->raises.by_column + position,
                                 position,
                                 position + (int64_t)(1e6 * host->raises.bound),
                                 &host->raises};
        if (invert_with_noise(&s, host->plan->type, call, swaps))
            find_raises(&s, host->plan->type);
    } else {
        FAIL_ALL_TASKS(host, SERINV_ERROR_MEMORY, "out of memory");
    }
    FREE_ALL(g, swaps);
}

void sv_raise_pivots(struct host_data *host, const struct host_call *call)
{
    const int64_t position = host->plan->columns[call->column].position;
    const struct raise *raises = host->raises.by_column + position;
    if (host->raises.bound > 0)
        search_block(host, call, position);
    for (int j = 0; j < call->operation->n; j++)
        if (raises[j].value != 0)
            add_to_scalar(host->plan->type, call->c.data,
                          entry_index(call->c, raises[j].row - position, j), raises[j].value);
}
