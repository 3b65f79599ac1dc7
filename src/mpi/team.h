/* The ranks of a communicator, which the library duplicates once. */
#ifndef SERINV_MPI_TEAM_H
#define SERINV_MPI_TEAM_H

#include "mpi/channel.h"
#include "runtime/runtime.h"

struct team {
    uint32_t channels;
    struct channel channel;
    struct team *next;
#ifdef SERINV_WITH_MPI
    MPI_Comm comm;
#endif
};

#ifdef SERINV_WITH_MPI
/* Finds or forms the team, and starts the runtime for it. Collective. */
serinv_status sv_join_team(MPI_Comm comm, struct launch launch, struct team **team);
#endif

#endif
