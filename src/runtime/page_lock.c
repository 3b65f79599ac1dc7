/* Host memory that GPUs can copy from and to while they compute. */
/*
 * CUDA locks pages through the calling thread's device, which is GPU 0 until it selects another.
 * Selecting ours and going back would open a context on both, so a thread of our own does it.
 */

#include <pthread.h>

#include "runtime/runtime.h"

static _Atomic int64_t unlocked_bytes;

struct request {
    int (*change)(void *memory, size_t bytes);
    void *memory;
    size_t bytes;
    bool is_done;
};

static bool select_our_device(void)
{
#ifdef SERINV_WITH_CUDA
    const int worker = starpu_worker_get_by_type(STARPU_CUDA_WORKER, 0);
    return cudaSetDevice(starpu_worker_get_devid(worker)) == cudaSuccess;
#else
    return false;
#endif
}

static void *serve(void *argument)
{
    struct request *request = argument;
    request->is_done = select_our_device() && !request->change(request->memory, request->bytes);
    return NULL;
}

static bool on_our_device(struct request request)
{
    pthread_t thread;
    if (!pthread_create(&thread, NULL, serve, &request))
        pthread_join(thread, NULL);
    return request.is_done;
}

bool sv_lock_pages(void *memory, size_t bytes)
{
    if (sv_runtime()->gpus == 0)
        return false;
    const bool is_locked = on_our_device((struct request){starpu_memory_pin, memory, bytes, false});
    if (!is_locked)
        unlocked_bytes += (int64_t)bytes;
    return is_locked;
}

/* Freeing locked pages would corrupt later copies, so as a last resort any device unlocks them. */
void sv_unlock_pages(void *memory, size_t bytes)
{
    if (!sv_runtime()->is_forked &&
        !on_our_device((struct request){starpu_memory_unpin, memory, bytes, false}))
        starpu_memory_unpin(memory, bytes);
}

int64_t sv_unlocked_bytes(void)
{
    return unlocked_bytes;
}
