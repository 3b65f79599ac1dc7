/* What the diagonal of the factor tells: log det, or that the matrix is unfit. */
#include "tiles/host_data.h"

/* Keeps a product so near 1 that the next pivot, or the next such product, cannot overflow it. */
static double rescaled(double product, int *exponent)
{
    if (product > 1e-150 && product < 1e150)
        return product;
    int shift;
    product = frexp(product, &shift);
    *exponent += shift;
    return product;
}

/* log det A = 2 log prod L_jj, or log prod |U_jj| */
double sv_sum_logdet(const struct contents *contents)
{
    double product = 1;
    int64_t exponent = 0;
    for (int k = 0; k < contents->plan->column_count; k++) {
        struct findings found = contents->findings[k];
        if (found.product > 0)
            product = rescaled(product * found.product, &found.exponent);
        exponent += found.exponent;
    }
    return (contents->plan->layout.is_general ? 1 : 2) * (log(product) + (double)exponent * M_LN2);
}

/* A bad pivot is left as it was before its square root. */
static void refuse_pivot(struct contents *contents, int k, int j, double pivot, bool is_reported,
                         struct findings *found)
{
    const bool is_bad = is_reported || !(pivot > 0);
    const double ratio = contents->scales[contents->plan->columns[k].position + j] /
                         (is_bad ? sqrt(fabs(pivot)) : pivot);
    note_growth(found, j, pivot == 0 ? INFINITY : ratio * ratio);
    sv_blame_pivot(contents->plan, k, j, is_bad ? SERINV_ERROR_NOT_POSITIVE : SERINV_ERROR_VALUE,
                   is_bad ? "the matrix is not positive definite: the factorization fails"
                          : NEEDS_RESCALING);
    sv_record_failure(contents, k, sv_thread_failure()->row);
}

static void keep_findings(struct contents *contents, int k, struct findings found)
{
    /* A factor in arrays is read, and reviewed, once for each sweep. */
    if (!contents->repeats_columns && !contents->arrays_hold_factor) {
        contents->findings[k] = found;
        return;
    }
    pthread_mutex_lock(&contents->lock);
    if (contents->findings[k].product == 0)
        contents->findings[k] = found;
    pthread_mutex_unlock(&contents->lock);
}

void sv_review_pivots(struct contents *contents, int k, int bad_pivot, const void *pivots,
                      int64_t stride)
{
    const serinv_type type = contents->plan->type;
    const struct column *column = &contents->plan->columns[k];
    const double least = sqrt(least_pivot(type));
    const double *scales = contents->scales + column->position;
    struct findings found = {.product = 1};
    double worst_scale = 0, worst_pivot = 1; /* their ratio, squared, is the growth */
    int j = 0;
    for (; j < column->size; j++) {
        const double pivot = creal(read_scalar(type, pivots, j * stride));
        if (j == bad_pivot - 1 || !(pivot >= least && pivot * least <= 1))
            break;
        if (scales[j] * worst_pivot > worst_scale * pivot) {
            found.worst = j;
            worst_scale = scales[j];
            worst_pivot = pivot;
        }
        found.product = rescaled(found.product * pivot, &found.exponent);
    }
    found.growth = (float)(worst_scale / worst_pivot * (worst_scale / worst_pivot));
    if (j < column->size)
        refuse_pivot(contents, k, j, creal(read_scalar(type, pivots, j * stride)),
                     j == bad_pivot - 1, &found);
    keep_findings(contents, k, found);
}
