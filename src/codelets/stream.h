/*
 * Turns the operations that a graph emits into tasks and messages. Every rank emits the operations
 * that touch it in one global order, and works out alone what to run, send and receive.
 */
#ifndef SERINV_CODELETS_STREAM_H
#define SERINV_CODELETS_STREAM_H

#include "codelets/pool.h"
#include "codelets/task.h"

struct stream {
    struct sink sink;

    /* With no ledger the stream only rehearses: it counts tasks, flops and memory. */
    struct ledger *ledger;
    struct contents *contents;
    struct channel *channel;
    enum implementation cpu_kernels;
    void *scratch; /* set if the tasks run on the thread that emits them */
    struct pool tiles, vector_tiles;
    int64_t full_tile; /* in scalars */

    bool is_awaited; /* the caller is about to wait for the next few tasks, so they go first */

    double flops, tasks;
    bool starved; /* an allocation has failed: from now on only the messages are kept up */
    struct slot *latest_written;
};

struct stream sv_open_stream(const struct plan *plan, int rank);
void sv_close_stream(struct stream *stream);

/* From now on, does without StarPU. False if memory has run out. */
bool sv_keep_on_this_thread(struct stream *stream);

/*
 * The same for a while, in which nothing is in flight and only vectors get new memory. Their pool
 * must be empty at both ends. Without memory for it, the workers go on.
 */
void sv_relieve_workers(struct stream *stream);
void sv_recall_workers(struct stream *stream);

/* Does a chore on this rank, in tasks of `grain` items, and waits for all that is in flight. */
void sv_share_out(struct stream *stream, struct chore whole, int64_t grain);

/* Takes back all memory for tiles, and forgets that any has run out. Nothing may be in flight. */
void sv_reset_stream(struct stream *stream);

#endif
