/* Starts a runtime of its own, measures it, and stores the models. */
#include <errno.h>
#include <string.h>

#include "api/api.h"
#include "calibration/measure.h"
#include "mpi/team.h"

#ifdef SERINV_WITH_MPI
#include "starpu_serinv_mpi.h"
#endif

static serinv_status check_model_directory(void)
{
    char directory[PATH_MAX];
    if (!sv_model_directory(directory))
        return FAIL(SERINV_ERROR_RUNTIME,
                    "there is no directory for the models: set HOME or STARPU_PERF_MODEL_DIR");
    if (!sv_make_directories(directory))
        return FAIL(SERINV_ERROR_RUNTIME, "cannot write the models to %s: %s", directory,
                    strerror(errno));
    return SERINV_OK;
}

/* What is not measured now, such as the link when there is one rank, keeps its earlier rate. */
static serinv_status measure_and_store(struct channel *channel)
{
    struct rates rates = sv_runtime()->rates;
    TRY(sv_agree(channel, check_model_directory()));
    TRY(sv_agree(channel, sv_measure_kernels(&rates)));
    TRY(sv_measure_link(channel, &rates));
    return sv_agree(channel, sv_store_rates(&rates));
}

static serinv_status calibrate(const serinv_options *options)
{
    struct sandbox sandbox;
    struct launch launch = sv_launch_of(options);
    launch.scheduler = "eager";
    launch.calibration = &sandbox;
    launch.refusal = starpu_is_initialized()
                         ? FAIL(SERINV_ERROR_STATE,
                                "calibration needs StarPU to itself: call serinv_finalize first")
                         : sv_open_sandbox(&sandbox);
    serinv_status status = SERINV_OK;
    struct team *team = NULL;
#ifdef SERINV_WITH_MPI
    if (options->distributed)
        status = sv_join_team(options->comm, launch, &team);
#endif
    if (launch.refusal)
        return launch.refusal;
    if (!status && !(status = sv_start_runtime(&launch)))
        status = measure_and_store(sv_team_channel(team));
    serinv_finalize();
    if (!status && !sv_publish_codelet_models(&sandbox))
        status =
            FAIL(SERINV_ERROR_RUNTIME, "cannot write StarPU's history models: %s", strerror(errno));
    sv_close_sandbox(&sandbox);
    return status;
}

serinv_status serinv_calibrate(const serinv_options *options)
{
    serinv_options alone = sv_options_or_defaults(options);
    alone.distributed = false;
    return calibrate(&alone);
}

#ifdef SERINV_WITH_MPI
serinv_status serinv_mpi_calibrate(MPI_Comm comm, const serinv_options *options)
{
    serinv_options together = sv_options_or_defaults(options);
    TRY(serinv_options_set_communicator(&together, comm));
    return calibrate(&together);
}
#endif
