/* Tables with a heading, and whole matrices as tables. */
#include "support.h"

static void expect_examples(const char *const *texts, size_t count)
{
    for (size_t k = 0; k < count; k++) {
        struct io_matrix matrix = matrix_of(sample_text(texts[k]), DETECT);
        require(!matrix.is_complex && matrix.sparse.col_start[matrix.structure.size] == 5,
                "misread: %s", texts[k]);
        expect_example(matrix);
        expect_example(matrix_of(sample_utf16(texts[k], false, true), DETECT));
    }
}

/* Each letter of `columns` is the row, the column, the value, a count from 1, or a word. */
static struct sample example_triplets(const char *heading, const char *columns, char separator)
{
    static const int rows[] = {1, 2, 2, 3, 3}, cols[] = {1, 1, 2, 2, 3}, values[] = {4, 1, 5, 2, 6};
    struct sample sample = sample_text(heading);
    for (int k = 0; k < 5; k++) {
        for (const char *c = columns; *c; c++) {
            sample_printf(&sample, "%c", c == columns ? '\n' : separator);
            if (*c == 'w')
                sample_printf(&sample, "word%d", k);
            else
                sample_printf(&sample, "%d",
                              *c == 'i'   ? rows[k]
                              : *c == 'j' ? cols[k]
                              : *c == 'x' ? values[k]
                                          : k + 1);
        }
    }
    return sample;
}

static void triplets_follow_their_heading(void **state)
{
    (void)state;
    static const char *const cases[][2] = {{"i j x", "nijx"},
                                           {"i j x", "wijx"},
                                           {"\"i\" \"j\" \"x\"", "nijx"},
                                           {"V1 V2 V3", "nijx"},
                                           {"p s q", "nijx"},
                                           {"x i j", "xij"},
                                           {"j x i", "njxi"},
                                           {"Value Col Row", "xji"},
                                           {"row_index col_index data", "ijx"},
                                           {"from to weight", "ijx"},
                                           {"weight to from", "xji"},
                                           {"i j x time", "ijxn"},
                                           {"time i j x", "nijx"},
                                           {"i j 2024 x", "ijnx"},
                                           {"a b c i j x d", "wwwijxw"},
                                           {"i j q note", "ijxw"},
                                           {"Var1 Var2 Freq", "ijx"},
                                           {"x y z", "ijx"},
                                           {"x y value", "ijx"},
                                           {"value p s", "xij"},
                                           {"index p s q", "nijx"},
                                           {"# x i j time", "xijn"},
                                           {"Table 1\n\nx i j\nmm - -", "xij"},
                                           {"Title\nx i j", "xij"},
                                           {"Sparse matrix", "ijx"}};
    for (size_t k = 0; k < COUNT(cases); k++) {
        for (const char *separator = " ,;\t"; *separator; separator++) {
            struct sample heading = sample_text(cases[k][0]);
            for (char *c = heading.bytes + strspn(heading.bytes, "# "); (c = strchr(c, ' ')); c++)
                *c = *separator;
            struct sample table = example_triplets(heading.bytes, cases[k][1], *separator);
            expect_examples((const char *[]){table.bytes}, 1);
            free(heading.bytes);
            free(table.bytes);
        }
    }
    static const char *const texts[] = {
        "i j x\n1 1 1 4\n2 2 1 1\n5 2 2 5\n6 3 2 2\n9 3 3 6\n",
        ",Unnamed: 0,i,j,x\n0,0,0,0,4\n1,1,1,0,1\n2,2,1,1,5\n3,3,2,1,2\n4,4,2,2,6\n",
        "i,j,x,note\n1,1,4\n2,1,1,\"a, b\"\n2,2,5,NA\n3,2,2,\n3,3,6,50% sure\n",
        "day;i;j;x\n1.2.2024;1;1;4,0\n;2;1;1\n3.2.2024;2;2;5\n;3;2;2\n;3;3;6\n",
        "a note\trow index\tj\tx\na b\t1\t1\t4\n\t2\t1\t1\nc\t2\t2\t5\n\t3\t2\t2\n\t3\t3\t6\n",
        "# the row and column of each entry\n1,1,4\n2,1,1\n2,2,5\n3,2,2\n3,3,6\n",
        "Real symmetric matrix\n1 1 4\n2 1 1\n2 2 5\n3 2 2\n3 3 6\n",
        "x, i, j\n4 1 1\n1 2 1\n5 2 2\n2 3 2\n6 3 3\n",
        "i j x\n3 3 5\n1 1 4\n2 1 1\n2 2 5\n3 2 2\n3 3 6\n"};
    expect_examples(texts, COUNT(texts));
}

static void complex_tables_are_read(void **state)
{
    (void)state;
    static const char *const texts[] = {"im,j,re,i,time\n0,1,2,1,7\n1,1,1,2,8\n0,2,3,2,9\n",
                                        "i j Re(x) Im(x)\n1 1 1 2 0\n2 2 1 1 1\n3 2 2 3 0\n",
                                        "row col value value_imag\n1 1 2 0\n1 2 1 -1\n2 2 3 0\n",
                                        "A complex matrix\n1 1 2 0\n2 1 1 1\n2 2 3 0\n",
                                        "(2+0j) (1-1j)\n(1+1j) (3+0j)\n"};
    for (size_t k = 0; k < COUNT(texts); k++)
        expect_entries(matrix_of(sample_text(texts[k]), DETECT), 2,
                       (double complex[]){2, 1 + I, 1 - I, 3});
}

static void a_table_may_be_the_whole_matrix(void **state)
{
    (void)state;
    static const char *const texts[] = {
        "4 1 0\n1 5 2\n0 2 6\n",
        "4,0,0\n1,5,0\n0,2,6\n",
        "4;1;0\n0;5,0;2\n0;0;6\n",
        "Precision matrix\n4 1 0\n1 5 2\n0 2 6\n",
        "x,y,z\n4,1,0\n1,5,2\n0,2,6\n",
        "0,1,2\n4,1,0\n1,5,2\n0,2,6\n",
        ",0,1,2\n0,4,1,0\n1,1,5,2\n2,0,2,6\n",
        ",10,20,30\n10,4,1,0\n20,1,5,2\n30,0,2,6\n",
        "\"\",\"V1\",\"V2\",\"V3\"\n\"1\",4,1,0\n\"2\",1,5,2\n\"3\",0,2,6\n",
        "\"1\" \"2\" \"3\"\n\"1\" 4 1 0\n\"2\" 1 5 2\n\"3\" 0 2 6\n",
        "\"1\",\"2\",\"3\"\n4,1,0\n1,5,2\n0,2,6\n",
        "1 2 3\n1 4 1 0\n2 1 5 2\n3 0 2 6\n",
        "V1 V2 V3\n1 4 1 0\n2 1 5 2\n3 0 2 6\n",
        "age sex dose\n7 4 1 0\n8 1 5 2\n3 0 2 6\n",
        "(Intercept) age sex\n(Intercept) 4 1 0\nage 1 5 2\nsex 0 2 6\n",
        "p,s,q,\"\"\n4,1,0,p\n1,5,2,s\n0,2,6,q\n",
        "term,p,s,q\np,4,1,0\ns,1,5,2\nq,0,2,6\n",
        "X,p,s,q\n1,4,1,0\n2,1,5,2\n3,0,2,6\n",
        "     [,1] [,2] [,3]\n[1,]    4    1    0\n[2,]    1    5    2\n[3,]    0    2    6\n"};
    expect_examples(texts, COUNT(texts));
}

/* Small whole numbers look like indices, and like the top of a .dat file. */
static void whole_matrices_of_any_size_are_told_from_other_formats(void **state)
{
    (void)state;
    enum { LARGEST = 200 };
    double complex *dense = test_array((size_t)LARGEST * LARGEST, sizeof *dense);
    for (int size = 1; size <= LARGEST; size += size < 8 ? 1 : LARGEST - 8) {
        for (int kind = 0; kind < 3; kind++) {
            struct sample table = {0};
            for (int i = 0; i < size; i++) {
                for (int j = 0; j < size; j++) {
                    int value = kind == 0   ? i == j
                                : kind == 1 ? 2 * (i == j) + (abs(i - j) == 1)
                                            : (i == j) * 5 * i + (i * j == 0 && i + j < 3);
                    dense[i + j * size] = value;
                    sample_printf(&table, "%d%c", value, j + 1 < size ? ' ' : '\n');
                }
            }
            expect_entries(matrix_of(table, DETECT), size, dense);
        }
    }
    free(dense);
    expect_entries(matrix_of(sample_text("1 1 4\n2 1 1\n2 2 5\n"), DETECT), 2,
                   (double complex[]){4, 1, 1, 5});
}

static void unclear_matrices_are_refused_with_the_reason(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"1 1 2\n1 2 2\n2 2 5\n", "could be triplets or a whole matrix"},
        {"i,j,x,value\n1,1,4,5\n", "line 1: both 'x' and 'value' could be the value"},
        {"i,row,j,x\n1,1,1,5\n", "both 'i' and 'row' could be the row"},
        {"i,j,q,time\n1,1,4,0\n", "line 1 does not say which columns"},
        {"i,j,re,time\n1,1,4,0\n", "does not say which columns"},
        {"V1,V2,V3,V4\n1,1,4,0\n2,2,4,0\n", "does not say which columns"},
        {"x,i,j\n4,1,1\n#DIV/0!,2,1\n5,2,2\n", "line 3: '#DIV/0!' is not a number"},
        {"i,j\n1,1\n2,2\n", "does not say which columns"},
        {"0,1,2\n0,0,4\n1,1,5\n", "the numbers that pandas gives to columns"},
        {"i j x note\n1 1 4 a\n2 2 b\n", "line 3: 'b' is not a number"},
        {"note i j x time\na 1 1 4 1\n2 2 2 5\n", "line 3: 4 fields, where the table has 5"},
        {"i,j,x\n1,1,4\n2,2,5,1\n", "line 3: 4 numbers, where the heading calls for 3"},
        {"i,j,x\n1,1,NA\n2,2,5\n", "line 2: 'NA' is not a number"},
        {"1 1 4 7 7\n2 2 5 7 7\n", "the table is 2 x 5, but a whole matrix is square"},
        {"4 1 0\n2 5 2\n0 2 6\n", "entry (2, 1) is 2, but entry (1, 2) is 1; --symmetrize"}};
    for (size_t k = 0; k < COUNT(cases); k++)
        expect_refusal(sample_text(cases[k][0]), DETECT, IO_BAD_INPUT, cases[k][1]);
}

static void expect_vectors(const char *const *texts, size_t count, int cols,
                           const double complex *values)
{
    for (size_t k = 0; k < count; k++) {
        struct io_vectors vectors = vectors_of(sample_utf16(texts[k], false, true), 3);
        require(vectors.cols == cols, "%d columns in %s", (int)vectors.cols, texts[k]);
        for (int i = 0; i < 3 * cols; i++)
            require(scalar_get(vectors.values, vectors.is_complex, i) == values[i],
                    "entry %d of %s", i, texts[k]);
        free(vectors.values);
    }
}

static void vectors_follow_their_heading(void **state)
{
    (void)state;
    static const char *const one[] = {"x\n1 7\n2 8.5\n3 0\n",
                                      "x\n1,7\n2,8.5\n3,0\n",
                                      "x\na 7\nb 8.5\nc 0\n",
                                      "\"x\"\n\"4\" 7\n\"2\" 8.5\n\"9\" 0\n",
                                      "\t0\n0\t7\n1\t8.5\n2\t0\n",
                                      ",x\nNew York,7\n2,8.5\nRome,0\n",
                                      ",,x\n0,a,7\n0,b,8.5\n1,a,0\n",
                                      "Unnamed: 0,x\n5,7\n3,8.5\n4,0\n",
                                      "index,x\n0,7\n1,8.5\n2,0\n",
                                      "value i\n7 1\n8.5 2\n0 3\n",
                                      "# index value\n0 7\n1 8.5\n2 0\n",
                                      "site,x,unit\nNew York,7,m\nOslo,8.5,m\nRome,0,m\n",
                                      "date,y\n2024-01-01,7\n2024-01-02,8.5\n2024-01-03,0\n",
                                      "site,x\nA; B,7\nC,8.5\nD,0\n",
                                      "id\n7\n8.5\n0\n",
                                      "Results\nRun 3\n7\n8.5\n0\n",
                                      "i,j,x\n2,1,8.5\n1,1,7\n"};
    expect_vectors(one, COUNT(one), 1, (double complex[]){7, 8.5, 0});
    static const char *const two[] = {
        "V1 V2\n4 1 7\n2 2 8\n9 3 9\n", "b1,b2\n1,7\n2,8\n3,9\n",
        "a b\n1 7\n2 8\n3 9\n",         "0,1\n1,7\n2,8\n3,9\n",
        "Results,\n1,7\n2,8\n3,9\n",    "My results\nRun 3\n1 7\n2 8\n3 9\n",
        "Table 1\n1 7\n2 8\n3 9\n",     "trend load\n1 1 7\n2 2 8\n3 3 9\n"};
    expect_vectors(two, COUNT(two), 2, (double complex[]){1, 2, 3, 7, 8, 9});
    static const char *const parts[] = {"re,im\n1,7\n2,8\n3,9\n",
                                        "imag real\n1 7 1\n2 8 2\n3 9 3\n"};
    expect_vectors(parts, COUNT(parts), 1, (double complex[]){1 + 7 * I, 2 + 8 * I, 3 + 9 * I});
}

static void unclear_vectors_are_refused_with_the_reason(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"x\n4 7\n2 8\n9 9\n", "line 1 is one field shorter than the rows"},
        {"x\n1,5\n2,5\n3,5\n", "the commas below it could be decimal"},
        {"time,y\n1,7\n2,8\n3,9\n", "the column 'time' counts the rows"},
        {"X,x\n1,7\n2,8\n3,9\n", "the column 'X' counts the rows"},
        {"value,weight\n5,7\n2,8\n3,9\n", "the columns beside 'value'"},
        {"id,x\n1,7\n3,8\n2,9\n", "line 4: the row numbered 2 follows 3"},
        {"re,im,time\n1,7,0\n2,8,0\n3,9,0\n", "are not pairs"},
        {"a,b\noops,7.5\n2,8\n3,9\n", "line 3: field 1 is the number 2, but a word"},
        {"a,b\nNA,7.5\nNA,8\nNA,9\n", "line 2: 'NA' is not a number"},
        {",0\n0,\n1,8\n2,9\n", "line 2: 0 values"},
        {",x\n0,#N/A\n1,8\n2,9\n", "line 2: '#N/A' is not a number"},
        {"site,a,b\nnorth,n/a,2\nsouth,1,2\neast,1,2\n", "line 2: 'n/a' is not a number"},
        {"0\n7\n8\n9\n", "has 4 rows, but the matrix has 3; if the first 0"},
        {"i,j,x\n4,1,7\n", "has 4 rows, but needs 3"}};
    for (size_t k = 0; k < COUNT(cases); k++)
        expect_vectors_refusal(sample_text(cases[k][0]), 3, IO_BAD_INPUT, cases[k][1]);
}

static void a_missing_value_is_named_with_its_line(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"y\nn/a\n8\n9\n", "line 2: 'n/a' is not a number"},
        {"y\r\n#N/A\r\n8\r\n9\r\n", "line 2: '#N/A' is not a number"},
        {"y\nNA\nNA\n9\n", "line 2: 'NA' is not a number"},
        {"y\nNA\n7\n8\n9\n", "line 2: 'NA' is not a number"},
        {"NA\n8\n9\n", "line 1: looks like the first row, but not all of it is numbers: 'NA'"},
        {"a,b\nn/a,1\n2,8\n3,9\n", "line 2: 'n/a' is not a number"},
        {"a,b\n,7\n2,8\n3,9\n", "line 2: a field is empty"},
        {"name,y\nu,n/a\nv,8\nw,9\n", "line 2: 'n/a' is not a number"},
        {"name,y\nu,\nv,8\nw,9\n", "line 2: 0 values"},
        {"i,j,x\nNA,NA,NA\n2,1,8\n", "line 2: 'NA' is not a number"},
        {"y\n\n8\n9\n", "has 2 rows, but needs 3; line 2 is empty"},
        {"y\n\"\"\n8\n9\n", "line 2 is empty"},
        {"Title\n\ny\n7\n\n9\n", "line 5 is empty"},
        {"a,b\n,\n2,8\n3,9\n", "line 2 is empty"},
        {"y\n?\n8\n9\n\n", "line 2, '?', was taken for a heading"},
        {"y\r\n7 kg\r\n8\r\n9\r\n", "line 2, '7 kg', was taken for a heading"}};
    for (size_t k = 0; k < COUNT(cases); k++)
        expect_vectors_refusal(sample_text(cases[k][0]), 3, IO_BAD_INPUT, cases[k][1]);
    expect_refusal(sample_text("a,b\n?,?\n7,4\n"), DETECT, IO_BAD_INPUT, "line 2, '?,?', was");

    static const char *const whole[] = {"Na\n7\n8.5\n0\n", "y\n-\n7\n8.5\n0\n",
                                        "y\n\n7\n\n8.5\n0\n",
                                        "i,j,x\nn/a,n/a,kg\n2,1,8.5\n1,1,7\n"};
    expect_vectors(whole, COUNT(whole), 1, (double complex[]){7, 8.5, 0});
}

static void looking_ahead_survives_the_end_of_the_buffer(void **state)
{
    (void)state;
    static const char *const lines[] = {"V1 V2 V3", "1 4 1 0", "2 1 5 2", "3 0 2 6"};
    struct sample table = {0};
    for (size_t k = 0; k < COUNT(lines); k++) {
        sample_printf(&table, "\n%s\n#", lines[k]);
        for (int words = 0; words < 5000; words++)
            sample_printf(&table, " a long comment");
    }
    expect_example(matrix_of(table, DETECT));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(triplets_follow_their_heading),
        cmocka_unit_test(complex_tables_are_read),
        cmocka_unit_test(a_table_may_be_the_whole_matrix),
        cmocka_unit_test(whole_matrices_of_any_size_are_told_from_other_formats),
        cmocka_unit_test(unclear_matrices_are_refused_with_the_reason),
        cmocka_unit_test(vectors_follow_their_heading),
        cmocka_unit_test(unclear_vectors_are_refused_with_the_reason),
        cmocka_unit_test(a_missing_value_is_named_with_its_line),
        cmocka_unit_test(looking_ahead_survives_the_end_of_the_buffer),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
