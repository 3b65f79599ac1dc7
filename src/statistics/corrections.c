/* Applies a prepared kriging to vectors and to entries of the inverse. */
#include "base/memory.h"
#include "plan/pattern.h"
#include "statistics/kriging.h"

enum { PANEL = 512, ROWS_AT_ONCE = 1 << 14, LOOP_TASKS = 64 };

/*
 * X += Y J' G M, for the projections M = U^H X, which it frees. For a sample, J' has S / (1 + S) in
 * place of each pin's 1, which gives the right covariance without further noise.
 */
static bool shift_vectors(const struct kriging *k, struct stream *stream,
                          double complex *projections, struct rectangle x, int64_t count,
                          bool are_samples)
{
    const int64_t r = k->constraints->count, m = kriging_order(k);
    void *steps = projections ? sv_allocate(m * count, scalar_bytes(k->type)) : NULL;
    for (int64_t j = 0; steps && j < count; j++)
        for (int64_t i = 0; i < m; i++) {
            double complex sum = 0;
            for (int64_t l = 0; l < (i < r ? i + 1 : m); l++)
                sum += k->mixing[i + l * m] * projections[l + j * m];
            const double factor = i < r         ? -1
                                  : are_samples ? k->slack[i - r] / (1 + k->slack[i - r])
                                                : 1;
            write_scalar(k->type, steps, i + j * m, factor * sum);
        }
    if (steps)
        sv_multiply(stream, (struct tall_product){.m = k->size,
                                                  .n = count,
                                                  .k = m,
                                                  .alpha = 1,
                                                  .beta = 1,
                                                  .a = {k->directions, m, false},
                                                  .b = {steps, m, false},
                                                  .c = x,
                                                  .adjoint_a = true});
    FREE_ALL(projections, steps);
    return steps;
}

bool sv_correct_vectors(const struct kriging *k, struct stream *stream, struct rectangle x,
                        int64_t count, bool are_samples)
{
    for (int64_t first = 0; first < count; first += PANEL) {
        const struct rectangle panel = rectangle_at(k->type, x, 0, first);
        const int64_t width = smaller(PANEL, count - first);
        if (!shift_vectors(k, stream, sv_project_vectors(k, stream, panel, width), panel, width,
                           are_samples))
            return false;
    }
    return true;
}

/* The mean, plus the solve for no right-hand side with B^H x = d - B^H mean. */
void *sv_constrained_mean(const struct kriging *k, struct stream *stream, const void *mean)
{
    const size_t bytes = scalar_bytes(k->type);
    const struct rectangle x = {
        mean ? sv_duplicate(mean, k->size, bytes) : sv_allocate(k->size, bytes), k->size, false};
    double complex *projections = x.data ? sv_project_vectors(k, stream, x, 1) : NULL;
    for (int i = 0; projections && i < kriging_order(k); i++)
        projections[i] =
            i < k->constraints->count ? projections[i] - k->constraints->targets[i] : 0;
    if (shift_vectors(k, stream, projections, x, 1, false))
        return x.data;
    sv_free(x.data);
    return NULL;
}

double complex sv_signed_dot(const struct kriging *k, serinv_type type, const void *x,
                             const void *y)
{
    const int r = k->constraints->count;
    return sv_dot(type, k->pins, scalar_at(type, x, r), scalar_at(type, y, r)) -
           sv_dot(type, r, x, y);
}

struct correction {
    const struct kriging *kriging;
    const struct plan *plan;
    serinv_type type; /* of the values */
    void *values;
};

/* Rounding can leave the variance of a fixed unknown just below zero. */
static void correct_entry(const void *job, int64_t index, int64_t row, int64_t col)
{
    const struct correction *c = job;
    const struct kriging *k = c->kriging;
    const double complex x = read_scalar(c->type, c->values, index) +
                             sv_signed_dot(k, k->type, direction_at(k, row), direction_at(k, col));
    write_scalar(c->type, c->values, index, row == col ? fmax(creal(x), 0) : x);
}

static void correct_rows(const void *job, int64_t first, int64_t end, const struct tools *tools)
{
    (void)tools;
    for (int64_t row = first; row < end; row++)
        correct_entry(job, row, row, row);
}

void sv_correct_diagonal(const struct kriging *k, struct stream *stream, double *diagonal)
{
    const struct correction job = {k, NULL, SERINV_DOUBLE, diagonal};
    sv_parallel_for(stream, (struct loop){correct_rows, &job, 0, k->size, false}, ROWS_AT_ONCE);
}

static void correct_columns(const void *job, int64_t first, int64_t end, const struct tools *tools)
{
    (void)tools;
    for (int64_t column = first; column < end; column++)
        sv_visit_entries(((const struct correction *)job)->plan, (int)column, correct_entry, job);
}

void sv_correct_pattern(const struct kriging *k, struct stream *stream, void *values)
{
    const struct plan *plan = stream->host->plan;
    const struct correction job = {k, plan, k->type, values};
    sv_parallel_for(stream, (struct loop){correct_columns, &job, 0, plan->column_count, false},
                    divide_up(plan->column_count, LOOP_TASKS));
}

void sv_correct_block(const struct kriging *k, struct stream *stream, int64_t row, int64_t col,
                      int64_t rows, int64_t cols, struct rectangle block)
{
    const int64_t r = k->constraints->count, m = kriging_order(k);
    const struct rectangle left = {direction_at(k, row), m, false},
                           right = {direction_at(k, col), m, false};
    sv_multiply(stream,
                (struct tall_product){rows, cols, r, -1, 1, left, right, block, true, false});
    sv_multiply(stream,
                (struct tall_product){rows, cols, k->pins, 1, 1, rectangle_at(k->type, left, r, 0),
                                      rectangle_at(k->type, right, r, 0), block, true, false});
    for (int64_t i = larger(row, col); i < smaller(row + rows, col + cols); i++) {
        const int64_t index = entry_index(block, i - row, i - col);
        write_scalar(k->type, block.data, index,
                     fmax(creal(read_scalar(k->type, block.data, index)), 0));
    }
}
