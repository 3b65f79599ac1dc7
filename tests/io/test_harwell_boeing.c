/* Harwell-Boeing and Rutherford-Boeing, with their Fortran formats. */
#include "support.h"

#define TOP(type, sizes)                                                                           \
    "Title\n             4             1             1             2\n" type "           " sizes   \
    " 0\n"
#define LOWER(type, format)                                                                        \
    TOP(type, "3 3 5") "(4I2)           (5I2)           " format "\n 1 3 5 6\n 1 2 2 3 3\n"
#define VALUES " 4.0 1.0 5.0 2.0 6.0\n"

static void every_spelling_gives_the_example(void **state)
{
    (void)state;
    static const char *const texts[] = {
        LOWER("RSA", "(5F4.1)") VALUES,
        LOWER("rsa", "(3e10.3)") " 0.400E+01 0.100E+01 0.500E+01\n 0.200E+01 0.600E+01\n\n",
        LOWER("RSA", "(1P,3D8.2)") "4.00D+001.00D+005.00D+00\n2.00D+006.00d+00\n",
        LOWER("RSA", "(1P5E8.1)") " 4.0E 00 1.0E 00 0.5+001 20.0-01 6.0Q+00\n",
        LOWER("RSA", "(1P5F5.1)") " 40.0 10.0 50.0 20.0 60.0\n",
        LOWER("RSA", "(5F4.2)") " 400 100 500 200  6.\n",
        LOWER("RSA", "(5(1X,ES8.1E3))") " 4.0E+000 1.0E+000 5.0E+000 2.0E+000 6.0E+000\n",
        LOWER("RSA", "(2X,5G3.1)") "  4.01.05.02.06.0   KEY00005\n",
        LOWER("RSA", "(3E25.16)") "4.0e0 1.0e0 5.0e0\n2.0e0 6.0e0\n",
        LOWER("isa", "(5I1)") "41526",
        TOP("RUA", "3 3 7") "(2I1)(7I1)(7F2.0)\n13\n68\n1212323\n4.1.1.5.2.2.6.\n",
        ("%% Title\r\n4 1 1 1 1\r\nRSA 3 3 5 0\r\n(4I2) (5I2) (5F4.1) (3F4.1)\r\nF 1 0\r\n"
         " 1 2 4 6\r\n 1 1 2 2 3\r\n 4.0 1.0 5.0 2.0 6.0\r\n 7.0 8.0 9.0\r\n")};
    for (size_t k = 0; k < COUNT(texts); k++) {
        expect_example(matrix_of(sample_text(texts[k]), DETECT));
        expect_example(matrix_of(sample_gzipped(sample_text(texts[k])), DETECT));
    }
}

#define COMPLEX(type)                                                                              \
    TOP(type, "2 2 3") "(3I2) (3I2) (3F4.1)\n 1 3 4\n 1 2 2\n 2.0 0.0 1.0\n-1.0 3.0 0.0\n"

static void complex_values_are_pairs(void **state)
{
    (void)state;
    expect_entries(matrix_of(sample_text(COMPLEX("CHA")), DETECT), 2,
                   (double complex[]){2, 1 - I, 1 + I, 3});
    expect_refusal(sample_text(COMPLEX("CSA")), DETECT, IO_BAD_INPUT, "not Hermitian");
}

static void a_rectangle_is_vectors(void **state)
{
    (void)state;
    struct io_vectors vectors = vectors_of(
        sample_text(TOP("rra", "3 1 2") "(2I2) (2I2) (2F4.1)\n 1 3\n 1 3\n 7.0-8.0\n"), 3);
    assert_int_equal(vectors.cols, 1);
    assert_memory_equal(vectors.values, ((double[]){7, 0, -8}), 3 * sizeof(double));
    free(vectors.values);
    expect_vectors_refusal(sample_text("\n4 1 1 1 1\nRSA 3 3 5\n(4I2) (5I2) (5F4.1)\n"), 3,
                           IO_BAD_INPUT, "both a Harwell-Boeing matrix and right-hand sides");
}

static void bad_files_get_their_place_and_cause(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {LOWER("PSA", ""), "line 3: the Harwell-Boeing type PSA is a pattern, with no values"},
        {LOWER("qsa", ""), "is a pattern"},
        {LOWER("RSE", "(5F4.1)") VALUES, "RSE is elemental"},
        {LOWER("RZA", "(5F4.1)") VALUES, "RZA is skew-symmetric"},
        {LOWER("RSA", "(5A4)") VALUES, "line 4: expected three Fortran formats"},
        {LOWER("RSA", "(F4.1,4F5.1)") VALUES, "expected three Fortran formats"},
        {LOWER("RSA", "(5F4.1)"), "line 6: ends before a value"},
        {LOWER("RSA", "(5F4.1)") " 4.0 1.0 5.0 2.0\n", "line 7: a value is missing"},
        {LOWER("RSA", "(5F4.1)") " 4.0 1.0 5.0 2.0 6", "line 7: ends within a value"},
        {LOWER("RSA", "(5F4.1)") " 4.0 1.0**** 2.0 6.0\n", "the value '****' is not a number"},
        {LOWER("RSA", "(5E7.1)") "4. 1. 5. 2. 6.E999\n", "line 7: a value is infinite"},
        {LOWER("RSA", "(5F4.1)") VALUES VALUES, "line 8: more values than the 5"},
        {TOP("RSA", "2 2 2") "(3I2) (2I2) (2I2)\n 0 1 2\n", "line 5: the column pointer is 0"},
        {TOP("RSA", "2 2 2") "(3I2) (2I2) (2I2)\n 1 2 2\n", "line 5: the column pointer is 2"},
        {TOP("RSA", "2 2 2") "(3I2) (2I2) (2I2)\n 1 2 3\n 1 3\n", "line 6: the row index is 3"},
        {TOP("RSA", "2 3 2") "(3I2) (2I2) (2I2)\n", "2 x 3, not square"},
        {TOP("RSA", "2 2 9000000000") "(3I2) (2I2) (2I2)\n", "more than the file can hold"}};
    for (size_t k = 0; k < COUNT(cases); k++)
        expect_refusal(sample_text(cases[k][0]), DETECT, IO_BAD_INPUT, cases[k][1]);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_spelling_gives_the_example),
        cmocka_unit_test(complex_values_are_pairs),
        cmocka_unit_test(a_rectangle_is_vectors),
        cmocka_unit_test(bad_files_get_their_place_and_cause),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
