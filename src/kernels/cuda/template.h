/* The tile operations on cuBLAS and cuSOLVER. */
#include "kernels/cuda/context.h"
#include "kernels/cuda/names.h"

#define LOWER CUBLAS_FILL_MODE_LOWER

/* cuBLAS reads a factor from the host before it returns, so a temporary will do. */
#define REAL_FACTOR(value) (&(const real){(real)(value)})
#if SCALAR_COMPLEX
#define FACTOR(value) (&(const cuda_scalar){(real)(value), 0})
#else
#define FACTOR(value) REAL_FACTOR(value)
#endif

static cublasHandle_t blas(const struct cuda_context *context)
{
    return context->blas;
}

static cublasOperation_t transposition(bool adjoint)
{
    return adjoint ? CUBLAS_ADJOINT : CUBLAS_OP_N;
}

/* With this pitch, a two-dimensional copy or fill walks down the diagonal of C. */
static size_t diagonal_pitch(const struct kernel_call *call)
{
    return ((size_t)call->ldc + 1) * sizeof(scalar);
}

static bool download_pivots(const struct kernel_call *call, const struct cuda_context *cuda)
{
    return cudaMemcpyAsync(call->bad_pivot, cuda->info, sizeof *cuda->info, cudaMemcpyDeviceToHost,
                           cuda->stream) == cudaSuccess &&
           cudaMemcpy2DAsync(call->pivots, sizeof(scalar), call->c, diagonal_pitch(call),
                             sizeof(scalar), call->n, cudaMemcpyDeviceToHost,
                             cuda->stream) == cudaSuccess;
}

static bool potrf(const struct kernel_call *call, void *context)
{
    struct cuda_context *cuda = context;
    int scalars;
    cusolverStatus_t status =
        CUSOLVER(potrf_bufferSize)(cuda->solver, LOWER, call->n, call->c, call->ldc, &scalars);
    if (status != CUSOLVER_STATUS_SUCCESS || !sv_cuda_reserve(cuda, scalars * sizeof(scalar), 0))
        return false;
    status = CUSOLVER(potrf)(cuda->solver, LOWER, call->n, call->c, call->ldc, cuda->device.memory,
                             scalars, cuda->info);
    return status == CUSOLVER_STATUS_SUCCESS && download_pivots(call, cuda);
}

static bool trsm(const struct kernel_call *call, void *context)
{
    cublasSideMode_t side = call->left ? CUBLAS_SIDE_LEFT : CUBLAS_SIDE_RIGHT;
    return CUBLAS(trsm)(blas(context), side, LOWER, transposition(call->adjoint_a),
                        CUBLAS_DIAG_NON_UNIT, call->m, call->n, FACTOR(1), call->a, call->lda,
                        call->c, call->ldc) == CUBLAS_STATUS_SUCCESS;
}

static bool herk(const struct kernel_call *call, void *context)
{
    return CUBLAS_HERK(blas(context), LOWER, CUBLAS_OP_N, call->n, call->k,
                       REAL_FACTOR(call->alpha), call->a, call->lda, REAL_FACTOR(call->beta),
                       call->c, call->ldc) == CUBLAS_STATUS_SUCCESS;
}

/* op(X) is rows x cols. */
struct operand {
    const void *data;
    int ld, rows, cols;
    bool adjoint, is_conjugated;
    cublasOperation_t op;
};

static size_t bytes_to_resolve(const struct operand *x)
{
    return SCALAR_COMPLEX && x->is_conjugated && !x->adjoint ? sizeof(scalar) * x->rows * x->cols
                                                             : 0;
}

/* cuBLAS cannot conjugate without transposing, so such an operand's adjoint is copied out. */
static bool resolve(struct operand *x, const struct cuda_context *cuda, void *room)
{
    x->op = x->is_conjugated && x->adjoint ? CUBLAS_OP_T : transposition(x->adjoint);
    if (bytes_to_resolve(x) == 0)
        return true;
    const struct operand given = *x;
    *x = (struct operand){room, given.cols, .op = CUBLAS_OP_T};
    return CUBLAS(geam)(cuda->blas, CUBLAS_ADJOINT, CUBLAS_OP_N, given.cols, given.rows, FACTOR(1),
                        given.data, given.ld, FACTOR(0), room, given.cols, room,
                        given.cols) == CUBLAS_STATUS_SUCCESS;
}

/* The copies share the workspace. */
static bool resolve_all(struct operand *x, int count, struct cuda_context *cuda)
{
    size_t bytes = 0, offsets[2];
    for (int i = 0; i < count; bytes += bytes_to_resolve(&x[i++]))
        offsets[i] = bytes;
    bool is_ok = bytes == 0 || sv_cuda_reserve(cuda, bytes, 0);
    for (int i = 0; is_ok && i < count; i++)
        is_ok = resolve(&x[i], cuda, bytes ? (char *)cuda->device.memory + offsets[i] : NULL);
    return is_ok;
}

static bool gemm(const struct kernel_call *call, void *context)
{
    struct cuda_context *cuda = context;
    struct operand x[] = {
        {call->a, call->lda, call->m, call->k, call->adjoint_a, .is_conjugated = call->conjugate_a},
        {call->b, call->ldb, call->k, call->n, call->adjoint_b,
         .is_conjugated = call->conjugate_b}};
    return resolve_all(x, 2, cuda) &&
           CUBLAS(gemm)(cuda->blas, x[0].op, x[1].op, call->m, call->n, call->k,
                        FACTOR(call->alpha), x[0].data, x[0].ld, x[1].data, x[1].ld,
                        FACTOR(call->beta), call->c, call->ldc) == CUBLAS_STATUS_SUCCESS;
}

/* INFO could only report a zero on the diagonal, which POTRF has reported already. */
static bool trtri(const struct kernel_call *call, void *context)
{
    struct cuda_context *cuda = context;
    size_t device_bytes, host_bytes;
    cusolverStatus_t status =
        cusolverDnXtrtri_bufferSize(cuda->solver, LOWER, CUBLAS_DIAG_NON_UNIT, call->n, CUDA_TYPE,
                                    call->c, call->ldc, &device_bytes, &host_bytes);
    if (status != CUSOLVER_STATUS_SUCCESS)
        return false;
#if CUDART_VERSION < 13000
    /* Some releases answer in scalars rather than bytes. */
    device_bytes *= sizeof(scalar);
#endif
    return sv_cuda_reserve(cuda, device_bytes, host_bytes) &&
           cusolverDnXtrtri(cuda->solver, LOWER, CUBLAS_DIAG_NON_UNIT, call->n, CUDA_TYPE, call->c,
                            call->ldc, cuda->device.memory, device_bytes, cuda->host.memory,
                            host_bytes, cuda->info) == CUSOLVER_STATUS_SUCCESS;
}

/* Unlike BLAS's, this TRMM works out of place. The triangle comes first, whichever its side. */
static bool trmm(const struct kernel_call *call, void *context)
{
    return CUBLAS(trmm)(blas(context), CUBLAS_SIDE_RIGHT, LOWER, CUBLAS_OP_N, CUBLAS_DIAG_NON_UNIT,
                        call->m, call->n, FACTOR(1), call->b, call->ldb, call->a, call->lda,
                        call->c, call->ldc) == CUBLAS_STATUS_SUCCESS;
}

static bool hemm(const struct kernel_call *call, void *context)
{
    return CUBLAS_HEMM(blas(context), CUBLAS_SIDE_LEFT, LOWER, call->m, call->n,
                       FACTOR(call->alpha), call->a, call->lda, call->b, call->ldb,
                       FACTOR(call->beta), call->c, call->ldc) == CUBLAS_STATUS_SUCCESS;
}

/* Fused multiply-adds can leave a rounding error in the imaginary part of conj(x) x. */
static bool make_diagonal_real(const struct kernel_call *call, const struct cuda_context *cuda)
{
    return !SCALAR_COMPLEX || cudaMemset2DAsync((real *)call->c + 1, diagonal_pitch(call), 0,
                                                sizeof(real), call->n, cuda->stream) == cudaSuccess;
}

static bool lauum(const struct kernel_call *call, void *context)
{
    struct cuda_context *cuda = context;
    int scalars;
    cusolverStatus_t status =
        CUSOLVER(lauum_bufferSize)(cuda->solver, LOWER, call->n, call->c, call->ldc, &scalars);
    if (status != CUSOLVER_STATUS_SUCCESS || !sv_cuda_reserve(cuda, scalars * sizeof(scalar), 0))
        return false;
    status = CUSOLVER(lauum)(cuda->solver, LOWER, call->n, call->c, call->ldc, cuda->device.memory,
                             scalars, cuda->info);
    return status == CUSOLVER_STATUS_SUCCESS && make_diagonal_real(call, cuda);
}

static bool her2k(const struct kernel_call *call, void *context)
{
    return CUBLAS_HER2K(blas(context), LOWER, CUBLAS_ADJOINT, call->n, call->k,
                        FACTOR(call->alpha / 2), call->a, call->lda, call->b, call->ldb,
                        REAL_FACTOR(call->beta), call->c, call->ldc) == CUBLAS_STATUS_SUCCESS;
}

static bool add(const struct kernel_call *call, void *context)
{
    struct cuda_context *cuda = context;
    struct operand a = {call->a, call->lda,       call->m,
                        call->n, call->adjoint_a, .is_conjugated = call->conjugate_a};
    return resolve_all(&a, 1, cuda) &&
           CUBLAS(geam)(cuda->blas, a.op, CUBLAS_OP_N, call->m, call->n, FACTOR(call->alpha),
                        a.data, a.ld, FACTOR(call->beta), call->c, call->ldc, call->c,
                        call->ldc) == CUBLAS_STATUS_SUCCESS;
}

static bool zero(const struct kernel_call *call, void *context)
{
    const struct cuda_context *cuda = context;
    return cudaMemset2DAsync(call->c, call->ldc * sizeof(scalar), 0, call->m * sizeof(scalar),
                             call->n, cuda->stream) == cudaSuccess;
}

static bool copy_from_workspace(const struct kernel_call *call, const struct cuda_context *cuda,
                                real factor)
{
    return CUBLAS(geam)(cuda->blas, CUBLAS_OP_N, CUBLAS_OP_N, call->n, call->n, FACTOR(factor),
                        cuda->device.memory, call->n, FACTOR(0), call->c, call->ldc, call->c,
                        call->ldc) == CUBLAS_STATUS_SUCCESS;
}

/* A fill writes one value to bytes, so the ones go down the diagonal a byte at a time. */
static bool set_identity(int n, char *matrix, cudaStream_t stream)
{
    const real one = 1;
    const unsigned char *bytes = (const unsigned char *)&one;
    const size_t column = n * sizeof(scalar);
    bool queued = cudaMemset2DAsync(matrix, column, 0, column, n, stream) == cudaSuccess;
    for (size_t i = 0; queued && i < sizeof one; i++)
        if (bytes[i])
            queued = cudaMemset2DAsync(matrix + i, column + sizeof(scalar), bytes[i], 1, n,
                                       stream) == cudaSuccess;
    return queued;
}

/* cuSOLVER has no GETRI, so this solves C X = I. X takes over GETRF's workspace. */
static bool getri(const struct kernel_call *call, void *context)
{
    enum { ALIGNMENT = 256 }; /* cudaMalloc's */
    struct cuda_context *cuda = context;
    const int n = call->n;
    int scalars;
    if (CUSOLVER(getrf_bufferSize)(cuda->solver, n, n, call->c, call->ldc, &scalars) !=
        CUSOLVER_STATUS_SUCCESS)
        return false;
    const size_t entries = (size_t)n * n, swap_bytes = n * sizeof(int),
                 work_bytes =
                     ((size_t)scalars > entries ? (size_t)scalars : entries) * sizeof(scalar),
                 swap_offset = (work_bytes + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
    if (!sv_cuda_reserve(cuda, swap_offset + swap_bytes, 0))
        return false;
    void *work = cuda->device.memory;
    int *swaps = (int *)((char *)work + swap_offset);
    return CUSOLVER(getrf)(cuda->solver, n, n, call->c, call->ldc, work, swaps, cuda->info) ==
               CUSOLVER_STATUS_SUCCESS &&
           download_pivots(call, cuda) &&
           cudaMemcpyAsync(call->swaps, swaps, swap_bytes, cudaMemcpyDeviceToHost, cuda->stream) ==
               cudaSuccess &&
           set_identity(n, work, cuda->stream) &&
           CUSOLVER(getrs)(cuda->solver, CUBLAS_OP_N, n, n, call->c, call->ldc, swaps, work, n,
                           cuda->info) == CUSOLVER_STATUS_SUCCESS &&
           copy_from_workspace(call, cuda, 1);
}

static cublasOperation_t mirroring(const struct kernel_call *call)
{
    return SCALAR_COMPLEX && !call->conjugate_a ? CUBLAS_OP_C : CUBLAS_OP_T;
}

/* Only a product with the identity cuts out a triangle W. W + alpha op(W) doubles the diagonal. */
static bool mirror_triangle(const struct kernel_call *call, struct cuda_context *cuda)
{
    const int n = call->n, pitch = call->ldc + 1;
    if (!sv_cuda_reserve(cuda, sizeof(scalar) * n * n, 0))
        return false;
    void *w = cuda->device.memory;
    return set_identity(n, w, cuda->stream) &&
           CUBLAS(trmm)(cuda->blas, CUBLAS_SIDE_LEFT, LOWER, CUBLAS_OP_N, CUBLAS_DIAG_NON_UNIT, n,
                        n, FACTOR(1), call->c, call->ldc, w, n, w, n) == CUBLAS_STATUS_SUCCESS &&
           CUBLAS(geam)(cuda->blas, CUBLAS_OP_N, mirroring(call), n, n, FACTOR(1), w, n,
                        FACTOR(call->alpha), w, n, call->c, call->ldc) == CUBLAS_STATUS_SUCCESS &&
           CUBLAS(geam)(cuda->blas, CUBLAS_OP_N, CUBLAS_OP_N, 1, n, FACTOR(0.5), call->c, pitch,
                        FACTOR(0), call->c, pitch, call->c, pitch) == CUBLAS_STATUS_SUCCESS;
}

/* GEAM cannot transpose in place. Halving after the sum rounds an entry and its image alike. */
static bool mirror(const struct kernel_call *call, void *context)
{
    struct cuda_context *cuda = context;
    const int n = call->n;
    if (call->is_lower)
        return mirror_triangle(call, cuda);
    return sv_cuda_reserve(cuda, sizeof(scalar) * n * n, 0) &&
           CUBLAS(geam)(cuda->blas, CUBLAS_OP_N, mirroring(call), n, n, FACTOR(1), call->c,
                        call->ldc, FACTOR(call->alpha), call->c, call->ldc, cuda->device.memory,
                        n) == CUBLAS_STATUS_SUCCESS &&
           copy_from_workspace(call, cuda, (real)0.5);
}

const struct kernel_set PASTE(sv_cuda_, SCALAR_LETTER, ) = {.name = "cuda", .run = {TILE_KERNELS}};
