#include "codelets/stream.h"

#include "base/memory.h"
#include "codelets/codelets.h"
#include "codelets/tracker.h"
#include "mpi/channel.h"
#include "runtime/runtime.h"

static void run_out_of_memory(struct stream *stream)
{
    stream->lacks_memory = true;
    if (stream->tracker)
        FAIL_ALL_TASKS(stream->host, SERINV_ERROR_MEMORY, "out of memory");
}

static struct pool *pool_of(struct stream *stream, const struct datum *datum)
{
    struct pool *pool = !datum->is_vector                            ? &stream->tiles
                        : stream->scratch || stream->convoys.proxies ? &stream->private_vectors
                                                                     : &stream->vector_tiles;
    pool->clock = stream->sink.steps;
    /* A slot that one convoy took from another would make it wait for all of that. */
    pool->lag = stream->convoys.proxies ? INT32_MAX
                : stream->sink.front    ? stream->sink.front->lag
                                        : 0;
    return pool;
}

/* The scalars of a datum's slot, and so of its messages. */
static int64_t room_for(const struct stream *stream, const struct datum *datum)
{
    return sv_size_class(datum->fit, datum->scalars, stream->full_tile);
}

static void allocate(struct sink *sink, struct datum *datum)
{
    struct stream *stream = (struct stream *)sink;
    if (datum->slot || stream->lacks_memory)
        return;
    if (!(datum->slot = sv_take_slot(pool_of(stream, datum), room_for(stream, datum))))
        run_out_of_memory(stream);
}

static void release(struct sink *sink, struct datum *datum, bool owner_keeps_it)
{
    if (datum->slot && !(owner_keeps_it && datum->owner == sink->rank)) {
        sv_return_slot(pool_of((struct stream *)sink, datum), datum->slot);
        datum->slot = NULL;
    }
    datum->replicas = 0;
}

/* ---- Tasks ---- */

struct accesses {
    int count;
    struct slot *slots[MAX_BUFFERS];
    int modes[MAX_BUFFERS];
    bool are_vectors[MAX_BUFFERS];
};

static int add_access(struct stream *stream, struct accesses *accesses, const struct datum *datum,
                      int mode)
{
    struct slot *slot = datum->slot;
    int buffer = 0;
    while (buffer < accesses->count && accesses->slots[buffer] != slot)
        buffer++;
    if (buffer == accesses->count)
        accesses->slots[accesses->count++] = slot;
    accesses->modes[buffer] |= mode;
    accesses->are_vectors[buffer] = datum->is_vector;
    if (mode & STARPU_W && stream->sink.transfer != TRANSFER_LATE)
        stream->latest_written = slot;
    return buffer;
}

/* Counts a task. Gives NULL unless it is also to run. */
static struct task *make_task(struct stream *stream, const struct operation *operation,
                              struct task_cost cost)
{
    stream->flops += cost.flops;
    stream->tasks += stream->sink.phase != PHASE_FILL;
    if (!stream->tracker || stream->lacks_memory || stream->host->health.is_interrupted)
        return NULL;
    struct task *task = sv_allocate_bytes(sizeof *task);
    if (!task) {
        run_out_of_memory(stream);
        return NULL;
    }
    *task = (struct task){.host = stream->host,
                          .tracker = stream->tracker,
                          .cpu_kernels = stream->cpu_kernels,
                          .phase = stream->sink.phase,
                          .level = stream->sink.front ? stream->sink.front->level : 0,
                          .cost = cost,
                          .operation = *operation};
    return task;
}

static void join_convoy(struct stream *stream, struct task *task, struct accesses accesses)
{
    int count = 0;
    for (int buffer = 0; buffer < accesses.count; buffer++)
        if (accesses.are_vectors[buffer]) {
            accesses.slots[count] = accesses.slots[buffer];
            accesses.modes[count++] = accesses.modes[buffer];
        }
    if (!sv_join_convoy(&stream->convoys, stream->sink.convoy, task, count, accesses.slots,
                        accesses.modes))
        run_out_of_memory(stream);
}

static void launch(struct stream *stream, struct task *task, enum priority priority,
                   const struct accesses *accesses)
{
    starpu_data_handle_t handles[MAX_BUFFERS];
    task->buffers = accesses->count;
    for (int buffer = 0; buffer < accesses->count; buffer++) {
        handles[buffer] = accesses->slots[buffer]->handle;
        task->memory[buffer] = accesses->slots[buffer]->memory;
    }
    if (stream->scratch) {
        sv_run_task(task, stream->scratch);
    } else if (stream->convoys.proxies) {
        join_convoy(stream, task, *accesses);
    } else {
        sv_submit_task(task, stream->is_awaited ? PRIORITY_CRITICAL : priority, accesses->count,
                       handles, accesses->modes);
    }
}

/* A tile that is written whole need not be fetched to a device first. */
static bool overwrites(const struct operation *operation, const struct view *c)
{
    return !has_trait(operation->op, IN_PLACE) && operation->beta == 0 && is_whole(c) &&
           !c->datum->is_vector;
}

static void emit_task(struct stream *stream, const struct operation *operation,
                      enum priority priority, const struct view operands[OPERAND_COUNT])
{
    struct task *task = make_task(
        stream, operation, (struct task_cost){operation_flops(stream->tiles.type, operation), 0});
    if (!task)
        return;
    task->arguments = *stream->sink.arguments;
    struct accesses accesses = {0};
    for (int role = 0; role < OPERAND_COUNT; role++) {
        const struct view *view = &operands[role];
        task->operands[role] = (struct operand){-1, view->offset, view->ld};
        if (!view->datum)
            continue;
        const int mode = role != OPERAND_C             ? STARPU_R
                         : overwrites(operation, view) ? STARPU_W
                                                       : STARPU_RW;
        task->operands[role].buffer = add_access(stream, &accesses, view->datum, mode);
    }
    launch(stream, task, priority, &accesses);
}

struct summing_sink {
    struct sink sink;
    serinv_type type;
    const struct kernel_rate *rates;
    struct task_cost total;
};

static void add_to_sum(struct sink *sink, int rank, const struct operation *operation,
                       enum priority priority, const struct view *operands)
{
    (void)rank, (void)priority, (void)operands;
    struct summing_sink *sum = (struct summing_sink *)sink;
    sum->total.flops += operation_flops(sum->type, operation);
    sum->total.seconds += operation_seconds(sum->rates, operation);
}

/* The cost of its main sweep. The other sweeps add little. */
static struct task_cost bundle_cost(const struct stream *stream, const struct bundle *bundle)
{
    const struct graph *g = &bundle->graph;
    const struct sweep *sweep = g->sweeps[MAIN_SWEEP];
    if (stream->is_awaited && stream->scratch) /* probes that no scheduler sees */
        return (struct task_cost){0};
    if (sweep->is_counted) {
        const serinv_type type = g->plan->type;
        struct summing_sink sum = {{.emit = add_to_sum},
                                   type,
                                   .rates = sv_runtime()->rates.kernels[stream->cpu_kernels][type]};
        sv_walk_bundle(bundle, &sum.sink);
        return sum.total;
    }
    for (enum action action = 0; action < (int)PLANNED_ACTIONS; action++) {
        const struct sweep *const *sweeps = g->storage->method->sweeps[action];
        const struct task_cost cost = bundle->run->costs[action];
        const double times = sweep->changes & VECTORS ? g->vectors : 1;
        if (sweep == sweeps[0] || sweep == sweeps[1])
            return (struct task_cost){times * cost.flops, times * cost.seconds};
    }
    return (struct task_cost){0};
}

static void emit_bundle(struct sink *sink, const struct bundle *bundle)
{
    struct stream *stream = (struct stream *)sink;
    struct task *task =
        make_task(stream, &(struct operation){.op = HOST_BUNDLE}, bundle_cost(stream, bundle));
    if (!task)
        return;
    task->bundle = *bundle;
    struct accesses accesses = {0};
    for (int i = 0; i < bundle->count; i++)
        add_access(stream, &accesses, bundle->data[i], bundle->writes[i] ? STARPU_RW : STARPU_R);
    launch(stream, task, PRIORITY_SOON, &accesses);
}

void sv_parallel_for(struct stream *stream, struct loop whole, int64_t grain)
{
    /* For the schedulers, each is as long as adding up a large tile. */
    const struct operation operation = {.op = HOST_LOOP, .m = 512, .n = 512};
    stream->sink.phase = PHASE_SOLVE;
    for (struct loop part = whole; part.first < whole.end; part.first = part.end) {
        part.end = smaller(part.first + grain, whole.end);
        struct task *task = make_task(stream, &operation, (struct task_cost){0});
        if (!task)
            break;
        task->loop = part;
        launch(stream, task, PRIORITY_BULK, &(struct accesses){0});
    }
    sv_await_tracker(stream->tracker);
}

/* ---- Messages ---- */

static void exchange(struct stream *stream, const struct datum *datum, int peer, bool sending)
{
    if (!stream->tracker)
        return;
    starpu_data_handle_t handle = datum->slot ? datum->slot->handle : NULL;
    const struct slot *gate = stream->latest_written;
    if (handle && !sending && stream->sink.transfer == TRANSFER_LATE && gate && gate != datum->slot)
        sv_submit_gate(handle, gate->handle);
    sv_open_task(stream->tracker);
    sv_post(stream->channel,
            &(struct message){handle, stream->tiles.type, room_for(stream, datum), peer, sending},
            sv_close_message, stream->tracker);
}

/* Does this rank's part in bringing an operand to `rank`. */
static void bring_operand(struct stream *stream, struct datum *datum, int rank)
{
    const uint64_t bit = (uint64_t)1 << (rank % MAX_GROUP);
    /* `replicas` has a bit for each rank of a group, so only transfers within one are cached. */
    const bool replicates = stream->sink.transfer == TRANSFER_CACHED;
    if (datum->owner == rank || (replicates && datum->replicas & bit))
        return;
    if (replicates)
        datum->replicas |= bit;
    if (rank == stream->sink.rank) {
        allocate(&stream->sink, datum);
        exchange(stream, datum, datum->owner, false);
    } else {
        exchange(stream, datum, rank, true);
    }
}

static void emit(struct sink *sink, int rank, const struct operation *operation,
                 enum priority priority, const struct view *operands)
{
    struct stream *stream = (struct stream *)sink;
    const bool runs_here = rank == stream->sink.rank;
    struct datum *a = operands[OPERAND_A].datum, *b = operands[OPERAND_B].datum,
                 *c = operands[OPERAND_C].datum;
    struct datum *const inputs[] = {a, b != a ? b : NULL};
    for (int i = 0; i < COUNT_OF(inputs); i++)
        if (inputs[i] && (runs_here || inputs[i]->owner == stream->sink.rank))
            bring_operand(stream, inputs[i], rank);
    if (c && c->replicas)
        release(sink, c, true);
    if (!runs_here)
        return;
    if (c)
        allocate(&stream->sink, c);
    emit_task(stream, operation, priority, operands);
    for (int i = 0; i < COUNT_OF(inputs); i++)
        if (inputs[i] && inputs[i]->owner != rank && !inputs[i]->replicas)
            release(sink, inputs[i], false);
}

struct stream sv_open_stream(const struct plan *plan, int rank)
{
    const int tile = plan->layout.tile;
    return (struct stream){.sink = {emit, emit_bundle, allocate, release, .rank = rank},
                           .tiles.type = plan->type,
                           .vector_tiles.type = plan->type,
                           .private_vectors = {.type = plan->type, .is_private = true},
                           .full_tile = (int64_t)sv_leading_dimension(plan->type, tile) * tile};
}

void sv_reset_stream(struct stream *stream)
{
    sv_return_all_slots(&stream->tiles);
    stream->lacks_memory = false;
    stream->latest_written = NULL;
}

void sv_free_vectors(struct stream *stream)
{
    sv_empty_pool(&stream->vector_tiles);
    sv_empty_pool(&stream->private_vectors);
}

void sv_close_stream(struct stream *stream)
{
    sv_empty_pool(&stream->tiles);
    sv_free_vectors(stream);
    sv_return_scratch(stream->scratch);
}

bool sv_stay_inline(struct stream *stream)
{
    stream->tiles.is_private = stream->vector_tiles.is_private = true;
    if (!stream->scratch)
        stream->scratch = sv_borrow_scratch();
    return stream->scratch;
}

void sv_begin_inline(struct stream *stream)
{
    if (!stream->scratch)
        stream->scratch = sv_borrow_scratch();
}

void sv_end_inline(struct stream *stream)
{
    if (stream->tiles.is_private)
        return;
    sv_return_scratch(stream->scratch);
    stream->scratch = NULL;
}
