#include "mpi/channel.h"

#include <string.h>

#include "base/integers.h"
#include "base/memory.h"
#include "mpi/team.h"

enum { COLLECTIVE_BYTES = 1 << 20 };

typedef void combine_fn(void *mine, const void *theirs, int64_t bytes);

static struct channel alone = {.ranks = 1, .ranks_on_node = 1};

void sv_close_channel(struct channel *channel)
{
    FREE_ALL(channel->sent, channel->buffer);
}

bool sv_widen_channel(struct channel *channel, int64_t bytes)
{
    if (channel->ranks == 1 || (channel->buffer && bytes <= channel->widest))
        return true;
    void *buffer = sv_allocate_bytes(COLLECTIVE_BYTES + bytes);
    if (!buffer)
        return false;
    sv_free(channel->buffer);
    channel->buffer = buffer;
    channel->widest = bytes;
    return true;
}

struct channel *sv_team_channel(struct team *team)
{
    return team ? &team->channel : &alone;
}

bool sv_open_channel(struct team *team, struct channel *channel)
{
    if (!team) {
        *channel = alone;
        return true;
    }
    const int ranks = team->channel.ranks;
    *channel = (struct channel){.team = team,
                                .rank = team->channel.rank,
                                .ranks = ranks,
                                .id = team->channels++,
                                .sent = sv_allocate(2LL * ranks, sizeof *channel->sent)};
    channel->received = channel->sent ? channel->sent + ranks : NULL;
    return channel->sent && sv_widen_channel(channel, 0);
}

static void post(const struct channel *channel, const struct message *message, bool collective,
                 uint32_t number, void (*done)(void *), void *argument)
{
#ifdef SERINV_WITH_MPI /* else no rank has a peer */
    const int64_t tag =
        (int64_t)(channel->id % (1U << 30)) << 33 | (int64_t)collective << 32 | number;
    if (message->sending)
        starpu_mpi_isend_detached(message->handle, message->peer, tag, channel->team->comm, done,
                                  argument);
    else
        starpu_mpi_irecv_detached(message->handle, message->peer, tag, channel->team->comm, done,
                                  argument);
#else
    (void)channel, (void)message, (void)collective, (void)number, (void)done, (void)argument;
#endif
}

void sv_post(struct channel *channel, const struct message *message, void (*done)(void *),
             void *argument)
{
    struct message posted = *message;
    if (!message->handle)
        posted.handle = register_vector((char *)channel->buffer + COLLECTIVE_BYTES,
                                        message->scalars, scalar_bytes(message->type));
    post(channel, &posted, false,
         (message->sending ? channel->sent : channel->received)[message->peer]++, done, argument);
    if (!message->handle)
        starpu_data_unregister_submit(posted.handle);
}

/* StarPU-MPI's blocking calls would stall its thread, and with it other matrices' messages. */
static void transfer(const struct channel *channel, void *data, int64_t bytes, int peer,
                     bool sending)
{
    struct message message = {.peer = peer, .sending = sending};
    message.handle = register_vector(data, bytes, 1);
    post(channel, &message, true, channel->collectives, NULL, NULL);
    starpu_data_unregister(message.handle);
}

/* Up a binomial tree to rank 0 and down again, a buffer at a time. */
static void all_reduce(struct channel *channel, char *data, int64_t total, combine_fn *combine)
{
    const int rank = channel->rank, ranks = channel->ranks;
    for (int64_t done = 0; ranks > 1 && done < total;
         done += COLLECTIVE_BYTES, channel->collectives++) {
        const int64_t bytes = smaller(COLLECTIVE_BYTES, total - done);
        int span = 1;
        for (; span < ranks && !(rank & span); span *= 2)
            if (rank + span < ranks) {
                transfer(channel, channel->buffer, bytes, rank + span, false);
                combine(data + done, channel->buffer, bytes);
            }
        if (rank > 0) {
            transfer(channel, data + done, bytes, rank - span, true);
            transfer(channel, data + done, bytes, rank - span, false);
        }
        for (span /= 2; span > 0; span /= 2)
            if (rank + span < ranks)
                transfer(channel, data + done, bytes, rank + span, true);
    }
}

static void add(void *mine, const void *theirs, int64_t bytes)
{
    for (size_t i = 0; i < bytes / sizeof(double); i++)
        ((double *)mine)[i] += ((const double *)theirs)[i];
}

static void keep_larger(void *mine, const void *theirs, int64_t bytes)
{
    for (size_t i = 0; i < bytes / sizeof(double); i++)
        ((double *)mine)[i] = fmax(((double *)mine)[i], ((const double *)theirs)[i]);
}

static void overlay(void *mine, const void *theirs, int64_t bytes)
{
    for (int64_t i = 0; i < bytes; i++)
        ((unsigned char *)mine)[i] |= ((const unsigned char *)theirs)[i];
}

static void keep_first_failure(void *mine, const void *theirs, int64_t bytes)
{
    const struct failure *known = mine, *other = theirs;
    if (other->status && (!known->status || other->precedence < known->precedence))
        memcpy(mine, theirs, bytes);
}

void sv_reduce(struct channel *channel, enum reduction reduction, double *values, int64_t count)
{
    all_reduce(channel, (char *)values, count * (int64_t)sizeof *values,
               reduction == REDUCE_SUM ? add : keep_larger);
}

void sv_merge(struct channel *channel, void *array, int64_t bytes)
{
    all_reduce(channel, array, bytes, overlay);
}

void sv_broadcast(struct channel *channel, void *array, int64_t bytes)
{
    if (channel->rank > 0 && bytes > 0)
        memset(array, 0, bytes);
    sv_merge(channel, array, bytes);
}

serinv_status sv_require_same(struct channel *channel, const double *facts, int count,
                              const char *what)
{
    double extremes[MAX_FACTS][2] = {{0}};
    for (int i = 0; i < count; i++) {
        extremes[i][0] = facts[i];
        extremes[i][1] = -facts[i];
    }
    sv_reduce(channel, REDUCE_MAX, extremes[0], 2LL * count);
    for (int i = 0; i < count; i++)
        if (extremes[i][0] != -extremes[i][1])
            return FAIL(SERINV_ERROR_ARGUMENT, "the ranks were given different %s", what);
    return SERINV_OK;
}

serinv_status sv_share_failure(struct channel *channel, serinv_status status)
{
    if (channel->ranks == 1)
        return status;
    struct failure failure = *sv_thread_failure();
    failure.status = status;
    all_reduce(channel, (char *)&failure, sizeof failure, keep_first_failure);
    if (failure.status)
        *sv_thread_failure() = failure;
    return failure.status;
}
