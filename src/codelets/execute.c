/* Runs a task's operations: on kernels, on the host, or as the graph of a bundle. */
#include "codelets/codelets.h"

#include "runtime/activity.h"

#ifdef SERINV_WITH_CUDA
#include "kernels/cuda/cuda_kernels.h"
#endif

const struct kernel_set *sv_kernels(enum implementation implementation, serinv_type type)
{
#ifdef SERINV_WITH_CUDA
    if (implementation == ON_CUDA)
        return sv_cuda_kernels(type);
#endif
    return implementation == ON_NATIVE ? sv_native_kernels(type) : sv_blas_kernels(type);
}

/* A worker with a task in hand. */
struct desk {
    struct sink sink;
    const struct task *task;
    void *const *buffers;
    const struct kernel_set *kernels;
    const struct host_arguments *arguments;
    void *context, *stack;
    int64_t scalar_bytes;
    bool in_kernels; /* denormals are flushed, and a fork must wait */
    unsigned own_mode;
};

static void switch_mode(struct desk *desk, bool in_kernels)
{
    if (desk->in_kernels == in_kernels)
        return;
    desk->in_kernels = in_kernels;
    if (in_kernels) {
        sv_enter_kernels();
        desk->own_mode = sv_flush_denormals();
    } else {
        sv_restore_denormals(desk->own_mode);
        sv_leave_kernels();
    }
}

/* After a failure, only the columns before it go on: one of them may fail too, and comes first. */
static bool is_drained(const struct task *task, const struct formula *formula)
{
    const int failed =
        atomic_load_explicit(&task->contents->health.failed_column, memory_order_relaxed);
    return atomic_load_explicit(&task->contents->health.is_interrupted, memory_order_relaxed) ||
           (task->phase > PHASE_FACTOR ? failed != INT_MAX : formula->column > failed);
}

/* A column that is recomputed may be factored twice at once, so a CPU reports to its own stack. */
static void call_kernel(const struct desk *desk, int column, struct kernel_call call)
{
    struct contents *contents = desk->task->contents;
    const struct operation_info *info = &sv_operations[call.op];
    const bool on_gpu = desk->task->on_gpu;
    const int room = has_trait(call.op, SWAPS_ROWS) && !on_gpu ? call.n : 1;
    double complex pivots[room];
    int swaps[room], bad_pivot = 0;
    const struct pivot_report report =
        on_gpu ? gpu_report(contents, column)
        : has_trait(call.op, SWAPS_ROWS)
            ? (struct pivot_report){&bad_pivot, swaps, pivots, 1}
            : (struct pivot_report){&bad_pivot, NULL, call.c, call.ldc + 1};
    call.bad_pivot = report.bad_pivot;
    call.swaps = report.swaps;
    call.pivots = report.pivots == call.c ? NULL : report.pivots;
    if (!desk->kernels->run[call.op](&call, desk->context)) {
        FAIL_ALL_TASKS(contents, SERINV_ERROR_RUNTIME, "the %s kernel %s failed",
                       desk->kernels->name, info->name);
    } else if (info->review && !on_gpu) {
        info->review(contents, column, report);
    }
}

static void run_kernel(const struct desk *desk, const struct formula *formula,
                       const struct rectangle x[OPERAND_COUNT])
{
    call_kernel(desk, formula->column,
                on_operands(kernel_call_of(formula), x[OPERAND_A], x[OPERAND_B], x[OPERAND_C]));
}

static void run_operation(struct desk *desk, const struct formula *formula,
                          const struct rectangle x[OPERAND_COUNT])
{
    struct contents *contents = desk->task->contents;
    if (is_drained(desk->task, formula))
        return;
    switch_mode(desk, !has_trait(formula->op, EXACT));
    if (formula->op < KERNEL_OP_COUNT) {
        run_kernel(desk, formula, x);
        return;
    }
    sv_operations[formula->op].run(
        contents, &(struct host_call){
                      formula, formula->column,
                      diagonal_tile(contents->plan, formula->column) + formula->tile, x[OPERAND_A],
                      x[OPERAND_B], x[OPERAND_C], desk->arguments, desk->context, desk->kernels});
}

static void locate_operands(const struct desk *desk, struct rectangle x[OPERAND_COUNT])
{
    const serinv_type type = desk->task->contents->plan->type;
    for (int role = 0; role < OPERAND_COUNT; role++) {
        const struct operand *operand = &desk->task->operands[role];
        x[role] = (struct rectangle){.ld = operand->ld};
        if (operand->buffer >= 0)
            x[role].data = scalar_at(type, desk->buffers[operand->buffer], operand->offset);
    }
}

static inline void *memory_of(const struct desk *desk, const struct view *view)
{
    const struct task *task = desk->task;
    if (!view->datum)
        return NULL;
    int buffer = 0;
    while (buffer < task->buffers && task->bundle.data[buffer] != view->datum)
        buffer++;
    return (char *)(buffer < task->buffers ? desk->buffers[buffer] : desk->stack) +
           view->offset * desk->scalar_bytes;
}

static void run_fused(struct desk *desk, const struct formula *formula, const struct view *operands)
{
    if (is_drained(desk->task, formula))
        return;
    switch_mode(desk, true);
    const int tiles = formula->tiles,
              count = formula->op >= KERNEL_FORWARD ? tiles + 1 : tiles * (tiles + 1) / 2;
    struct kernel_piece pieces[MOST_PIECES];
    for (int i = 0; i < count; i++) {
        const struct view *view = &operands[1 + i];
        pieces[i] = (struct kernel_piece){memory_of(desk, view), view->rows, view->ld};
    }
    struct kernel_call call = kernel_call_of(formula);
    call.a = call.c = memory_of(desk, operands);
    call.lda = call.ldc = operands->ld;
    call.pieces = pieces;
    call.tiles = tiles;
    call_kernel(desk, formula->column, call);
}

static void run_at_once(struct sink *sink, int rank, const struct formula *formula,
                        enum urgency urgency, const struct view *operands)
{
    (void)rank, (void)urgency;
    struct desk *desk = (struct desk *)sink;
    if (is_fused(formula)) {
        run_fused(desk, formula, operands);
        return;
    }
    struct rectangle x[OPERAND_COUNT];
    for (int role = 0; role < OPERAND_COUNT; role++)
        x[role] = (struct rectangle){memory_of(desk, &operands[role]), operands[role].ld, false};
    run_operation(desk, formula, x);
}

void sv_execute_on_host(struct task *task, void *const buffers[], void *scratch)
{
    struct desk desk = {.sink.emit = run_at_once,
                        .task = task,
                        .buffers = buffers,
                        .kernels = sv_kernels(task->cpu_kernels, task->contents->plan->type),
                        .context = scratch};
    if (task->formula.op == HOST_BUNDLE) {
        desk.stack = task->contents->stacks + task->worker * task->contents->stack_bytes;
        desk.scalar_bytes = scalar_bytes(task->contents->plan->type);
        desk.arguments = &task->bundle.graph.arguments;
        sv_walk_bundle(&task->bundle, &desk.sink);
    } else if (task->formula.op == HOST_CHORE) {
        const struct chore *chore = &task->chore;
        switch_mode(&desk, !chore->calls_caller);
        if (!task->contents->health.is_interrupted)
            chore->run(chore->job, chore->first, chore->end,
                       &(struct tools){desk.kernels, scratch});
    } else {
        struct rectangle x[OPERAND_COUNT];
        desk.arguments = &task->arguments;
        locate_operands(&desk, x);
        run_operation(&desk, &task->formula, x);
    }
    switch_mode(&desk, false);
}

void sv_launch_on_gpu(struct task *task, void *const buffers[], void *context)
{
    task->on_gpu = true;
    const struct desk desk = {.task = task,
                              .buffers = buffers,
                              .kernels = sv_kernels(ON_CUDA, task->contents->plan->type),
                              .context = context};
    struct rectangle x[OPERAND_COUNT];
    locate_operands(&desk, x);
    if (!is_drained(task, &task->formula))
        run_kernel(&desk, &task->formula, x);
}

void sv_conclude_on_gpu(const struct task *task)
{
    const int k = task->formula.column;
    pivots_fn *review = sv_operations[task->formula.op].review;
    if (review && !is_drained(task, &task->formula))
        review(task->contents, k, gpu_report(task->contents, k));
}
