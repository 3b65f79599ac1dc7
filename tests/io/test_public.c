/* The public files in the folder that SERINV_TEST_DATA names. */
#include <glob.h>

#include "support.h"

enum { SKIPPED = 77 }; /* to Automake */

static void every_listed_matrix_is_read_with_no_options(void **state)
{
    (void)state;
    FILE *list = fopen("expected.tsv", "r");
    require(list, "expected.tsv is missing");
    int count = 0;
    for (char line[256]; fgets(line, sizeof line, list);) {
        char *tab = strchr(line, '\t');
        long size = tab ? strtol(tab, NULL, 10) : 0;
        if (size == 0)
            continue;
        *tab = '\0';
        struct io_matrix matrix = matrix_at(line, DETECT);
        assert_int_equal(matrix.structure.size, size);
        assert_int_equal(matrix.is_complex, strstr(line, "mhd") || strstr(line, "/c.mtx"));
        for (int64_t col = 0; col < size; col++) {
            int64_t last_row = matrix.sparse.rows[matrix.sparse.col_start[col + 1] - 1];
            assert_true(structure_holds(&matrix.structure, last_row, col));
        }
        io_free_matrix(&matrix);
        count++;
    }
    fclose(list);
    assert_true(count >= 10);
}

static void the_inla_model_has_its_own_structure(void **state)
{
    (void)state;
    struct io_matrix prior = matrix_at("inla/prior.mtx", DETECT);
    expect_structure(&prior, (struct structure){126, 3, 42, 0, false, NULL});
    io_free_matrix(&prior);

    struct io_matrix posterior = matrix_at("inla/posterior.mtx", DETECT);
    expect_structure(&posterior, (struct structure){128, 3, 42, 2, false, NULL});
    double complex *dense = dense_of(&posterior);
    io_free_matrix(&posterior);
    expect_entries(matrix_at("inla/posterior.npz", DETECT), 128, dense);

    struct io_vectors mean = vectors_at("inla/mean.txt", 128),
                      rhs = vectors_at("inla/rhs.txt", 128);
    for (int row = 0; row < 128; row++) {
        double complex residual = -rhs.values[row];
        for (int col = 0; col < 128; col++)
            residual += dense[row + col * 128] * mean.values[col];
        assert_true(cabs(residual) < 1e-9);
    }
    free(mean.values);
    free(rhs.values);
    free(dense);

    expect_entries(matrix_at("inla/M2_3.dat", DETECT), 3,
                   (double complex[]){1, -1, 0, -1, 2, -1, 0, -1, 1});
}

static void harwell_boeing_agrees_with_matrix_market(void **state)
{
    (void)state;
    struct io_matrix expected = matrix_at("spd/lund_a.mtx", DETECT);
    double complex *dense = dense_of(&expected);
    expect_entries(matrix_at("cases/lund_a.rsa", DETECT), expected.structure.size, dense);
    io_free_matrix(&expected);
    free(dense);
}

static glob_t files_like(const char *pattern)
{
    glob_t files;
    require(glob(pattern, 0, NULL, &files) == 0, "no file is like %s", pattern);
    return files;
}

static void matrix_market_samples_are_read(void **state)
{
    (void)state;
    glob_t identities = files_like("matrix-market/*eye3*.mtx");
    for (size_t k = 0; k < identities.gl_pathc; k++)
        if (!strstr(identities.gl_pathv[k], "pattern"))
            expect_entries(matrix_at(identities.gl_pathv[k], DETECT), 3,
                           (double complex[]){1, 0, 0, 0, 1, 0, 0, 0, 1});
    globfree(&identities);
    expect_entries(matrix_at("matrix-market/array_hermitian.mtx", DETECT), 3,
                   (double complex[]){1, 22 + I, 33 + I, 22 - I, 2, 44 + I, 33 - I, 44 - I, 3});

    glob_t columns = files_like("matrix-market/vector_*.mtx");
    for (size_t k = 0; k < columns.gl_pathc; k++) {
        struct io_vectors vectors = vectors_at(columns.gl_pathv[k], 4);
        assert_memory_equal(vectors.values, ((double[]){101, 202, 0, 404}), 4 * sizeof(double));
        free(vectors.values);
    }
    globfree(&columns);
}

static void expect_refused_at(const char *path, const char *cause)
{
    struct io_matrix matrix;
    struct io_error error;
    require(!io_read_matrix(path, &DETECT, &matrix, &error), "%s was accepted", path);
    expect_error(&error, path, IO_BAD_INPUT, cause);
}

static void invalid_samples_are_refused(void **state)
{
    (void)state;
    glob_t invalid = files_like("matrix-market/invalid/*");
    for (size_t k = 0; k < invalid.gl_pathc; k++)
        expect_refused_at(invalid.gl_pathv[k],
                          strstr(invalid.gl_pathv[k], "truncated_line") ? "truncated" : "line ");
    globfree(&invalid);
    expect_refused_at("matrix-market/eye3_pattern.mtx", "no values");
    expect_refused_at("matrix-market/nist_ex1_more_freeformat.mtx", "not symmetric");
    expect_refused_at("inla/Ax_126_128.dat", "126 x 128, not square");
}

static void lack_data(void **state)
{
    (void)state;
    skip();
}

int main(void)
{
    const char *folder = getenv("SERINV_TEST_DATA");
    const bool has_data = folder && *folder;
    if (has_data && chdir(folder) != 0) {
        perror(folder);
        return EXIT_FAILURE;
    }
    struct CMUnitTest tests[] = {
        cmocka_unit_test(every_listed_matrix_is_read_with_no_options),
        cmocka_unit_test(the_inla_model_has_its_own_structure),
        cmocka_unit_test(harwell_boeing_agrees_with_matrix_market),
        cmocka_unit_test(matrix_market_samples_are_read),
        cmocka_unit_test(invalid_samples_are_refused),
    };
    for (size_t k = 0; !has_data && k < COUNT(tests); k++)
        tests[k].test_func = lack_data;
    const int failures = cmocka_run_group_tests(tests, NULL, NULL);
    return has_data ? failures : SKIPPED;
}
