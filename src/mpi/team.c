#include "mpi/team.h"

#include <glob.h>
#include <limits.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>

#include "base/memory.h"
#include "machine/cgroups.h"
#include "machine/environment.h"
#include "machine/gpus.h"
#include "machine/machine.h"

#ifdef STARPU_SIMGRID

/* A simulated program may not call MPI. StarPU-MPI runs already, and only on the world. */
serinv_status sv_join_team(MPI_Comm comm, struct launch launch, struct team **team)
{
    static struct team world;
    if (comm != MPI_COMM_WORLD)
        return FAIL(SERINV_ERROR_ARGUMENT, "a simulation has no communicator but MPI_COMM_WORLD");
    *team = &world;
    if (!world.channel.buffer) {
        world.comm = comm;
        world.channel.rank = starpu_mpi_world_rank();
        world.channel.ranks = starpu_mpi_world_size();
        struct channel channel;
        if (!sv_open_channel(&world, &channel))
            return FAIL_MEMORY();
        world.channel = channel;
        world.channel.ranks_on_node = 1;
    }
    return sv_start_runtime(&launch);
}

#else

static struct team *teams;
static bool messaging, messaging_is_ours;

/* StarPU-MPI has no call that tells whether it runs, but it names its thread. */
static bool program_runs_starpu_mpi(void)
{
    glob_t threads;
    bool found = false;
    const bool listed = !glob("/proc/self/task/*/comm", 0, NULL, &threads);
    for (size_t i = 0; listed && !found && i < threads.gl_pathc; i++) {
        char name[32];
        FILE *file = fopen(threads.gl_pathv[i], "re");
        found = file && fgets(name, sizeof name, file) && !strcmp(name, "MPI\n");
        if (file)
            fclose(file);
    }
    globfree(&threads);
    return found;
}

/* A StarPU-MPI that goes on keeps listening on our communicators, which MPI_Finalize then frees. */
static void close_teams(void)
{
    if (messaging_is_ours)
        stop_messaging();
    for (struct team *team; (team = teams);) {
        teams = team->next;
        if (messaging_is_ours)
            MPI_Comm_free(&team->comm);
        sv_close_channel(&team->channel);
        sv_free(team);
    }
    messaging = messaging_is_ours = false;
}

static void start_messaging(MPI_Comm comm)
{
    if (!messaging && !program_runs_starpu_mpi()) {
        /* Unbound, its thread shares the rank's cores instead of taking one. */
        struct saved_environment saved = {0};
        if (!getenv("STARPU_MPI_THREAD_CPUID") && !getenv("STARPU_MPI_THREAD_COREID"))
            sv_override(&saved, "STARPU_MPI_NOBIND", "1");
        sv_override(&saved, "STARPU_DISPLAY_BINDINGS", NULL); /* it meets on MPI_COMM_WORLD */
        struct affinity affinity;
        sv_unbind_thread(&affinity);
        starpu_mpi_init_comm(NULL, NULL, 0, comm);
        sv_rebind_thread(&affinity);
        sv_restore_environment(&saved);
        messaging_is_ours = true;
    } else {
        announce_communicator(comm);
    }
    messaging = true;
    sv_on_stop(close_teams);
}

static struct place place_among_equals(MPI_Comm node, uint64_t key)
{
    struct place place;
    MPI_Comm equals;
    MPI_Comm_split(node, (int)(key % INT_MAX), 0, &equals);
    MPI_Comm_rank(equals, &place.index);
    MPI_Comm_size(equals, &place.count);
    MPI_Comm_free(&equals);
    return place;
}

static struct neighbours meet_neighbours(MPI_Comm comm)
{
    struct neighbours neighbours;
    MPI_Comm node;
    MPI_Comm_split_type(comm, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
    MPI_Comm_rank(node, &neighbours.node.index);
    MPI_Comm_size(node, &neighbours.node.count);
    neighbours.cores = place_among_equals(node, sv_affinity_key());
    neighbours.quota = place_among_equals(node, sv_cpu_quota().group);
    neighbours.gpus = place_among_equals(node, sv_gpu_key());
    MPI_Comm_free(&node);
    return neighbours;
}

/* sv_agree, for when there is no channel yet. */
static serinv_status agree_directly(MPI_Comm comm, serinv_status status)
{
    int rank, first;
    MPI_Comm_rank(comm, &rank);
    MPI_Allreduce(&(int){status ? rank : INT_MAX}, &first, 1, MPI_INT, MPI_MIN, comm);
    if (first == INT_MAX)
        return status;
    MPI_Bcast(sv_thread_failure(), sizeof(struct failure), MPI_BYTE, first, comm);
    return status && rank == first ? status : sv_thread_failure()->status;
}

static serinv_status form_team(MPI_Comm comm, struct launch launch, struct team **formed)
{
    struct team team = {.next = teams};
    MPI_Comm_rank(comm, &team.channel.rank);
    MPI_Comm_size(comm, &team.channel.ranks);
    MPI_Comm_dup(comm, &team.comm);
    launch.neighbours = meet_neighbours(team.comm);
    struct channel channel = {0};
    *formed = sv_allocate(1, sizeof **formed);
    serinv_status status =
        *formed && sv_open_channel(&team, &channel) ? sv_start_runtime(&launch) : FAIL_MEMORY();
    status = agree_directly(team.comm, status);
    if (status || !*formed) {
        MPI_Comm_free(&team.comm);
        sv_close_channel(&channel);
        sv_free(*formed);
        return status;
    }
    channel.team = teams = *formed;
    channel.ranks_on_node = launch.neighbours.node.count;
    team.channel = channel;
    **formed = team;
    start_messaging(team.comm);
    return SERINV_OK;
}

/* The program may have started MPI and forked before its first call to us. */
static _Thread_local int forks_in_mpi;
static bool is_forked_from_mpi;

static void before_fork(void)
{
    MPI_Initialized(&forks_in_mpi);
}

static void after_fork_in_child(void)
{
    is_forked_from_mpi = forks_in_mpi;
}

__attribute__((constructor)) static void watch_forks(void)
{
    pthread_atfork(before_fork, NULL, after_fork_in_child);
}

static serinv_status check_mpi(MPI_Comm comm)
{
    int started, finished, level, joins_two_groups;
    if (sv_runtime()->is_forked || is_forked_from_mpi)
        return FAIL(SERINV_ERROR_STATE,
                    "a forked child is not an MPI rank, and cannot make distributed calls");
    MPI_Initialized(&started);
    MPI_Finalized(&finished);
    if (!started || finished)
        return FAIL(SERINV_ERROR_STATE, "MPI is not running: call MPI_Init_thread first");
    MPI_Query_thread(&level);
    if (level < MPI_THREAD_SERIALIZED)
        return FAIL(SERINV_ERROR_STATE, "MPI must be started with MPI_THREAD_SERIALIZED or better");
    if (comm == MPI_COMM_NULL || MPI_Comm_test_inter(comm, &joins_two_groups) || joins_two_groups)
        return FAIL(SERINV_ERROR_ARGUMENT, "the communicator is null, or not an intracommunicator");
    return SERINV_OK;
}

serinv_status sv_join_team(MPI_Comm comm, struct launch launch, struct team **team)
{
    TRY(check_mpi(comm));
    for (*team = teams; *team; *team = (*team)->next) {
        int likeness;
        MPI_Comm_compare(comm, (*team)->comm, &likeness);
        if (likeness == MPI_CONGRUENT)
            return sv_start_runtime(&launch);
    }
    return form_team(comm, launch, team);
}

#endif
