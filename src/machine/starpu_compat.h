/* StarPU's headers, and all that differs between its versions 1.3 and 1.4. */
#ifndef SERINV_MACHINE_STARPU_COMPAT_H
#define SERINV_MACHINE_STARPU_COMPAT_H

#include <starpu.h>

#define HAS_STARPU_1_4 (STARPU_MAJOR_VERSION > 1 || STARPU_MINOR_VERSION >= 4)

/* These and no others: by default, StarPU also starts workers on OpenCL and HIP devices. */
static inline void choose_workers(struct starpu_conf *conf, int cpus, int gpus)
{
#if HAS_STARPU_1_4
    starpu_conf_noworker(conf);
#else
    conf->nopencl = conf->nmic = conf->nmpi_ms = 0;
#endif
    conf->precedence_over_environment_variables = 1;
    conf->ncpus = cpus;
    conf->ncuda = gpus;
}

/* The graphs rely on StarPU ordering the accesses, whatever default the host program has set. */
static inline starpu_data_handle_t register_vector(void *memory, int64_t count, size_t size)
{
    starpu_data_handle_t handle;
    starpu_vector_data_register(&handle, STARPU_MAIN_RAM, (uintptr_t)memory, count, size);
    starpu_data_set_sequential_consistency_flag(handle, 1);
    return handle;
}

#ifdef SERINV_WITH_MPI
#include <starpu_mpi.h>

/* 1.3 learns of a communicator from its first message. */
static inline void announce_communicator(MPI_Comm comm)
{
#if HAS_STARPU_1_4
    starpu_mpi_comm_register(comm);
#else
    (void)comm;
#endif
}

/*
 * starpu_mpi_shutdown for a rank whose messages are done. In 1.3 it begins with a barrier on
 * MPI_COMM_WORLD, where ranks outside our teams never come, so its other steps are taken here.
 * They are not in 1.3's headers, and a build that lacks one gets the barrier.
 */
static inline void stop_messaging(void)
{
#if !HAS_STARPU_1_4
#define STEP(name) __asm__("_starpu_mpi_" #name "_shutdown") __attribute__((weak))
    extern void stop_mpi_thread(void **result) STEP(progress);
    extern void free_mpi_statistics(void) STEP(comm_amounts);
    extern void free_mpi_cache(void) STEP(cache);
    extern void free_mpi_backend(void) STEP(mpi_backend);
#undef STEP
    if (stop_mpi_thread && free_mpi_statistics && free_mpi_cache && free_mpi_backend) {
        starpu_task_wait_for_all();
        stop_mpi_thread(&(void *){NULL});
        free_mpi_statistics();
        free_mpi_cache();
        free_mpi_backend();
        return;
    }
#endif
    starpu_mpi_shutdown();
}
#endif

#endif
