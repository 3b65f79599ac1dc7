/* A task's argument: a tile operation, a bundle of columns to go through, or a chore. */
#ifndef SERINV_CODELETS_TASK_H
#define SERINV_CODELETS_TASK_H

#include "graphs/sink.h"
#include "tiles/host_data.h"

enum phase { PHASE_FILL, PHASE_FACTOR, PHASE_SOLVE, PHASE_INVERT, PHASE_COUNT };

enum { MAX_BUFFERS = 6 + 4 * MAX_REACH }; /* the planes of a bundle in a quadratic solve */

struct operand {
    int buffer; /* -1: there is no such operand */
    int offset, ld;
};

/* A piece of a graph, which the worker emits into a sink that runs each operation at once. */
struct errand {
    void (*walk)(const struct errand *errand, struct sink *sink);
    const void *graph, *sweep;
    int run, limit, vectors;
    struct toll toll;

    /* What each buffer holds. The worker knows them only by address; any other is its stack. */
    struct datum *data[MAX_BUFFERS];
    bool writes[MAX_BUFFERS];
    int count;
};

/* What a worker brings to a chore. */
struct tools {
    const struct kernel_set *kernels;
    void *scratch;
};

/* Work on the host's own arrays: the items from `first` to `end` of some job. */
typedef void chore_fn(const void *job, int64_t first, int64_t end, const struct tools *tools);

struct chore {
    chore_fn *run;
    const void *job;
    int64_t first, end;
    bool calls_caller; /* so it enters the kernels by itself */
};

struct task {
    struct contents *contents;
    struct ledger *ledger;
    enum implementation cpu_kernels;
    enum phase phase;
    int level, buffers;
    struct vectors vectors;
    double flops;

    struct formula formula;
    union {
        struct operand operands[OPERAND_COUNT];
        struct errand errand; /* for HOST_BUNDLE */
        struct chore chore;   /* for HOST_CHORE */
    };

    /* Set by the worker. */
    double start, end;
    int worker;
    bool on_gpu;
};

#endif
