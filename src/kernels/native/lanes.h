/*
 * LANES scalars in registers: all that the native kernels know about the processor. Complex numbers
 * are held as a vector of real parts and one of imaginary parts, so products need no shuffles.
 * The build sets NATIVE_ISA and VECTOR_BITS, and the instruction set to match.
 */
#if VECTOR_BITS == 256
#include <immintrin.h>
#endif
#include <string.h>

#include "kernels/scalar.h"

#define LANES (VECTOR_BITS / SCALAR_BITS)
#if VECTOR_BITS == 512 || defined __aarch64__
#define REGISTERS 32
#else
#define REGISTERS 16
#endif

typedef real vector __attribute__((vector_size(VECTOR_BITS / 8)));

typedef PASTE(int, SCALAR_BITS, _t) lane_indices __attribute__((vector_size(VECTOR_BITS / 8)));

#define EACH_OF_4(f, i) f(i), f((i) + 1), f((i) + 2), f((i) + 3)
#if LANES == 2
#define EACH_LANE(f) f(0), f(1)
#elif LANES == 4
#define EACH_LANE(f) EACH_OF_4(f, 0)
#elif LANES == 8
#define EACH_LANE(f) EACH_OF_4(f, 0), EACH_OF_4(f, 4)
#else
#define EACH_LANE(f) EACH_OF_4(f, 0), EACH_OF_4(f, 4), EACH_OF_4(f, 8), EACH_OF_4(f, 12)
#endif

/* Lane i of the result is lane source(i) of x followed by y. */
#ifdef __clang__
#define SHUFFLE(x, y, source) __builtin_shufflevector(x, y, EACH_LANE(source))
#else
#define SHUFFLE(x, y, source) __builtin_shuffle(x, y, (lane_indices){EACH_LANE(source)})
#endif

#define SAME(i) (i)
#define EVENS(i) (2 * (i))
#define ODDS(i) (2 * (i) + 1)
#define ZIP_LOW(i) ((i) / 2 + (i) % 2 * LANES)
#define ZIP_HIGH(i) (ZIP_LOW(i) + LANES / 2)

/* The like within each 128 bits, which AVX2 does in one instruction instead of two. */
enum { NEAR = 128 / SCALAR_BITS };
#define NEAR_EVENS(i) ((i) / NEAR * NEAR + EVENS(i) % NEAR + EVENS(i) / NEAR % 2 * LANES)
#define NEAR_ODDS(i) (NEAR_EVENS(i) + 1)
#define NEAR_ZIP_LOW(i) ((i) / NEAR * NEAR + ZIP_LOW((i) % NEAR))
#define NEAR_ZIP_HIGH(i) (NEAR_ZIP_LOW(i) + NEAR / 2)

enum { PARTS = SCALAR_COMPLEX ? 2 : 1, RE = 0, IM = PARTS - 1 };

typedef struct {
    vector part[PARTS];
} lanes;

INLINE lanes load_lanes(const scalar *from, bool in_order)
{
    vector low;
    memcpy(&low, from, sizeof low);
#if SCALAR_COMPLEX
    vector high;
    memcpy(&high, from + LANES / 2, sizeof high);
    return in_order ? (lanes){{SHUFFLE(low, high, EVENS), SHUFFLE(low, high, ODDS)}}
                    : (lanes){{SHUFFLE(low, high, NEAR_EVENS), SHUFFLE(low, high, NEAR_ODDS)}};
#else
    (void)in_order;
    return (lanes){{low}};
#endif
}

INLINE void store_lanes(scalar *to, lanes x, bool in_order)
{
#if SCALAR_COMPLEX
    const vector re = x.part[RE], im = x.part[IM];
    vector low = in_order ? SHUFFLE(re, im, ZIP_LOW) : SHUFFLE(re, im, NEAR_ZIP_LOW);
    vector high = in_order ? SHUFFLE(re, im, ZIP_HIGH) : SHUFFLE(re, im, NEAR_ZIP_HIGH);
    memcpy(to, &low, sizeof low);
    memcpy(to + LANES / 2, &high, sizeof high);
#else
    (void)in_order;
    memcpy(to, &x.part[RE], sizeof(vector));
#endif
}

#define load(from) load_lanes(from, true)
#define store(to, x) store_lanes(to, x, true)

/* Work that treats all lanes alike may have them in the order that takes fewest shuffles. */
#define load_unordered(from) load_lanes(from, false)
#define store_unordered(to, x) store_lanes(to, x, false)

/* x y, without C's care for infinite parts. */
INLINE scalar times(scalar x, scalar y)
{
#if SCALAR_COMPLEX
    const real *a = (const real *)&x, *b = (const real *)&y;
    const real parts[] = {a[0] * b[0] - a[1] * b[1], a[0] * b[1] + a[1] * b[0]};
    memcpy(&x, parts, sizeof x);
    return x;
#else
    return x * y;
#endif
}

INLINE scalar get_lane(const lanes *x, int lane)
{
    real parts[PARTS];
    for (int p = 0; p < PARTS; p++)
        parts[p] = ((const real *)x)[p * LANES + lane];
    scalar value;
    memcpy(&value, parts, sizeof value);
    return value;
}

INLINE void set_lane(lanes *x, int lane, scalar value)
{
    real parts[PARTS];
    memcpy(parts, &value, sizeof value);
    for (int p = 0; p < PARTS; p++)
        ((real *)x)[p * LANES + lane] = parts[p];
}

/* The first `count` lanes, and zeros. Memory beyond them is not touched. */
INLINE lanes load_some(const scalar *from, int count)
{
    if (count >= LANES)
        return load(from);
#if VECTOR_BITS == 256
    /* Lanes that are set one by one go through the stack, where reading them as a vector stalls. */
    vector whole[PARTS];
    UNROLLED_FOR (int p = 0; p < PARTS; p++) {
        const lane_indices mask = (lane_indices){EACH_LANE(SAME)} < count * PARTS - p * LANES;
        const float *start = (const float *)(from + at(0, p, LANES / 2));
        whole[p] = (vector)_mm256_maskload_ps(start, (__m256i)mask);
    }
    return load((const scalar *)whole);
#else
    lanes x = {0};
    UNROLLED_FOR (int lane = 0; lane < LANES - 1; lane++)
        if (lane < count)
            set_lane(&x, lane, from[lane]);
    return x;
#endif
}

INLINE void store_some(scalar *to, lanes x, int count)
{
    if (count >= LANES) {
        store(to, x);
        return;
    }
    UNROLLED_FOR (int lane = 0; lane < LANES - 1; lane++)
        if (lane < count)
            to[lane] = get_lane(&x, lane);
}

/* The lanes of `above` before lane `first`, then those of `below`; `real_first` keeps its real
 * part. */
INLINE lanes splice(lanes above, lanes below, int first, bool real_first)
{
    const lane_indices lane = {EACH_LANE(SAME)}, is_below = lane >= first;
    UNROLLED_FOR (int p = 0; p < PARTS; p++) {
        const lane_indices taken = p != RE && real_first ? lane > first : is_below;
        above.part[p] = (vector)(((lane_indices)above.part[p] & ~is_below) |
                                 ((lane_indices)below.part[p] & taken));
    }
    return above;
}

INLINE lanes conjugate_lanes(lanes x)
{
    if (SCALAR_COMPLEX)
        x.part[IM] = -x.part[IM];
    return x;
}

INLINE lanes scale(lanes x, real factor)
{
    UNROLLED_FOR (int p = 0; p < PARTS; p++)
        x.part[p] *= factor;
    return x;
}

/* sum + x factor */
INLINE lanes add_scaled(lanes sum, lanes x, real factor)
{
    UNROLLED_FOR (int p = 0; p < PARTS; p++)
        sum.part[p] += x.part[p] * factor;
    return sum;
}

/* sum + x y, for one scalar y in memory */
INLINE lanes add_product(lanes sum, lanes x, const scalar *y)
{
    const real *y_parts = (const real *)y;
    sum = add_scaled(sum, x, y_parts[RE]);
    if (SCALAR_COMPLEX) {
        sum.part[RE] -= x.part[IM] * y_parts[IM];
        sum.part[IM] += x.part[RE] * y_parts[IM];
    }
    return sum;
}

/* One step of a transposition: exchanges the off-diagonal blocks of SPAN x SPAN lanes. */
#define SWAP_LOW(i) ((i)&SPAN ? LANES + (i)-SPAN : (i))
#define SWAP_HIGH(i) ((i)&SPAN ? LANES + (i) : (i) + SPAN)
#define SWAP_BLOCKS(square, p, span)                                                               \
    UNROLLED_FOR (int row = 0; row < LANES; row++) {                                               \
        enum { SPAN = (span) % LANES };                                                            \
        if (SPAN != 0 && !(row & SPAN)) {                                                          \
            vector low = (square)[row].part[p], high = (square)[row + SPAN].part[p];               \
            (square)[row].part[p] = SHUFFLE(low, high, SWAP_LOW);                                  \
            (square)[row + SPAN].part[p] = SHUFFLE(low, high, SWAP_HIGH);                          \
        }                                                                                          \
    }

INLINE void transpose(lanes square[LANES])
{
    UNROLLED_FOR (int p = 0; p < PARTS; p++) {
        SWAP_BLOCKS(square, p, 1)
        SWAP_BLOCKS(square, p, 2)
        SWAP_BLOCKS(square, p, 4)
        SWAP_BLOCKS(square, p, 8)
    }
}
