/* What the inversion of a general diagonal block tells: its determinant, or that it is singular. */
#include "tiles/host_data.h"

static void refuse_block(struct contents *contents, int k, int j)
{
    sv_blame_pivot(contents->plan, k, j, SERINV_ERROR_SINGULAR,
                   "the elimination meets a diagonal block that is singular to working precision");
    sv_record_failure(contents, k, sv_thread_failure()->row);
}

/* The first pivots to overflow would have been refused, unless a block's inverse made them. */
static void refuse_pivot(struct contents *contents, int k, int j, double modulus)
{
    if (!isfinite(modulus)) {
        refuse_block(contents, k, j);
        return;
    }
    sv_blame_pivot(contents->plan, k, j, SERINV_ERROR_VALUE,
                   "the elimination is unstable, or " NEEDS_RESCALING);
    sv_record_failure(contents, k, sv_thread_failure()->row);
}

void sv_review_lu(struct contents *contents, int k, int bad_pivot)
{
    const struct column *column = &contents->plan->columns[k];
    if (bad_pivot) {
        refuse_block(contents, k, bad_pivot - 1);
        return;
    }
    const double least = least_pivot(contents->plan->type);
    struct findings found = {.product = 1};
    double complex phase = 1;
    for (int j = 0, shift; j < column->size; j++) {
        const double complex pivot = read_scalar(contents->plan->type, pivots_of(contents, k), j);
        const double modulus = cabs(pivot);
        if (!(modulus >= least && modulus * least <= 1)) {
            refuse_pivot(contents, k, j, modulus);
            return;
        }
        phase *= pivot / (contents->swaps[column->position + j] == j + 1 ? modulus : -modulus);
        found.product = frexp(found.product * modulus, &shift);
        found.exponent += shift;
    }
    contents->findings[k] = found;
    contents->phases[k] = phase;
}

/* The square of the Frobenius norm. */
static double sum_squares(serinv_type type, int n, struct rectangle x)
{
    double sum = 0;
    for (int j = 0; j < n; j++) {
        const void *column = rectangle_at(type, x, 0, j).data;
        sum += creal(sv_dot(real_type(type), (int64_t)n * parts_of(type), column, column));
    }
    return sum;
}

/* The diagonal of |A| |g| must not be too large. Scaling does not change it, and norms bound it. */
void sv_review_inverse(struct contents *contents, const struct host_call *call)
{
    const serinv_type type = contents->plan->type;
    const int n = call->formula->n;
    const struct rectangle a = call->a, g = call->b;
    if (sqrt(sum_squares(type, n, a) * sum_squares(type, n, g)) < largest_norm(type))
        return;
    for (int i = 0; i < n; i++) {
        double sum = 0;
        for (int j = 0; j < n; j++)
            sum += cabs(read_scalar(type, a.data, entry_index(a, i, j)) *
                        read_scalar(type, g.data, entry_index(g, j, i)));
        if (!(sum < largest_norm(type))) {
            refuse_block(contents, call->column, i);
            return;
        }
    }
}
