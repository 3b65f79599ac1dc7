/*
 * Both directions multiply a 64-bit significand by a 128-bit approximation of a power of ten, as
 * Eisel and Lemire do. The product is good to some 110 bits, which settles the rounding unless the
 * number lies almost halfway between two doubles; those few go to the C library.
 */
#include "io/text/decimal.h"

#include <math.h>
#include <pthread.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "io/files/bytes.h"

typedef unsigned __int128 uint128;

enum {
    LARGEST_POWER = 350,
    WORD_DIGITS = 19,      /* that always fit in 64 bits */
    DECIDING_DIGITS = 770, /* no midpoint of two doubles has more */
};

/* bits * 2^exponent */
struct wide {
    uint128 bits;
    int exponent;
};

static struct wide powers_of_ten[2 * LARGEST_POWER + 1];
static pthread_once_t powers_once = PTHREAD_ONCE_INIT;

static struct wide normalised(struct wide x)
{
    while (!(x.bits >> 127))
        x = (struct wide){x.bits << 1, x.exponent - 1};
    return x;
}

/* Each step loses less than 2^-123 of the value. */
static void tabulate_powers(void)
{
    struct wide *power = powers_of_ten + LARGEST_POWER;
    power[0] = normalised((struct wide){1, 0});
    for (int k = 1; k <= LARGEST_POWER; k++) {
        struct wide up = power[k - 1], down = power[1 - k];
        power[k] = normalised((struct wide){(up.bits >> 4) * 10, up.exponent + 4});
        power[-k] = normalised((struct wide){down.bits / 10, down.exponent});
    }
}

/* A non-zero significand times 10^power, with one of the top two bits set. */
static struct wide scaled(uint64_t significand, int power)
{
    pthread_once(&powers_once, tabulate_powers);
    struct wide ten = powers_of_ten[LARGEST_POWER + power];
    int shift = __builtin_clzll(significand);
    uint128 top = significand << shift;
    uint128 bits = top * (uint64_t)(ten.bits >> 64) + (top * (uint64_t)ten.bits >> 64);
    return (struct wide){bits, ten.exponent + 64 - shift};
}

/* The double nearest to digits * 10^power, or NaN if that is too close to call or not normal. */
static double nearest_double(uint64_t digits, int64_t power)
{
    if (digits == 0 || power == 0)
        return (double)digits;
    if (power < -LARGEST_POWER || power > LARGEST_POWER)
        return NAN;
    struct wide x = scaled(digits, (int)power);
    int dropped = 74 + (int)(x.bits >> 127); /* leaves 53 bits */
    uint64_t fraction = (uint64_t)(x.bits >> (dropped - 64));
    uint64_t half = UINT64_C(1) << 63, doubt = UINT64_C(1) << 16;
    int biased_exponent = x.exponent + dropped + 1075;
    if (fraction - (half - doubt) < 2 * doubt || biased_exponent < 1 || biased_exponent > 2046)
        return NAN;
    /* The leading bit, and any carry out of the rounding, add to the exponent. */
    uint64_t bits =
        ((uint64_t)(biased_exponent - 1) << 52) + (uint64_t)(x.bits >> dropped) + (fraction > half);
    double value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

/* ---- Reading --------------------------------------------------------------------------------- */

/* The digits in [text, end) times 10^power. strtod sees no decimal mark, so no locale matters. */
static double exact_double(const char *text, const char *end, int64_t power)
{
    char digits[DECIDING_DIGITS + 32] = "0";
    size_t count = 1;
    for (; text < end; text++) {
        if (!is_digit(*text) || (*text == '0' && count == 1))
            continue;
        if (count <= DECIDING_DIGITS) {
            digits[count++] = *text;
            continue;
        }
        power++;
        if (*text != '0')
            digits[count - 1] |= 1; /* an odd last digit stands for all that follow */
    }
    snprintf(digits + count, sizeof digits - count, "e%lld", (long long)power);
    return strtod(digits, NULL);
}

static const char *parse_word(const char *text, double *value)
{
    static const struct {
        const char *word;
        double value;
    } words[] = {{"infinity", INFINITY}, {"inf", INFINITY}, {"nan", NAN}};
    for (size_t k = 0; k < sizeof words / sizeof *words; k++) {
        size_t length = strlen(words[k].word);
        if (strncasecmp(text, words[k].word, length) == 0) {
            *value = words[k].value;
            return text + length;
        }
    }
    return NULL;
}

/* Adds any exponent at `text` to `power`, and returns its end. */
static const char *parse_exponent(const char *text, int64_t *power)
{
    if (*text != 'e' && *text != 'E' && *text != 'd' && *text != 'D')
        return text;
    const char *c = text + 1 + (text[1] == '-' || text[1] == '+');
    if (!is_digit(*c))
        return text;
    int64_t exponent = 0;
    for (; is_digit(*c); c++)
        if (exponent < INT64_MAX / 100)
            exponent = 10 * exponent + (*c - '0');
    *power += text[1] == '-' ? -exponent : exponent;
    return c;
}

/* Appends digits while they fit in a word, and counts those that do not. */
static inline const char *parse_digits(const char *c, uint64_t *digits, int64_t *left_out)
{
    uint64_t word = *digits;
    for (; is_digit(*c) && word < UINT64_C(1000000000000000000); c++)
        word = 10 * word + (uint64_t)(*c - '0');
    for (; is_digit(*c); c++)
        ++*left_out;
    *digits = word;
    return c;
}

static const char *parse_magnitude(const char *text, char mark, double *value)
{
    uint64_t digits = 0;
    int64_t left_out = 0, power = 0;
    const char *digits_end = parse_digits(text, &digits, &left_out);
    bool has_mark = *digits_end == '.' || *digits_end == mark;
    if (has_mark) {
        const char *fraction = digits_end + 1;
        digits_end = parse_digits(fraction, &digits, &left_out);
        power = fraction - digits_end;
    }
    if (digits_end == text + has_mark)
        return parse_word(text, value);
    const char *end = parse_exponent(digits_end, &power);

    *value = nearest_double(digits, power + left_out);
    if (isnan(*value) || (left_out && *value != nearest_double(digits + 1, power + left_out)))
        *value = exact_double(text, digits_end, power);
    return end;
}

const char *decimal_parse(const char *text, char mark, double *value)
{
    bool is_negative = *text == '-';
    const char *end = parse_magnitude(text + (is_negative || *text == '+'), mark, value);
    if (end && is_negative)
        *value = -*value;
    return end;
}

/* ---- Writing --------------------------------------------------------------------------------- */

char *decimal_print_whole(char *text, uint64_t value)
{
    char digits[WORD_DIGITS + 1];
    char *end = digits + sizeof digits, *first = end;
    for (; value >= 100; value /= 100) { /* two at a time halves the chain of divisions */
        unsigned pair = value % 100;
        *--first = (char)('0' + pair % 10);
        *--first = (char)('0' + pair / 10);
    }
    *--first = (char)('0' + value % 10);
    if (value >= 10)
        *--first = (char)('0' + value / 10);
    return bytes_copy(text, first, (int)(end - first));
}

/* Digits of a positive value, as few as read back exactly: value = digits * 10^power. */
static uint64_t significant_digits(double value, int *power)
{
    int exponent;
    uint64_t significand = (uint64_t)(frexp(value, &exponent) * 0x1p53);
    int last_place = (int)floor((exponent - 1) * (M_LN2 / M_LN10)) - 16;
    struct wide x = scaled(significand, -last_place);
    uint64_t halves = (uint64_t)(x.bits >> (52 - exponent - x.exponent));
    if (halves >= UINT64_C(200000000000000000)) { /* the logarithm fell one short */
        halves /= 10;
        last_place++;
    }

    /* Seventeen digits are always enough. */
    uint64_t digits = (halves + 1) / 2;
    *power = last_place;
    for (uint64_t kept = halves / 2; kept >= UINT64_C(1000000000000000); kept /= 10) {
        uint64_t shorter = (kept + 5) / 10;
        if (nearest_double(shorter, ++last_place) != value)
            break;
        digits = shorter;
        *power = last_place;
    }
    for (; digits % 10 == 0; digits /= 10)
        ++*power;
    return digits;
}

char *decimal_print(char *text, double value)
{
    if (isnan(value))
        return bytes_copy(text, "nan", 3);
    if (signbit(value))
        *text++ = '-';
    value = fabs(value);
    if (isinf(value))
        return bytes_copy(text, "inf", 3);
    if (value < 1e15 && value == (double)(int64_t)value)
        return decimal_print_whole(text, (uint64_t)value);

    int power;
    char digits[DECIMAL_LONGEST];
    int count = (int)(decimal_print_whole(digits, significant_digits(value, &power)) - digits);
    int whole = count + power; /* digits before the point */
    if (whole <= 0 && whole > -4)
        return bytes_copy(bytes_copy(text, "0.000", 2 - whole), digits, count);

    int leading = whole > 0 && whole < count ? whole : 1;
    text = bytes_copy(text, digits, leading);
    if (count > leading)
        text = bytes_copy(bytes_copy(text, ".", 1), digits + leading, count - leading);
    if (leading == whole)
        return text;
    text = bytes_copy(text, whole > 0 ? "e+" : "e-", 2);
    return decimal_print_whole(text, abs(whole - 1));
}
