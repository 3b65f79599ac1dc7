/* A task's argument: one operation, a bundle, or a part of a parallel loop. */
#ifndef SERINV_CODELETS_TASK_H
#define SERINV_CODELETS_TASK_H

#include "graphs/graph.h"
#include "models/rates.h"

struct operand {
    int buffer; /* -1: there is no such operand */
    int offset, ld;
};

/* The worker's kernels and scratch, for the body of a loop. */
struct tools {
    const struct kernel_set *kernels;
    void *scratch;
};

/* Work on the host's own arrays: the items from `first` to `end` of some job. */
typedef void loop_fn(const void *job, int64_t first, int64_t end, const struct tools *tools);

struct loop {
    loop_fn *run;
    const void *job;
    int64_t first, end;
    bool calls_caller; /* it may call the caller's function, so it calls sv_enter_kernels itself */
};

struct task {
    struct host_data *host;
    struct tracker *tracker;
    enum implementation cpu_kernels;
    enum phase phase;
    int level, buffers;
    struct task_cost cost; /* the seconds only of a bundle */

    struct operation operation;
    union {
        struct {
            struct operand operands[OPERAND_COUNT];
            struct host_arguments arguments;
        };
        struct bundle bundle; /* for HOST_BUNDLE */
        struct loop loop;     /* for HOST_LOOP */
    };

    void *memory[MAX_BUFFERS]; /* of each buffer; StarPU gives it, except in a convoy */
    bool is_convoyed;
    struct task *next; /* in its convoy */

    /* Set by the worker. */
    double start, end;
    int worker;
    bool on_gpu;
};

#endif
