/* Numbers to and from text, against the C library. */
#include "io/text/decimal.h"
#include "support.h"

static void expect_like_strtod(const char *text)
{
    double found, expected = strtod(text, NULL);
    const char *end = decimal_parse(text, '.', &found);
    require(end && !*end && found == expected && signbit(found) == signbit(expected),
            "%s gave %a, not %a", text, found, expected);
}

static void expect_printed(double value, const char *expected)
{
    char text[DECIMAL_LONGEST + 1];
    *decimal_print(text, value) = '\0';
    assert_string_equal(text, expected);
}

static double random_double(uint64_t *seed)
{
    uint64_t bits = random_bits(seed);
    double value;
    memcpy(&value, &bits, sizeof value);
    return isfinite(value) ? value : 1;
}

static void edge_cases_round_as_strtod_does(void **state)
{
    (void)state;
    static const char *const texts[] = {"0",
                                        "-0.0",
                                        "+.5",
                                        "5.",
                                        "1e23",
                                        "0e999999999999999999999",
                                        "1e-400",
                                        "1e400",
                                        "-inf",
                                        "9007199254740993",
                                        "9007199254740993.0",
                                        "9007199254740993.00000000000000000000001",
                                        "18446744073709551616",
                                        "2.2250738585072011e-308",
                                        "2.4703282292062328e-324",
                                        "1.7976931348623158e308",
                                        "1.7976931348623159e308",
                                        "0.000000000000000000000000000123"};
    for (size_t k = 0; k < COUNT(texts); k++)
        expect_like_strtod(texts[k]);
}

static void any_number_of_digits_is_read_exactly(void **state)
{
    (void)state;
    uint64_t seed = 1;
    for (int trial = 0; trial < 100000; trial++) {
        char text[64];
        snprintf(text, sizeof text, "%.*e", random_int(&seed, 0, 24), random_double(&seed));
        expect_like_strtod(text);
    }
}

static void a_far_digit_breaks_a_tie(void **state)
{
    (void)state;
    uint64_t seed = 2;
    for (int trial = 0; trial < 300; trial++) {
        double value = random_double(&seed);
        char text[1024];
        snprintf(text, sizeof text, "%.900Le", ((long double)value + nextafter(value, 0)) / 2);
        expect_like_strtod(text);
        strchr(text, 'e')[-1] = '1';
        expect_like_strtod(text);
    }
}

static void other_spellings_are_read(void **state)
{
    (void)state;
    double value;
    assert_string_equal(decimal_parse("1.5D+03 ", '.', &value), " ");
    assert_true(value == 1500);
    assert_string_equal(decimal_parse("-2,5e1;", ',', &value), ";");
    assert_true(value == -25);
    assert_string_equal(decimal_parse("2,5", '.', &value), ",5");
    assert_string_equal(decimal_parse("3e+", '.', &value), "e+");
    static const char *const words[] = {"", ".", "-", "e5", "NA", "--1"};
    for (size_t k = 0; k < COUNT(words); k++)
        assert_null(decimal_parse(words[k], '.', &value));
}

static void printed_values_read_back_exactly(void **state)
{
    (void)state;
    uint64_t seed = 3;
    for (int trial = 0; trial < 200000; trial++) {
        double value = trial < 2098 ? ldexp(1, trial - 1074)
                       : trial % 2  ? random_double(&seed)
                                    : creal(random_scalar(&seed, SERINV_DOUBLE)) * trial;
        char text[DECIMAL_LONGEST + 1];
        *decimal_print(text, value) = '\0';
        require(strtod(text, NULL) == value, "%a was printed as %s", value, text);
    }
}

static void short_values_stay_short(void **state)
{
    (void)state;
    expect_printed(0.1, "0.1");
    expect_printed(-0.0, "-0");
    expect_printed(1200, "1200");
    expect_printed(-12.75, "-12.75");
    expect_printed(0.00025, "0.00025");
    expect_printed(2.5e-5, "2.5e-5");
    expect_printed(1e22, "1e+22");
    expect_printed(0.1 + 0.2, "0.30000000000000004");
    expect_printed(-INFINITY, "-inf");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(edge_cases_round_as_strtod_does),
        cmocka_unit_test(any_number_of_digits_is_read_exactly),
        cmocka_unit_test(a_far_digit_breaks_a_tie),
        cmocka_unit_test(other_spellings_are_read),
        cmocka_unit_test(printed_values_read_back_exactly),
        cmocka_unit_test(short_values_stay_short),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
