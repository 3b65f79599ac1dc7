#include "support.h"

#include <dirent.h>

#include "io/matrices/rectangles.h"

struct io_matrix matrix_at(const char *path, struct io_request request)
{
    struct io_matrix matrix;
    struct io_error error;
    require(io_read_matrix(path, &request, &matrix, &error), "%s", error.message);
    return matrix;
}

struct io_matrix matrix_of(struct sample sample, struct io_request request)
{
    struct memory_file file = sample_as_file(sample);
    struct io_matrix matrix = matrix_at(file.path, request);
    close(file.descriptor);
    return matrix;
}

struct io_vectors vectors_at(const char *path, int64_t rows)
{
    struct io_vectors vectors;
    struct io_error error;
    require(io_read_vectors(path, rows, 1 << 30, &vectors, &error), "%s", error.message);
    assert_int_equal(vectors.rows, rows);
    return vectors;
}

struct io_vectors vectors_of(struct sample sample, int64_t rows)
{
    struct memory_file file = sample_as_file(sample);
    struct io_vectors vectors = vectors_at(file.path, rows);
    close(file.descriptor);
    return vectors;
}

/* NULL if a block cannot be read. */
static double complex *dense_of_blocks(const struct io_matrix *matrix)
{
    int64_t size = matrix->structure.size;
    double complex *dense = test_array(size * size, sizeof *dense);
    if (matrix->read_block(matrix->blocks, 0, 0, size, size, dense, size) != 0) {
        free(dense);
        return NULL;
    }
    for (int64_t k = size * size - 1; k >= 0; k--)
        dense[k] = scalar_get((double *)dense, matrix->is_complex, k);
    return dense;
}

double complex *dense_of(const struct io_matrix *matrix)
{
    if (matrix->read_block) {
        double complex *dense = dense_of_blocks(matrix);
        struct io_error error;
        io_block_error(matrix, &error);
        require(dense, "%s", error.message);
        return dense;
    }
    int64_t size = matrix->structure.size;
    const struct io_sparse *sparse = &matrix->sparse;
    double complex *dense = test_array(size * size, sizeof *dense);
    for (int64_t col = 0; col < size; col++) {
        const int64_t first = sparse->col_start[col];
        assert_int_equal(sparse->rows[matrix->is_general ? sparse_place(sparse, col, col) : first],
                         col);
        for (int64_t k = first; k < sparse->col_start[col + 1]; k++) {
            int64_t row = sparse->rows[k];
            assert_true(k == first || row > sparse->rows[k - 1]);
            assert_true(structure_holds(&matrix->structure, row, col));
            dense[row + col * size] = scalar_get(sparse->values, matrix->is_complex, k);
            if (!matrix->is_general)
                dense[col + row * size] = conj(dense[row + col * size]);
        }
    }
    return dense;
}

void expect_entries(struct io_matrix matrix, int64_t size, const double complex *dense)
{
    assert_int_equal(matrix.structure.size, size);
    double complex *found = dense_of(&matrix);
    for (int64_t k = 0; k < size * size; k++)
        require(found[k] == dense[k], "entry (%d, %d) is %g%+gi, not %g%+gi", (int)(k % size),
                (int)(k / size), creal(found[k]), cimag(found[k]), creal(dense[k]),
                cimag(dense[k]));
    free(found);
    io_free_matrix(&matrix);
}

void expect_example(struct io_matrix matrix)
{
    expect_entries(matrix, 3, (double complex[]){4, 1, 0, 1, 5, 2, 0, 2, 6});
}

void expect_structure(const struct io_matrix *matrix, struct structure expected)
{
    assert_int_equal(matrix->structure.size, expected.size);
    assert_int_equal(matrix->structure.b, expected.b);
    assert_int_equal(matrix->structure.a, expected.a);
    assert_int_equal(matrix->structure.n, expected.n);
    assert_int_equal(matrix->structure.arrow_first, expected.arrow_first);
}

void expect_error(const struct io_error *error, const char *path, enum io_status status,
                  const char *cause)
{
    require(error->status == status && strstr(error->message, cause),
            "expected status %d and '%s', got %d and '%s'", status, cause, error->status,
            error->message);
    assert_memory_equal(error->message, path, strlen(path));
    assert_null(strchr(error->message, '\n'));
}

void expect_refusal(struct sample sample, struct io_request request, enum io_status status,
                    const char *cause)
{
    struct memory_file file = sample_as_file(sample);
    struct io_matrix matrix;
    struct io_error error;
    if (io_read_matrix(file.path, &request, &matrix, &error)) {
        require(matrix.read_block && !dense_of_blocks(&matrix), "accepted despite '%s'", cause);
        io_block_error(&matrix, &error);
        io_free_matrix(&matrix);
    }
    expect_error(&error, file.path, status, cause);
    close(file.descriptor);
}

void expect_vectors_refusal(struct sample sample, int64_t rows, enum io_status status,
                            const char *cause)
{
    struct memory_file file = sample_as_file(sample);
    struct io_vectors vectors;
    struct io_error error;
    require(!io_read_vectors(file.path, rows, 1 << 20, &vectors, &error), "accepted despite '%s'",
            cause);
    expect_error(&error, file.path, status, cause);
    close(file.descriptor);
}

/* ---- A directory to write in ----------------------------------------------------------------- */

static char scratch[PATH_MAX];

int enter_scratch_directory(void **state)
{
    (void)state;
    const char *parent = getenv("TMPDIR");
    snprintf(scratch, sizeof scratch, "%s/serinv-test.XXXXXX", parent ? parent : P_tmpdir);
    return mkdtemp(scratch) ? chdir(scratch) : -1;
}

static int count_files(const char *path, bool removes)
{
    DIR *directory = opendir(path);
    require(directory, "cannot list %s", path);
    int count = 0;
    for (const struct dirent *entry; (entry = readdir(directory));) {
        if (strcmp(entry->d_name, ".") == 0 || strcmp(entry->d_name, "..") == 0)
            continue;
        count++;
        if (removes)
            unlinkat(dirfd(directory), entry->d_name, 0);
    }
    closedir(directory);
    return count;
}

int files_here(void)
{
    return count_files(".", false);
}

void expect_file(const char *path, const char *text)
{
    char found[256] = "";
    FILE *file = fopen(path, "rb");
    require(file, "%s is missing", path);
    assert_int_equal(fread(found, 1, sizeof found - 1, file), strlen(text));
    fclose(file);
    assert_string_equal(found, text);
}

int leave_scratch_directory(void **state)
{
    (void)state;
    count_files(scratch, true);
    return chdir("/") || rmdir(scratch);
}
