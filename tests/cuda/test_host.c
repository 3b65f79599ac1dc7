/* The library inside a program that has data of its own on every GPU. */
#include <cuda_runtime_api.h>
#include <signal.h>

#include "../sweeps.h"
#include "../trial.h"

enum { MAX_DEVICES = 16 };

static void the_program_keeps_its_allocations(void **state)
{
    (void)state;
    int devices, current, *memory[MAX_DEVICES];
    assert_int_equal(cudaGetDeviceCount(&devices), cudaSuccess);
    require(devices > 0 && devices <= MAX_DEVICES, "%d devices", devices);
    for (int device = 0; device < devices; device++) {
        const int value = 100 + device;
        assert_int_equal(cudaSetDevice(device), cudaSuccess);
        assert_int_equal(cudaMalloc((void **)&memory[device], sizeof value), cudaSuccess);
        assert_int_equal(cudaMemcpy(memory[device], &value, sizeof value, cudaMemcpyHostToDevice),
                         cudaSuccess);
    }
    signal(SIGCHLD, SIG_IGN); /* which takes the exit status of the library's child away */
    try_few_blocks(1);
    expect_ok(serinv_finalize());

    assert_int_equal(cudaGetDevice(&current), cudaSuccess);
    assert_int_equal(current, devices - 1);
    for (int device = 0; device < devices; device++) {
        int value = 0;
        assert_int_equal(cudaSetDevice(device), cudaSuccess);
        assert_int_equal(cudaMemcpy(&value, memory[device], sizeof value, cudaMemcpyDeviceToHost),
                         cudaSuccess);
        assert_int_equal(value, 100 + device);
        assert_int_equal(cudaFree(memory[device]), cudaSuccess);
    }
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(the_program_keeps_its_allocations)};
    return run_suite(tests, argc, argv);
}
