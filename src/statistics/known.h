/* A hash table of entries of the inverse. One that is not there reads as NaN. */
#ifndef SERINV_STATISTICS_KNOWN_H
#define SERINV_STATISTICS_KNOWN_H

#include "base/integers.h"
#include "base/scalars.h"

/* A bucket is a key, which is 0 while it is free, and then the reals of X(i, j) with i >= j. */
union word {
    uint64_t key;
    double real;
};

struct known {
    union word *words;
    int bucket_words, bits; /* there are 2^bits buckets */
    int64_t count;
};

static inline uint64_t key_of(int64_t i, int64_t j)
{
    return (uint64_t)(smaller(i, j) + 1) << 32 | (uint64_t)larger(i, j);
}

static inline int64_t key_row(uint64_t key)
{
    return (int64_t)(key & UINT32_MAX);
}

static inline int64_t key_col(uint64_t key)
{
    return (int64_t)(key >> 32) - 1;
}

static inline int64_t bucket_count(const struct known *known)
{
    return known->words ? INT64_C(1) << known->bits : 0;
}

static inline union word *bucket_at(const struct known *known, int64_t index)
{
    return known->words + index * known->bucket_words;
}

/* Where the search for a key starts. */
static inline int64_t first_bucket(const struct known *known, uint64_t key)
{
    return (int64_t)((key ^ key >> 29) * UINT64_C(0x9e3779b97f4a7c15) >> (64 - known->bits));
}

/* The key's bucket, or the free one that it would take. */
static inline union word *find_bucket(const struct known *known, uint64_t key)
{
    const int64_t last = (INT64_C(1) << known->bits) - 1;
    for (int64_t index = first_bucket(known, key);; index = (index + 1) & last) {
        union word *bucket = bucket_at(known, index);
        if (bucket->key == key || bucket->key == 0)
            return bucket;
    }
}

/* X(i, j) */
static inline double complex known_entry(const struct known *known, int64_t i, int64_t j)
{
    const union word *bucket = find_bucket(known, key_of(i, j));
    if (bucket->key == 0)
        return NAN;
    return known->bucket_words == 2
               ? bucket[1].real
               : bucket[1].real + (i < j ? -bucket[2].real : bucket[2].real) * I;
}

/* Makes room for so many more entries. The table must have had this before any other use. */
bool sv_reserve_known(struct known *known, serinv_type type, int64_t more);

/* Sets X(i, j), for which there must be room. */
void sv_set_known(struct known *known, int64_t i, int64_t j, double complex value);

void sv_clear_known(struct known *known);

#endif
