/* .npy, the three kinds of .npz, and R-INLA's format. */
#include <pthread.h>

#include "support.h"

static struct sample sparse_example(int kind, bool is_deflated)
{
    struct named_sample members[MAX_MEMBERS];
    example_sparse_members(kind, members);
    return sample_npz(members, is_deflated);
}

static struct sample block_example(bool is_deflated)
{
    struct named_sample members[MAX_MEMBERS];
    example_block_members(members);
    return sample_npz(members, is_deflated);
}

/* Replaces or adds one member, or removes it if the sample is empty. */
static struct sample altered(struct named_sample *members, const char *name, struct sample sample)
{
    struct named_sample *member = members;
    while (member->name && strcmp(member->name, name) != 0)
        member++;
    free(member->sample.bytes);
    *member = sample.bytes ? (struct named_sample){name, sample}
                           : (struct named_sample){"other", sample_text("")};
    return sample_npz(members, false);
}

static void expect_sparse_refusal(int kind, const char *name, struct sample member,
                                  const char *cause)
{
    struct named_sample members[MAX_MEMBERS];
    example_sparse_members(kind, members);
    expect_refusal(altered(members, name, member), DETECT, IO_BAD_INPUT, cause);
}

static void expect_block_refusal(const char *name, struct sample member, enum io_status status,
                                 const char *cause)
{
    struct named_sample members[MAX_MEMBERS];
    example_block_members(members);
    expect_refusal(altered(members, name, member), DETECT, status, cause);
}

static struct sample doubles(const char *shape, size_t count, const double *numbers)
{
    return sample_npy("<f8", false, shape, count, numbers);
}

static struct sample cut(struct sample sample, size_t bytes)
{
    sample.size -= bytes;
    return sample;
}

static void every_form_gives_the_example(void **state)
{
    (void)state;
    static const char *const types[] = {"<f8",  ">f8", "<f4", ">f4", "<c16",
                                        ">c16", "<c8", "<i8", ">i2", "|u1"};
    for (int flag = 0; flag < 2; flag++) {
        for (size_t k = 0; k < COUNT(types); k++)
            expect_example(matrix_of(example_npy(types[k], flag), DETECT));
        for (int kind = 0; kind < SPARSE_NPZ_KINDS; kind++)
            expect_example(matrix_of(sparse_example(kind, flag), DETECT));
        expect_example(matrix_of(block_example(flag), DETECT));
        struct named_sample lone[] = {{"arr_0", example_npy("<f8", false)}, {0}};
        expect_example(matrix_of(sample_npz(lone, flag), DETECT));
    }
    for (int kind = 0; kind < INLA_KINDS; kind++)
        expect_example(matrix_of(example_inla(kind), DETECT));
    expect_example(matrix_of(sample_gzipped(example_npy("<f8", false)), DETECT));
}

static void standard_input_may_be_a_pipe(void **state)
{
    (void)state;
    struct sample samples[] = {sample_text("1 1 4\n2 1 1\n2 2 5\n3 2 2\n3 3 6\n"),
                               example_npy("<f4", false), sparse_example(0, true),
                               block_example(false), sample_gzipped(example_inla(0))};
    for (size_t k = 0; k < COUNT(samples); k++) {
        int ends[2];
        assert_int_equal(pipe(ends), 0);
        assert_int_equal(write(ends[1], samples[k].bytes, samples[k].size), samples[k].size);
        free(samples[k].bytes);
        close(ends[1]);
        dup2(ends[0], STDIN_FILENO);
        expect_example(matrix_at("-", DETECT));
    }
}

static void one_triangle_of_an_array_is_enough(void **state)
{
    (void)state;
    const double complex expected[] = {2, 1 + I, 1 - I, 3};
    for (int is_fortran = 0; is_fortran < 2; is_fortran++) {
        double im = is_fortran ? 1 : -1;
        struct sample array =
            sample_npy("<c16", is_fortran, "2, 2", NUMBERS(2, 0, 1, im, 0, 0, 3, 0));
        expect_entries(matrix_of(array, DETECT), 2, expected);
        struct named_sample blocks[] = {
            {"A_diagonal_blocks",
             sample_npy("<c16", is_fortran, "1, 2, 2", NUMBERS(2, 0, 1, im, 0, 0, 3, 0))},
            {0}};
        expect_entries(matrix_of(sample_npz(blocks, false), DETECT), 2, expected);
    }
}

static void stored_blocks_need_no_temporary_file(void **state)
{
    (void)state;
    setenv("TMPDIR", "/no/such/directory", 1);
    expect_example(matrix_of(block_example(false), DETECT));
    expect_example(matrix_of(example_npy("<f8", false), DETECT));
    expect_refusal(block_example(true), DETECT, IO_NO_RESOURCE, "TMPDIR");
    unsetenv("TMPDIR");
}

static void arrays_are_vectors_in_either_order(void **state)
{
    (void)state;
    struct sample samples[] = {sample_npy(">i4", false, "3, 2", NUMBERS(-1, 2, 0, 3, 1, 4)),
                               sample_npy("<f4", true, "3, 2", NUMBERS(-1, 0, 1, 2, 3, 4)),
                               doubles("3,", NUMBERS(-1, 0, 1)),
                               doubles("1, 3", NUMBERS(-1, 0, 1))};
    for (size_t k = 0; k < COUNT(samples); k++) {
        struct io_vectors vectors = vectors_of(samples[k], 3);
        assert_int_equal(vectors.cols, k < 2 ? 2 : 1);
        for (int i = 0; i < 3 * vectors.cols; i++)
            assert_true(vectors.values[i] == i - 1);
        free(vectors.values);
    }
    expect_vectors_refusal(doubles("2,", NUMBERS(1, 2)), 3, IO_BAD_INPUT, "has 2 rows");
    expect_vectors_refusal(doubles("2,", NUMBERS(1, NAN)), 2, IO_BAD_INPUT, "entry (1) is NaN");
    expect_vectors_refusal(block_example(false), 3, IO_BAD_INPUT, "not vectors");
}

static void an_inla_vector_is_one_column_or_a_diagonal_matrix(void **state)
{
    (void)state;
    struct io_vectors vector = vectors_of(example_inla_vector(), 3);
    assert_int_equal(vector.cols, 1);
    assert_memory_equal(vector.values, ((double[]){4, 5, 6}), 3 * sizeof(double));
    free(vector.values);
    expect_entries(matrix_of(example_inla_vector(), DETECT), 3,
                   (double complex[]){4, 0, 0, 0, 5, 0, 0, 0, 6});
    struct io_vectors columns = vectors_of(example_inla(0), 3);
    assert_int_equal(columns.cols, 3);
    free(columns.values);

    struct sample stray = example_inla_vector();
    stray.bytes[9 * sizeof(int32_t)] = 2; /* the first row index */
    expect_vectors_refusal(stray, 3, IO_BAD_INPUT, "a diagonal matrix has the entry (2, 0)");
}

#define BYTES(text) text, sizeof(text) - 1

static void foreign_formats_are_named_with_a_way_out(void **state)
{
    (void)state;
    static const struct {
        const char *bytes;
        size_t size;
        const char *advice;
    } cases[] = {
        {BYTES("MATLAB 5.0\0"), "is a MAT-file"},
        {BYTES("RDX2\nX\n\0\0\0\2"), "is an R workspace (.rda, .RData); load it in R"},
        {BYTES("RDX3\nX\n\0\0\0\3"), "Matrix::writeMM"},
        {BYTES("RDA3\nA\n3\n262658\n197888\n"), "is an R workspace"},
        {BYTES("X\n\0\0\0\3\0\4"), "is an R object (.rds); read it with readRDS"},
        {BYTES("A\n2\n262658\n131840\n14\n"), "is an R object"},
        {BYTES("\0\x12\x7b\x50\0\0\0\3"), "is a PETSc binary matrix; export it"},
        {BYTES("\0\0\0\0\0\x12\x7b\x50"), "is a PETSc binary matrix"},
        {BYTES("\0\x12\x7b\x4e\0\0\0\3"), "is a PETSc binary vector"},
        {BYTES("BZh61AY&SY"), "bzcat, or if it is R's .rda or .rds, export"},
        {BYTES("\xfd\x37zXZ\0"), "xzcat, or if it is R's .rda or .rds, export"},
    };
    for (size_t k = 0; k < COUNT(cases); k++) {
        expect_refusal(sample_of(cases[k].bytes, cases[k].size), DETECT, IO_BAD_INPUT,
                       cases[k].advice);
        expect_vectors_refusal(sample_gzipped(sample_of(cases[k].bytes, cases[k].size)), 3,
                               IO_BAD_INPUT, cases[k].advice);
    }
    free(vectors_of(sample_text("A\n2\n262658\n5\n"), 3).values);
    free(vectors_of(sample_text("MATLAB output\n1\n2\n3\n"), 3).values);
}

static void bad_arrays_are_refused(void **state)
{
    (void)state;
    const struct {
        struct sample sample;
        const char *cause;
    } cases[] = {
        {cut(example_npy("<f8", false), 1), "more than the file can hold"},
        {cut(example_npy("<f8", false), 80), "truncated in the header"},
        {sample_gzipped(cut(example_npy("<f8", false), 8)), "truncated after 8 of 9"},
        {doubles("4000000000, 4000000000", 0, NULL), "more than the file can hold"},
        {doubles("1, 2", NUMBERS(1, 2)), "1 x 2, not square"},
        {doubles("2,", NUMBERS(1, 2)), "2 dimensions, not 1"},
        {doubles("2, 2", NUMBERS(4, INFINITY, 1, 4)), "entry (0, 1) is infinite"},
        {doubles("2, 2", NUMBERS(4, 2, 1, 4)), "(1, 0) is 1, but entry (0, 1) is 2"},
        {sample_npy("|O", false, "1, 1", 0, NULL), "the type '|O'"},
        {sample_npy_string("text"), "holds strings"},
        {cut(sparse_example(0, false), 30), "ZIP archive is truncated or damaged"},
        {cut(example_inla(0), 1), "is truncated"},
        {cut(example_inla(0), 50), "more than the file can hold"},
    };
    for (size_t k = 0; k < COUNT(cases); k++)
        expect_refusal(cases[k].sample, DETECT, IO_BAD_INPUT, cases[k].cause);
    expect_refusal(doubles("2, 2", NUMBERS(4, 1, 1, 0)), DETECT, IO_NOT_POSITIVE, "row 1");
    expect_refusal(example_npy("<f8", false), (struct io_request){0, 0, 0, .symmetrize = false},
                   IO_BAD_INPUT, "at least 1");
}

static void bad_sparse_archives_name_the_member(void **state)
{
    (void)state;
    enum { CSR = 0, COO = 2 };
    expect_sparse_refusal(CSR, "format", sample_npy_string("lil"), "'lil' is not csr");
    expect_sparse_refusal(CSR, "format", (struct sample){0}, "no member 'format'");
    expect_sparse_refusal(CSR, "indices", (struct sample){0}, "no member 'indices'");
    expect_sparse_refusal(CSR, "shape", doubles("1,", NUMBERS(3)), "member 'shape'");
    expect_sparse_refusal(CSR, "indptr", doubles("3,", NUMBERS(0, 2, 5)),
                          "'indptr': has 3 entries");
    expect_sparse_refusal(CSR, "indptr", doubles("4,", NUMBERS(0, 5, 2, 7)), "a pointer is 2");
    expect_sparse_refusal(CSR, "data", doubles("7000000,", NUMBERS(1)),
                          "member 'data': the header");
    expect_sparse_refusal(COO, "row", doubles("6,", NUMBERS(3, 0, 0, 1, 1, 0)),
                          "entry (3, 2) lies outside the 3 x 3 matrix");
    expect_sparse_refusal(COO, "data", doubles("6,", NUMBERS(6, 7, NAN, 5, 2, 1)),
                          "entry (0, 1) is NaN");

    struct sample flipped = sparse_example(CSR, false);
    char *six = memmem(flipped.bytes, flipped.size, "\0\0\0\0\0\0\x18\x40", 8);
    require(six, "the archive has no 6.0");
    *six = 1;
    expect_refusal(flipped, DETECT, IO_BAD_INPUT, "member 'data': is damaged");
}

static void bad_block_archives_name_the_member(void **state)
{
    (void)state;
    expect_block_refusal("lower", (struct sample){0}, IO_BAD_INPUT, "no member 'lower'");
    expect_block_refusal("tip", (struct sample){0}, IO_BAD_INPUT, "no member 'tip'");
    expect_block_refusal("lower", doubles("2, 1, 1", NUMBERS(1, 1)), IO_BAD_INPUT,
                         "member 'lower': the shape is (2, 1, 1), where (1, 1, 1) is needed");
    expect_block_refusal("arrow", doubles("2, 1, 1", NUMBERS(0, NAN)), IO_BAD_INPUT,
                         "member 'arrow': entry (1, 0, 0) is NaN");
    expect_block_refusal("size", doubles("", NUMBERS(4)), IO_BAD_INPUT, "member 'size'");
    expect_block_refusal("tip", doubles("1, 1", NUMBERS(-1)), IO_NOT_POSITIVE, "row 2 is -1");
    expect_refusal(block_example(false), (struct io_request){2, 0, 0, .symmetrize = false},
                   IO_BAD_INPUT, "blocks of size 1 and an arrow of 1");

    struct named_sample unsymmetric[] = {
        {"diagonal", doubles("2, 2, 2", NUMBERS(4, 1, 1, 4, 4, 0, 1, 4))},
        {"lower", doubles("1, 2, 2", NUMBERS(0, 0, 0, 0))},
        {0}};
    expect_refusal(sample_npz(unsymmetric, false), DETECT, IO_BAD_INPUT,
                   "(3, 2) is 1, but entry (2, 3) is 0");
}

/* ---- Rectangles, from several threads -------------------------------------------------------- */

enum { BLOCKS = 3, SIDE = 300, ARROW = 5, SIZE = BLOCKS * SIDE + ARROW };

static double entry(int64_t row, int64_t col)
{
    struct structure structure = structure_of(SIZE, SIDE, ARROW, false);
    return structure_holds(&structure, row, col) ? 1 + larger(row, col) * SIZE + smaller(row, col)
                                                 : 0;
}

/* `count` blocks from (row, 0) on, each `row_step` below and SIDE to the right of the last. */
static struct sample stack(bool is_fortran, int count, int rows, int row, int row_step)
{
    size_t size = (size_t)count * rows * SIDE;
    double *numbers = test_array(size, sizeof *numbers);
    for (int64_t k = 0; k < count; k++)
        for (int64_t i = 0; i < rows; i++)
            for (int64_t j = 0; j < SIDE; j++)
                numbers[is_fortran ? k + count * (i + rows * j) : (k * rows + i) * SIDE + j] =
                    entry(row + k * row_step + i, k * SIDE + j);
    char shape[48];
    snprintf(shape, sizeof shape, "%d, %d, %d", count, rows, SIDE);
    struct sample sample = sample_npy("<f8", is_fortran, shape, size, numbers);
    free(numbers);
    return sample;
}

static struct sample corner(bool is_fortran, int side)
{
    double *numbers = test_array((size_t)side * side, sizeof *numbers);
    for (int k = 0; k < side * side; k++)
        numbers[k] = entry(SIZE - side + k / side, SIZE - side + k % side);
    char shape[32];
    snprintf(shape, sizeof shape, "%d, %d", side, side);
    struct sample sample = sample_npy("<f4", is_fortran, shape, (size_t)side * side, numbers);
    free(numbers);
    return sample;
}

struct visitor {
    const struct io_matrix *matrix;
    uint64_t seed;
    double *out;
    int64_t wrong;
};

static void *read_rectangles(void *argument)
{
    struct visitor *visitor = argument;
    const struct io_matrix *matrix = visitor->matrix;
    for (int trial = 0; trial < 20; trial++) {
        int rows = random_int(&visitor->seed, 1, trial % 2 ? 400 : 3);
        int cols = random_int(&visitor->seed, 1, trial % 3 ? 400 : 3);
        int row = random_int(&visitor->seed, 0, SIZE - rows);
        int col = random_int(&visitor->seed, 0, SIZE - cols);
        visitor->wrong +=
            matrix->read_block(matrix->blocks, row, col, rows, cols, visitor->out, SIZE);
        for (int j = 0; j < cols; j++)
            for (int i = 0; i < rows; i++)
                visitor->wrong += visitor->out[i + j * SIZE] != entry(row + i, col + j);
    }
    return NULL;
}

static void expect_rectangles(struct sample sample)
{
    struct io_matrix matrix = matrix_of(sample, DETECT);
    expect_structure(&matrix, structure_of(SIZE, SIDE, ARROW, false));
    struct visitor visitors[3];
    pthread_t threads[COUNT(visitors)];
    for (size_t k = 0; k < COUNT(visitors); k++) {
        visitors[k] =
            (struct visitor){&matrix, k, test_array((size_t)SIZE * SIZE, sizeof(double)), 0};
        assert_int_equal(pthread_create(&threads[k], NULL, read_rectangles, &visitors[k]), 0);
    }
    for (size_t k = 0; k < COUNT(visitors); k++) {
        pthread_join(threads[k], NULL);
        free(visitors[k].out);
    }
    for (size_t k = 0; k < COUNT(visitors); k++)
        assert_int_equal(visitors[k].wrong, 0);
    io_free_matrix(&matrix);
}

static void threads_read_any_rectangles(void **state)
{
    (void)state;
    for (int is_fortran = 0; is_fortran < 2; is_fortran++) {
        struct named_sample members[] = {
            {"diagonal", stack(is_fortran, BLOCKS, SIDE, 0, SIDE)},
            {"lower", stack(is_fortran, BLOCKS - 1, SIDE, SIDE, SIDE)},
            {"arrow", stack(is_fortran, BLOCKS, ARROW, SIZE - ARROW, 0)},
            {"tip", corner(is_fortran, ARROW)},
            {0}};
        expect_rectangles(sample_npz(members, false));
        expect_rectangles(corner(is_fortran, SIZE));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_form_gives_the_example),
        cmocka_unit_test(standard_input_may_be_a_pipe),
        cmocka_unit_test(one_triangle_of_an_array_is_enough),
        cmocka_unit_test(arrays_are_vectors_in_either_order),
        cmocka_unit_test(an_inla_vector_is_one_column_or_a_diagonal_matrix),
        cmocka_unit_test(foreign_formats_are_named_with_a_way_out),
        cmocka_unit_test(bad_arrays_are_refused),
        cmocka_unit_test(bad_sparse_archives_name_the_member),
        cmocka_unit_test(bad_block_archives_name_the_member),
        cmocka_unit_test(threads_read_any_rectangles),
        cmocka_unit_test(stored_blocks_need_no_temporary_file),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
