/* The workers that this process's address space holds. */
#include "machine/machine.h"

#include <limits.h>
#include <pthread.h>
#include <stdatomic.h>

#include "base/address_space.h"
#include "base/error.h"
#include "base/integers.h"
#include "kernels/kernels.h"

enum {
    MEGABYTE = 1 << 20,
    THREAD_HEAP = 64 * MEGABYTE, /* what glibc's malloc maps for each thread */
    STARPU_BYTES = 32 * MEGABYTE /* its tables, and hwloc's plugins */
};

/* OpenBLAS keeps them until the process ends. */
static atomic_int blas_buffers;

static int64_t thread_bytes(void)
{
    pthread_attr_t defaults;
    size_t stack = 0;
    if (!pthread_attr_init(&defaults)) {
        pthread_attr_getstacksize(&defaults, &stack);
        pthread_attr_destroy(&defaults);
    }
    return (int64_t)stack + THREAD_HEAP + KERNEL_SCRATCH_BYTES;
}

static int64_t buffer_bytes(int threads)
{
    return larger(threads - blas_buffers, 0) * BLAS_BUFFER_BYTES;
}

int64_t sv_runtime_bytes(int cpus, int gpus)
{
    return STARPU_BYTES + (cpus + gpus) * thread_bytes() + buffer_bytes(cpus);
}

int sv_affordable_workers(void)
{
    return (int)smaller(larger(sv_address_room() / 2 / (thread_bytes() + BLAS_BUFFER_BYTES), 1),
                        INT_MAX);
}

static serinv_status check_room(int64_t needed, int workers)
{
    const int64_t room = sv_address_room();
    if (needed <= room)
        return SERINV_OK;
    return FAIL(SERINV_ERROR_MEMORY,
                "ulimit -v or -d leaves %lld MB of address space, and %d %s %lld MB",
                (long long)(room / MEGABYTE), workers,
                workers == 1 ? "worker needs" : "workers need", (long long)(needed / MEGABYTE));
}

serinv_status sv_check_room_for_workers(int cpus, int gpus)
{
    return check_room(sv_runtime_bytes(cpus, gpus), cpus + gpus);
}

serinv_status sv_reserve_blas_buffers(int threads)
{
    if (threads <= blas_buffers || sv_address_room() == NO_LIMIT)
        return SERINV_OK;
    TRY(check_room(buffer_bytes(threads), threads));
    sv_blas_map_buffers(threads);
    blas_buffers = threads;
    return SERINV_OK;
}
