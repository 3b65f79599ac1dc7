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
    struct tracker *tracker;
    struct host_data *host;
    struct channel *channel;
    enum implementation cpu_kernels;
    void *scratch; /* set if the tasks run on the thread that emits them */
    struct pool tiles, vector_tiles;
    int64_t full_tile; /* in scalars */

    bool is_awaited; /* the caller is about to wait for the next few tasks, so they go first */

    double flops, tasks;
    bool lacks_memory; /* an allocation has failed: from now on only the messages are kept up */
    struct slot *latest_written;
};

struct stream sv_open_stream(const struct plan *plan, int rank);
void sv_close_stream(struct stream *stream);

/* From now on, does without StarPU. False if memory has run out. */
bool sv_stay_inline(struct stream *stream);

/*
 * The same for a while, in which nothing is in flight and only vectors get new memory. Their pool
 * must be empty at both ends. Without memory for it, the workers go on.
 */
void sv_begin_inline(struct stream *stream);
void sv_end_inline(struct stream *stream);

/* Does a chore on this rank, in tasks of `grain` items, and waits for all that is in flight. */
void sv_parallel_for(struct stream *stream, struct loop whole, int64_t grain);

/* Takes back all memory for tiles, and forgets that any has run out. Nothing may be in flight. */
void sv_reset_stream(struct stream *stream);

#endif
