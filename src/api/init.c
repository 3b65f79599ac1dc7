/* Starting, stopping and asking about the runtime. */
#include "api/api.h"
#include "mpi/team.h"
#include "runtime/runtime.h"

#ifdef SERINV_WITH_MPI
#include "starpu_serinv_mpi.h"
#endif

const char *serinv_version(void)
{
    return SERINV_VERSION;
}

struct launch sv_launch_of(const serinv_options *options)
{
    struct launch launch = DEFAULT_LAUNCH;
    if (options) {
        launch.scheduler = options->scheduler;
        launch.workers = (int)options->integers[SERINV_OPTION_WORKERS];
    }
    return launch;
}

serinv_status serinv_init(const serinv_options *options)
{
    const struct launch launch = sv_launch_of(options);
    return sv_start_runtime(&launch);
}

serinv_status serinv_finalize(void)
{
    return sv_stop_runtime();
}

serinv_status serinv_runtime_get_int(serinv_runtime_info info, int64_t *value)
{
    if (!value)
        return FAIL_NULL("value");
    if ((unsigned)info > SERINV_RUNTIME_CALIBRATED && info != SERINV_RUNTIME_UNPINNED_BYTES)
        return FAIL(SERINV_ERROR_ARGUMENT, "%d is not an integer that the runtime has", (int)info);
    const serinv_status status = serinv_init(NULL);
    const struct runtime *runtime = sv_runtime();
    const int64_t values[] = {
        [SERINV_RUNTIME_CPU_WORKERS] = runtime->cpus,
        [SERINV_RUNTIME_CUDA_WORKERS] = runtime->gpus,
        [SERINV_RUNTIME_UNUSED_CORES] = runtime->unused_cores,
        [SERINV_RUNTIME_UNUSED_GPUS] = runtime->unused_gpus,
        [SERINV_RUNTIME_CALIBRATED] = runtime->rates.calibrated,
        [SERINV_RUNTIME_UNPINNED_BYTES] = sv_unlocked_bytes(),
    };
    *value = values[info];
    return status;
}

serinv_status serinv_runtime_get_string(serinv_runtime_info info, const char **value)
{
    if (!value)
        return FAIL_NULL("value");
    if (info != SERINV_RUNTIME_SCHEDULER && info != SERINV_RUNTIME_MODELS)
        return FAIL(SERINV_ERROR_ARGUMENT, "%d is not a string that the runtime has", (int)info);
    *value =
        info == SERINV_RUNTIME_SCHEDULER ? sv_runtime()->scheduler : sv_runtime()->rates_origin;
    return serinv_init(NULL);
}

#ifdef SERINV_WITH_MPI
serinv_status serinv_mpi_init(MPI_Comm comm, const serinv_options *options)
{
    struct team *team;
    return sv_join_team(comm, sv_launch_of(options), &team);
}
#endif
