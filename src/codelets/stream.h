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
    int rank;
    void *scratch; /* set if the tasks run on the thread that emits them */
    struct pool tiles, vector_tiles;
    int64_t full_tile; /* in scalars */

    /* Set by the graphs. */
    enum phase phase;
    int level;
    struct vectors vectors;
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

/* One task, on this rank, which owns all of the errand's data. */
void sv_emit_errand(struct stream *stream, const struct errand *errand);

/* Does a chore on this rank, in tasks of `grain` items, and waits for all that is in flight. */
void sv_share_out(struct stream *stream, struct chore whole, int64_t grain);

/* Gives a datum a slot, unless it has one. */
void sv_materialise(struct stream *stream, struct datum *datum);

/* Ends a datum's loans; to drop it also gives up the owner's value. */
void sv_recall(struct stream *stream, struct datum *datum);
void sv_drop(struct stream *stream, struct datum *datum);

#endif
