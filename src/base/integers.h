#ifndef SERINV_BASE_INTEGERS_H
#define SERINV_BASE_INTEGERS_H

#include <stdint.h>

#define COUNT_OF(array) ((int)(sizeof(array) / sizeof((array)[0])))

static inline int64_t smaller(int64_t x, int64_t y)
{
    return x < y ? x : y;
}

static inline int64_t larger(int64_t x, int64_t y)
{
    return x > y ? x : y;
}

/* ceil(x / y), for x >= 0 and y > 0 */
static inline int64_t divide_up(int64_t x, int64_t y)
{
    return x / y + (x % y != 0);
}

static inline int64_t round_up(int64_t x, int64_t unit)
{
    return divide_up(x, unit) * unit;
}

/* One step of a checksum, by which ranks notice that they were given different things. */
static inline uint32_t checksum_with(uint32_t checksum, int64_t value)
{
    return checksum * 16777619U + (uint32_t)value;
}

/* Moves `low` to the last of `count` indices from it at which `test`, of the index `mid`, holds. */
#define BISECT(low, count, test)                                                                   \
    for (int64_t left = (count), mid; mid = (low) + left / 2, left > 1; left -= left / 2)          \
    (low) = (test) ? (__typeof__(low))mid : (low)

/* The index of the last of `count` rising values that is at most x, or 0. */
static inline int64_t last_not_above(const int64_t *values, int64_t count, int64_t x)
{
    int64_t low = 0;
    BISECT(low, count, values[mid] <= x);
    return low;
}

#endif
