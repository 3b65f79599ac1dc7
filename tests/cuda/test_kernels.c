/* Every CUDA kernel against BLAS, on a GPU or on the double. */
#include <string.h>

#include "../general_check.h"
#include "../kernel_check.h"
#include "../random.h"
#include "../unit.h"
#include "kernels/cuda/cuda_kernels.h"

enum { LARGEST = 300 };

struct gpu {
    cudaStream_t stream;
    struct cuda_context *context;
    struct {
        int bad_pivot, swaps[LARGEST];
        double complex pivots[LARGEST];
    } * pinned;
};

#define assert_cuda(call) assert_int_equal(call, cudaSuccess)

static int open_gpu(void **state)
{
    static struct gpu gpu;
    assert_cuda(cudaStreamCreateWithFlags(&gpu.stream, cudaStreamNonBlocking));
    assert_cuda(cudaHostAlloc((void **)&gpu.pinned, sizeof *gpu.pinned, cudaHostAllocDefault));
    gpu.context = sv_cuda_context_create(gpu.stream);
    *state = &gpu;
    return gpu.context ? 0 : -1;
}

static int close_gpu(void **state)
{
    struct gpu *gpu = *state;
    sv_cuda_context_destroy(gpu->context);
    assert_cuda(cudaFreeHost(gpu->pinned));
    assert_cuda(cudaStreamDestroy(gpu->stream));
    return 0;
}

static void *upload(const struct gpu *gpu, const void *host, size_t bytes)
{
    void *device = NULL;
    if (bytes) {
        assert_cuda(cudaMalloc(&device, bytes));
        assert_cuda(cudaMemcpyAsync(device, host, bytes, cudaMemcpyHostToDevice, gpu->stream));
    }
    return device;
}

static void download(const struct gpu *gpu, void *host, const void *device, size_t bytes)
{
    assert_cuda(cudaMemcpyAsync(host, device, bytes, cudaMemcpyDeviceToHost, gpu->stream));
    assert_cuda(cudaStreamSynchronize(gpu->stream));
}

static bool run_on_gpu(const struct kernel_trial *trial, void *user)
{
    struct gpu *gpu = user;
    struct kernel_call call = trial->call;
    call.a = upload(gpu, call.a, trial->a_bytes);
    call.b = upload(gpu, call.b, trial->b_bytes);
    call.c = upload(gpu, call.c, trial->c_bytes);
    call.bad_pivot = &gpu->pinned->bad_pivot;
    call.pivots = gpu->pinned->pivots;
    call.swaps = gpu->pinned->swaps;
    *call.bad_pivot = -1;

    bool accepted = sv_cuda_kernels(trial->type)->run[call.op](&call, gpu->context);
    /* Only the double is sure to be still busy, unless the kernel has waited for it. */
    if (getenv("CUDA_DOUBLE_DEVICES"))
        assert_int_equal(cudaStreamQuery(gpu->stream), cudaErrorNotReady);

    download(gpu, trial->call.c, call.c, trial->c_bytes);
    if (call.op == KERNEL_POTRF || call.op == KERNEL_GETRI) {
        *trial->call.bad_pivot = *call.bad_pivot;
        memcpy(trial->call.pivots, call.pivots, call.n * type_bytes(trial->type));
    }
    if (call.op == KERNEL_GETRI)
        memcpy(trial->call.swaps, call.swaps, call.n * sizeof *call.swaps);
    assert_cuda(cudaFree((void *)call.a));
    assert_cuda(cudaFree((void *)call.b));
    assert_cuda(cudaFree(call.c));
    return accepted;
}

static void kernels_agree_with_blas(void **state)
{
    for (serinv_type type = SERINV_FLOAT; type <= SERINV_COMPLEX_DOUBLE; type++)
        for (enum kernel_op op = 0; op < TILE_OP_COUNT; op++) {
            check_kernel(type, op, 40, 40, run_on_gpu, *state);
            check_kernel(type, op, 8, LARGEST, run_on_gpu, *state);
        }
}

static void general_kernels_meet_their_definitions(void **state)
{
    for (serinv_type type = SERINV_FLOAT; type <= SERINV_COMPLEX_DOUBLE; type++)
        check_general_kernels(type, run_on_gpu, *state);
}

/* Inverts ever larger corners of 2 I with no wait in between, so the first comes back to 2. */
static void workspace_grows_under_queued_kernels(void **state)
{
    const struct gpu *gpu = *state;
    enum { ORDER = 512 };
    const size_t bytes = sizeof(double) * ORDER * ORDER;
    double *matrix = test_array(1, bytes);
    for (size_t i = 0; i < ORDER; i++)
        matrix[i * (ORDER + 1)] = 2;

    struct cuda_context *fresh = sv_cuda_context_create(gpu->stream);
    assert_non_null(fresh);
    struct kernel_call call = {.op = KERNEL_TRTRI, .c = upload(gpu, matrix, bytes), .ldc = ORDER};
    for (call.n = call.m = ORDER / 8; call.n <= ORDER; call.n = call.m = 2 * call.n)
        assert_true(sv_cuda_kernels(SERINV_DOUBLE)->run[call.op](&call, fresh));
    sv_cuda_context_destroy(fresh);

    download(gpu, matrix, call.c, bytes);
    assert_true(matrix[0] == 2 && matrix[ORDER * ORDER - 1] == 0.5);
    assert_cuda(cudaFree(call.c));
    free(matrix);
}

static void a_refused_call_is_reported(void **state)
{
    const struct gpu *gpu = *state;
    const double zeros[3 * 16] = {0};
    double *tiles = upload(gpu, zeros, sizeof zeros);
    struct kernel_call call = {
        .m = 4, .n = 4, .k = 4, .a = tiles, .b = tiles + 16, .c = tiles + 32};
    call.lda = call.ldb = 4;
    call.ldc = 3; /* too short */
    for (call.op = 0; call.op < TILE_OP_COUNT; call.op++)
        require(!sv_cuda_kernels(SERINV_DOUBLE)->run[call.op](&call, gpu->context),
                "operation %d accepted a short leading dimension", call.op);
    assert_cuda(cudaFree(tiles));
}

int main(void)
{
    sv_blas_set_threads(1);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(kernels_agree_with_blas),
        cmocka_unit_test(general_kernels_meet_their_definitions),
        cmocka_unit_test(workspace_grows_under_queued_kernels),
        cmocka_unit_test(a_refused_call_is_reported),
    };
    return cmocka_run_group_tests(tests, open_gpu, close_gpu);
}
