/* The scalar type of a kernel template. Define SCALAR_BITS (32 or 64) and SCALAR_COMPLEX first. */
#ifndef SERINV_KERNELS_SCALAR_H
#define SERINV_KERNELS_SCALAR_H

#include <complex.h>
#include <stddef.h>

#include "kernels/kernels.h"

#define PASTE_EXPANDED(a, b, c) a##b##c
#define PASTE(a, b, c) PASTE_EXPANDED(a, b, c)

#define INLINE static inline __attribute__((always_inline))
#define UNROLLED_FOR _Pragma("GCC unroll 16") for
#define PARTLY_UNROLLED_FOR _Pragma("GCC unroll 4") for

#if SCALAR_BITS == 32
typedef float real;
#else
typedef double real;
#endif

#if SCALAR_COMPLEX && SCALAR_BITS == 32
typedef float complex scalar;
#define SCALAR_LETTER c
#elif SCALAR_COMPLEX
typedef double complex scalar;
#define SCALAR_LETTER z
#elif SCALAR_BITS == 32
typedef float scalar;
#define SCALAR_LETTER s
#else
typedef double scalar;
#define SCALAR_LETTER d
#endif

static inline scalar conjugate(scalar x)
{
#if SCALAR_COMPLEX && SCALAR_BITS == 32
    return conjf(x);
#elif SCALAR_COMPLEX
    return conj(x);
#else
    return x;
#endif
}

/* The offset of entry (i, j) in a column-major tile. */
static inline ptrdiff_t at(ptrdiff_t i, ptrdiff_t j, ptrdiff_t ld)
{
    return i + j * ld;
}

/* For a template that has a function of each operation's name. */
#define TILE_KERNELS                                                                               \
    [KERNEL_POTRF] = potrf, [KERNEL_TRSM] = trsm, [KERNEL_HERK] = herk, [KERNEL_GEMM] = gemm,      \
    [KERNEL_TRTRI] = trtri, [KERNEL_TRMM] = trmm, [KERNEL_HEMM] = hemm, [KERNEL_LAUUM] = lauum,    \
    [KERNEL_HER2K] = her2k, [KERNEL_ADD] = add, [KERNEL_ZERO] = zero, [KERNEL_GETRI] = getri,      \
    [KERNEL_MIRROR] = mirror

static inline void report_pivots(const struct kernel_call *call, int bad_pivot)
{
    const scalar *factor = call->c;
    scalar *pivots = call->pivots;
    for (int j = 0; pivots && j < call->n; j++)
        pivots[j] = factor[at(j, j, call->ldc)];
    *call->bad_pivot = bad_pivot;
}

#endif
