#include "statistics/known.h"

#include <string.h>

#include "base/memory.h"

bool sv_reserve_known(struct known *known, serinv_type type, int64_t more)
{
    struct known wider = {NULL, 2 + is_complex(type), (int)larger(known->bits, 4), known->count};
    while ((INT64_C(1) << wider.bits) * 5 / 8 < known->count + more)
        wider.bits++;
    if (wider.bits == known->bits)
        return true;
    const size_t bucket_bytes = wider.bucket_words * sizeof(union word);
    if (!(wider.words = sv_allocate_pages(bucket_bytes << wider.bits)))
        return false;
    memset(wider.words, 0, bucket_bytes << wider.bits);
    for (int64_t index = 0; index < bucket_count(known); index++) {
        const union word *bucket = bucket_at(known, index);
        if (bucket->key)
            memcpy(find_bucket(&wider, bucket->key), bucket, bucket_bytes);
    }
    sv_free(known->words);
    *known = wider;
    return true;
}

void sv_set_known(struct known *known, int64_t i, int64_t j, double complex value)
{
    union word *bucket = find_bucket(known, key_of(i, j));
    known->count += bucket->key == 0;
    bucket->key = key_of(i, j);
    bucket[1].real = creal(value);
    if (known->bucket_words > 2)
        bucket[2].real = i < j ? -cimag(value) : cimag(value);
}

void sv_clear_known(struct known *known)
{
    sv_free(known->words);
    *known = (struct known){0};
}
