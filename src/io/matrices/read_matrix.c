/* From a file to a checked matrix with its structure. */
#include <stdlib.h>

#include "io/matrices/blocking.h"
#include "io/matrices/compress.h"
#include "io/matrices/hermitian.h"
#include "io/matrices/stored.h"

static void note_pattern(struct envelope *envelope, const struct io_matrix *matrix,
                         bool counts_zeros)
{
    const struct io_sparse *sparse = &matrix->sparse;
    for (int64_t col = 0; col < envelope->size; col++)
        for (int64_t k = sparse->col_start[col]; k < sparse->col_start[col + 1]; k++)
            if (counts_zeros || scalar_get(sparse->values, matrix->is_complex, k) != 0)
                envelope_add(envelope, larger(sparse->rows[k], col), smaller(sparse->rows[k], col));
}

static void drop_zeros_outside(struct io_matrix *matrix)
{
    struct io_sparse *sparse = &matrix->sparse;
    int64_t kept = 0, k = 0;
    for (int64_t col = 0; col < matrix->structure.size; col++) {
        for (; k < sparse->col_start[col + 1]; k++) {
            double complex value = scalar_get(sparse->values, matrix->is_complex, k);
            if (value == 0 && !structure_holds(&matrix->structure, sparse->rows[k], col))
                continue;
            sparse->rows[kept] = sparse->rows[k];
            scalar_set(sparse->values, matrix->is_complex, kept++, value);
        }
        sparse->col_start[col + 1] = kept;
    }
}

/* The triplets of a right side need reach neither the first row nor the last. */
static bool take_shape(struct entries *entries, const struct io_matrix *partner,
                       const struct io_context *context)
{
    const int64_t size = partner->structure.size;
    if (!entries->is_open || entries->rows >= size)
        return hermitian_check_size(context, entries->rows, size);
    entries->rows = entries->cols = size;
    return !partner->is_triplets || partner->first_index >= entries->first_index ||
           io_refuse(context, "its indices could count from 1, or from 0 as the matrix's do; "
                              "add the entry (0, 0), or write Matrix Market");
}

static bool make_sparse(struct entries *entries, const struct io_request *request,
                        const struct io_context *context, struct io_matrix *matrix)
{
    matrix->is_complex = entries->is_complex;
    matrix->is_triplets = entries->is_open;
    matrix->first_index = entries->first_index;
    if ((request->partner && !take_shape(entries, request->partner, context)) ||
        !compress_entries(entries, request, context, matrix))
        return false;
    /* An explicit zero asks for that entry of the inverse, unless the user gave the structure. */
    bool counts_zeros = request->b < 0 && request->a < 0 && !request->starts;
    struct envelope envelope;
    bool ok = envelope_create(&envelope, context, entries->rows);
    if (ok)
        note_pattern(&envelope, matrix, counts_zeros);
    ok = ok && blocking_find(&envelope, entries->first_index, request, context, &matrix->structure);
    envelope_free(&envelope);
    if (ok && !counts_zeros)
        drop_zeros_outside(matrix);
    return ok;
}

bool io_read_matrix(const char *path, const struct io_request *request, struct io_matrix *matrix,
                    struct io_error *error)
{
    struct io_context context = {path,
                                 request->memory_limit,
                                 error,
                                 request->spares_diagonal || request->partner,
                                 request->is_general,
                                 request->partner ? request->partner->structure.size : 0};
    struct contents contents;
    *matrix = (struct io_matrix){.is_general = request->is_general};
    bool ok =
        contents_read(&contents, &context, WANTS_MATRIX) &&
        (contents.kind == HOLDS_ENTRIES ? make_sparse(&contents.entries, request, &context, matrix)
                                        : stored_open(&contents, request, &context, matrix));
    contents_free(&contents);
    if (!ok)
        io_free_matrix(matrix);
    return ok;
}

void io_free_matrix(struct io_matrix *matrix)
{
    stored_free(matrix);
    free(matrix->sparse.col_start);
    free(matrix->sparse.rows);
    free(matrix->sparse.values);
    *matrix = (struct io_matrix){0};
}
