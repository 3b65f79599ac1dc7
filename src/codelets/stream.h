/*
 * Turns the operations that a graph emits into tasks and messages. Every rank emits the operations
 * that touch it in one global order, and works out alone what to run, send and receive.
 */
#ifndef SERINV_CODELETS_STREAM_H
#define SERINV_CODELETS_STREAM_H

#include "codelets/convoy.h"

struct stream {
    struct sink sink;

    /* Without a tracker it is a dry run, which only counts tasks, flops and memory. */
    struct tracker *tracker;
    struct host_data *host;
    struct channel *channel;
    enum implementation cpu_kernels;
    void *scratch; /* set if the tasks run on the thread that emits them */
    struct pool tiles, vector_tiles, private_vectors; /* the last are never registered */
    int64_t full_tile;                                /* in scalars */

    struct convoys convoys;
    bool is_awaited; /* the caller is about to wait for the next few tasks, so they go first */

    double flops, tasks;
    bool lacks_memory; /* from then on it only sends and receives, so that the ranks stay in step */
    struct slot *latest_written;
};

struct stream sv_open_stream(const struct plan *plan, int rank);
void sv_close_stream(struct stream *stream);

/* From now on, runs tasks on the caller's thread, without StarPU. False if memory has run out. */
bool sv_stay_inline(struct stream *stream);

/*
 * Like sv_stay_inline, until sv_end_inline. At both, nothing may be in flight and no vectors may
 * have memory. If there is none for scratch, the workers go on running the tasks.
 */
void sv_begin_inline(struct stream *stream);
void sv_end_inline(struct stream *stream);

/* Runs a loop on this rank's workers, in tasks of `grain` items, and waits for all tasks. */
void sv_parallel_for(struct stream *stream, struct loop whole, int64_t grain);

/* Frees the memory that vectors have had. Nothing may be in flight. */
void sv_free_vectors(struct stream *stream);

/* Takes back all memory for tiles, and forgets that any has run out. Nothing may be in flight. */
void sv_reset_stream(struct stream *stream);

#endif
