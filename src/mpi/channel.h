/*
 * Communication between the ranks of a team. All of it goes through StarPU-MPI, whose thread may be
 * the only one allowed to call MPI. Without a team there is one rank, and these calls do nothing.
 */
#ifndef SERINV_MPI_CHANNEL_H
#define SERINV_MPI_CHANNEL_H

#include "base/error.h"
#include "base/scalars.h"
#include "machine/starpu_compat.h"

struct team;

/* An ordered stream of messages between all pairs of ranks. Each matrix has its own. */
struct channel {
    struct team *team;
    int rank, ranks, ranks_on_node;
    uint32_t id, collectives;
    uint32_t *sent, *received; /* by peer */
    void *buffer;              /* for collectives, then a stand-in for a tile that has no memory */
    int64_t widest;            /* the bytes of that stand-in */
};

struct message {
    starpu_data_handle_t handle; /* NULL: out of memory, so the spare buffer stands in */
    serinv_type type;
    int64_t scalars;
    int peer;
    bool sending;
};

/* The team's own channel, for planning. Never NULL. */
struct channel *sv_team_channel(struct team *team);

/* Collective, though it does not communicate. Closing a zeroed channel is harmless. */
bool sv_open_channel(struct team *team, struct channel *channel);
void sv_close_channel(struct channel *channel);

/* Prepares for messages of this size. Nothing may be in flight if the buffer has to grow. */
bool sv_widen_channel(struct channel *channel, int64_t bytes);

void sv_post(struct channel *channel, const struct message *message, void (*done)(void *),
             void *argument);

/* Collectives. Every rank ends with the same bits. */
enum reduction { REDUCE_SUM, REDUCE_MAX };
void sv_reduce(struct channel *channel, enum reduction reduction, double *values, int64_t count);

/* Bitwise or: each rank brings its own parts of the array, and zeros. */
void sv_merge(struct channel *channel, void *array, int64_t bytes);

/* Every rank receives the first rank's array. */
void sv_broadcast(struct channel *channel, void *array, int64_t bytes);

/* Fails on every rank unless all bring the same facts, at most MAX_FACTS of them. */
enum { MAX_FACTS = 24 };
serinv_status sv_require_same(struct channel *channel, const double *facts, int count,
                              const char *what);

/* If any rank has failed, gives every thread the failure that takes precedence, and its status. */
serinv_status sv_share_failure(struct channel *channel, serinv_status status);

/* The same, written so that an analyser sees that a failure here stays a failure. */
static inline serinv_status sv_agree(struct channel *channel, serinv_status status)
{
    const serinv_status shared = sv_share_failure(channel, status);
    return shared ? shared : status;
}

static inline serinv_status sv_agree_on_memory(struct channel *channel, bool has_room)
{
    const serinv_status shared = sv_share_failure(channel, has_room ? SERINV_OK : FAIL_MEMORY());
    return shared || has_room ? shared : SERINV_ERROR_MEMORY;
}

#endif
