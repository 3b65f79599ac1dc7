/* The tile operations on CBLAS and LAPACKE: portable, and the tests' reference. */
#include <cblas.h>
#include <lapacke.h>
#include <string.h>

#include "kernels/scalar.h"
#include "kernels/sets.h"

/* BLAS has nothing for scattered rows. The compiler has vectors of this width on any processor. */
#define VECTOR_BITS 128
#include "kernels/native/lanes.h"

#include "kernels/row_scan.h"
#include "kernels/substitution.h"

#define CBLAS(name) PASTE(cblas_, SCALAR_LETTER, name)
#define LAPACKE(name) PASTE(LAPACKE_, SCALAR_LETTER, name##_work)
#define CBLAS_GEMM CBLAS(gemm)
#define CBLAS_GEMV CBLAS(gemv)
#define CBLAS_TRMM CBLAS(trmm)
#define CBLAS_TRSM CBLAS(trsm)
#define CBLAS_TRSV CBLAS(trsv)
#if SCALAR_COMPLEX
#define CBLAS_HERK CBLAS(herk)
#define CBLAS_HER2K CBLAS(her2k)
#define CBLAS_HEMM CBLAS(hemm)
#define FACTOR(x) (&(scalar){(x)})
#define ADJOINT CblasConjTrans
#else
#define CBLAS_HERK CBLAS(syrk)
#define CBLAS_HER2K CBLAS(syr2k)
#define CBLAS_HEMM CBLAS(symm)
#define FACTOR(x) ((scalar)(x))
#define ADJOINT CblasTrans
#endif

static enum CBLAS_TRANSPOSE transposition(bool adjoint)
{
    return adjoint ? ADJOINT : CblasNoTrans;
}

static bool potrf(const struct kernel_call *call, void *scratch)
{
    (void)scratch;
    int info = LAPACKE(potrf)(LAPACK_COL_MAJOR, 'L', call->n, call->c, call->ldc);
    report_pivots(call, info);
    return info >= 0;
}

static bool trsm(const struct kernel_call *call, void *scratch)
{
    (void)scratch;
    if (call->left && call->n == 1)
        CBLAS_TRSV(CblasColMajor, CblasLower, transposition(call->adjoint_a), CblasNonUnit, call->m,
                   call->a, call->lda, call->c, 1);
    else
        CBLAS_TRSM(CblasColMajor, call->left ? CblasLeft : CblasRight, CblasLower,
                   transposition(call->adjoint_a), CblasNonUnit, call->m, call->n, FACTOR(1),
                   call->a, call->lda, call->c, call->ldc);
    return true;
}

static bool herk(const struct kernel_call *call, void *scratch)
{
    (void)scratch;
    CBLAS_HERK(CblasColMajor, CblasLower, CblasNoTrans, call->n, call->k, (real)call->alpha,
               call->a, call->lda, (real)call->beta, call->c, call->ldc);
    return true;
}

static bool zero(const struct kernel_call *call, void *scratch)
{
    (void)scratch;
    for (int j = 0; j < call->n; j++)
        memset((scalar *)call->c + at(0, j, call->ldc), 0, call->m * sizeof(scalar));
    return true;
}

static bool gemm(const struct kernel_call *call, void *scratch)
{
    if (call->n == 1 && !call->adjoint_b) {
        /* GEMM would repack A for one column. Some GEMVs scale C by a zero beta, keeping NaNs. */
        if (call->beta == 0)
            zero(call, scratch);
        CBLAS_GEMV(CblasColMajor, transposition(call->adjoint_a),
                   call->adjoint_a ? call->k : call->m, call->adjoint_a ? call->m : call->k,
                   FACTOR(call->alpha), call->a, call->lda, call->b, 1, FACTOR(call->beta), call->c,
                   1);
        return true;
    }
    CBLAS_GEMM(CblasColMajor, transposition(call->adjoint_a), transposition(call->adjoint_b),
               call->m, call->n, call->k, FACTOR(call->alpha), call->a, call->lda, call->b,
               call->ldb, FACTOR(call->beta), call->c, call->ldc);
    return true;
}

static bool trtri(const struct kernel_call *call, void *scratch)
{
    (void)scratch;
    return LAPACKE(trtri)(LAPACK_COL_MAJOR, 'L', 'N', call->n, call->c, call->ldc) >= 0;
}

static bool add(const struct kernel_call *call, void *scratch)
{
    (void)scratch;
    for (int j = 0; j < call->n; j++) {
        const scalar *a = (const scalar *)call->a + at(0, j, call->lda);
        scalar *c = (scalar *)call->c + at(0, j, call->ldc);
        if (call->beta == 0)
            memcpy(c, a, call->m * sizeof(scalar));
        else
            CBLAS(axpy)(call->m, FACTOR(1), a, 1, c, 1);
    }
    return true;
}

static bool trmm(const struct kernel_call *call, void *scratch)
{
    struct kernel_call copy = *call;
    copy.beta = 0;
    add(&copy, scratch);
    CBLAS_TRMM(CblasColMajor, CblasRight, CblasLower, CblasNoTrans, CblasNonUnit, call->m, call->n,
               FACTOR(1), call->b, call->ldb, call->c, call->ldc);
    return true;
}

static bool hemm(const struct kernel_call *call, void *scratch)
{
    (void)scratch;
    CBLAS_HEMM(CblasColMajor, CblasLeft, CblasLower, call->m, call->n, FACTOR(call->alpha), call->a,
               call->lda, call->b, call->ldb, FACTOR(call->beta), call->c, call->ldc);
    return true;
}

static bool lauum(const struct kernel_call *call, void *scratch)
{
    (void)scratch;
    scalar *c = call->c;
    int info = LAPACKE(lauum)(LAPACK_COL_MAJOR, 'L', call->n, c, call->ldc);
    for (int j = 0; j < call->n; j++)
        c[at(j, j, call->ldc)] = (real)c[at(j, j, call->ldc)];
    return info == 0;
}

static bool her2k(const struct kernel_call *call, void *scratch)
{
    (void)scratch;
    CBLAS_HER2K(CblasColMajor, CblasLower, ADJOINT, call->n, call->k, FACTOR(call->alpha / 2),
                call->a, call->lda, call->b, call->ldb, (real)call->beta, call->c, call->ldc);
    return true;
}

static bool getri(const struct kernel_call *call, void *scratch)
{
    const int n = call->n;
    int info = LAPACKE(getrf)(LAPACK_COL_MAJOR, n, n, call->c, call->ldc, call->swaps);
    report_pivots(call, info);
    if (info == 0)
        info = LAPACKE(getri)(LAPACK_COL_MAJOR, n, call->c, call->ldc, call->swaps, scratch,
                              KERNEL_SCRATCH_BYTES / sizeof(scalar));
    return info >= 0;
}

/* A band of columns at a time, so that each cache line of their mirror image is fetched once. */
static bool mirror(const struct kernel_call *call, void *scratch)
{
    (void)scratch;
    enum { BAND = 8 };
    const int n = call->n;
    const ptrdiff_t ld = call->ldc;
    const real sign = (real)call->alpha;
    scalar *c = call->c;
    for (int first = 0; first < n; first += BAND)
        for (int i = first; i < n; i++) {
            const int end = i < first + BAND ? i + 1 : first + BAND;
            for (int j = first; j < end; j++) {
                const scalar mean = (c[at(i, j, ld)] + sign * conjugate(c[at(j, i, ld)])) / 2;
                c[at(j, i, ld)] = sign * conjugate(mean);
                c[at(i, j, ld)] = mean;
            }
        }
    return true;
}

const struct kernel_set PASTE(sv_blas_, SCALAR_LETTER, ) = {
    .name = "blas",
    .scan = scan_tile,
    .run = {TILE_KERNELS, [KERNEL_FORWARD] = forward_panel, [KERNEL_BACKWARD] = backward_panel}};
