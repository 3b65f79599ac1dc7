#include "cli/steps/columns.h"

#include <stdlib.h>
#include <string.h>

#include "cli/steps/precision.h"

int64_t columns_reals(const struct io_vectors *columns)
{
    return columns->rows * columns->cols * reals_per_scalar(columns->is_complex);
}

double columns_bytes(const struct io_matrix *a, int64_t count)
{
    return (double)a->structure.size * count * reals_per_scalar(a->is_complex) * sizeof(double);
}

static bool create(struct io_vectors *columns, int64_t rows, int64_t cols, bool is_complex)
{
    *columns = (struct io_vectors){rows, cols, is_complex, NULL};
    columns->values = allocate(columns_reals(columns), sizeof(double), "the columns");
    return columns->values != NULL;
}

static void replace(struct io_vectors *columns, struct io_vectors successor)
{
    free(columns->values);
    *columns = successor;
}

bool columns_create(struct io_vectors *columns, const struct io_matrix *a, int64_t count)
{
    return create(columns, a->structure.size, count, a->is_complex);
}

bool columns_copy(struct io_vectors *copy, const struct io_vectors *columns)
{
    if (!create(copy, columns->rows, columns->cols, columns->is_complex))
        return false;
    memcpy(copy->values, columns->values, (size_t)columns_reals(columns) * sizeof(double));
    return true;
}

bool columns_promote(struct io_vectors *columns)
{
    struct io_vectors promoted;
    if (!create(&promoted, columns->rows, columns->cols, true))
        return false;
    for (int64_t i = 0; i < columns->rows * columns->cols; i++)
        promoted.values[2 * i] = columns->values[i];
    replace(columns, promoted);
    return true;
}

/* Pairs (re, im) are a 2 x m matrix, and the split columns are its transpose. */
static bool transpose(struct io_vectors *columns, int64_t height, int64_t cols)
{
    struct io_vectors result;
    if (!create(&result, columns->rows, cols, !columns->is_complex))
        return false;
    int64_t width = columns_reals(columns) / height;
    for (int64_t j = 0; j < width; j++)
        for (int64_t i = 0; i < height; i++)
            result.values[j + i * width] = columns->values[i + j * height];
    replace(columns, result);
    return true;
}

bool columns_split(struct io_vectors *columns)
{
    return transpose(columns, 2, 2 * columns->cols);
}

bool columns_join(struct io_vectors *columns)
{
    return transpose(columns, columns_reals(columns) / 2, columns->cols / 2);
}

/* An overflow is a result that cannot be had, and not bad input. */
static bool columns_ok(struct job *job, serinv_status status)
{
    if (status == SERINV_ERROR_VALUE && strstr(serinv_error_message(), "or sample overflows"))
        return fail(EXIT_WRONG, "%s: %s", job->source.name, serinv_error_message());
    return job_ok(job, status);
}

static bool submit(struct job *job, struct io_vectors *columns, bool is_adjoint)
{
    /* Every rank has the same values, so they agree without a word while tasks are in flight. */
    if (job->source.is_single &&
        !scalars_narrow(columns->values, columns->values, columns_reals(columns)))
        return fail(EXIT_BAD_INPUT, "%s: a value is too large for single precision",
                    job->args->rhs ? job->args->rhs : job->args->input);
    return columns_ok(job, (is_adjoint ? serinv_submit_adjoint_solve : serinv_submit_solve)(
                               job->matrix, columns->cols, columns->values, columns->rows));
}

bool columns_submit_solve(struct job *job, struct io_vectors *columns)
{
    return submit(job, columns, false);
}

bool columns_submit_adjoint_solve(struct job *job, struct io_vectors *columns)
{
    return submit(job, columns, true);
}

bool columns_submit_sample(struct job *job, const void *mean, struct io_vectors *columns)
{
    return columns_ok(job, serinv_submit_sample_with_mean(job->matrix, mean, job->args->seed,
                                                          columns->cols, columns->values,
                                                          columns->rows));
}

bool columns_wait(struct job *job, struct io_vectors *columns)
{
    if (!columns_ok(job, serinv_wait(job->matrix)))
        return false;
    if (job->source.is_single)
        scalars_widen(columns->values, columns->values, columns_reals(columns));
    return true;
}
