#include "planner/cost.h"

struct tally {
    struct sink sink;
    const struct tariff *tariff;
    struct bill bill;
};

static struct bill price_operation(const struct tariff *tariff, const struct formula *formula,
                                   bool is_urgent)
{
    const struct workload *w = tariff->workload;
    /*
     * Between real kernels, the runtime finds its data out of cache and takes twice as long. To
     * find a fused kernel's pieces and take in its results costs about as much as its call.
     */
    const double overhead = !tariff->is_bundled ? 2 * w->rates->per_task
                            : is_fused(formula)
                                ? w->rates->kernels[ON_NATIVE][w->type][formula->op].per_call
                                : 0;
    const double cpu =
        overhead + formula_seconds(w->rates->kernels[w->cpu_kernels][w->type], formula);
    const double gpu =
        tariff->is_bundled || !w->gpus || !has_trait(formula->op, ON_GPU)
            ? cpu
            : overhead + formula_seconds(w->rates->kernels[ON_CUDA][w->type], formula);
    return (struct bill){.cpu = cpu,
                         .gpu = gpu,
                         .path = !is_urgent ? 0
                                 : w->cpus  ? fmin(cpu, gpu)
                                            : gpu,
                         .flops = formula_flops(w->type, formula),
                         .tasks = !tariff->is_bundled};
}

static void charge(struct sink *sink, int rank, const struct formula *formula, enum urgency urgency,
                   const struct view *operands)
{
    (void)rank, (void)operands;
    struct tally *tally = (struct tally *)sink;
    const struct bill bill = price_operation(tally->tariff, formula, urgency >= URGENCY_NEXT);
    add_bill(&tally->bill, 1, &bill);
}

/* A front of one column, above up to two tiles of one height. */
static struct bill price_model(const struct tariff *tariff, enum action action, int width,
                               int tiles, int64_t height, bool fuses)
{
    struct column columns[4] = {{0}};
    struct tile list[6];
    int64_t t = 0;
    for (int k = 0; k <= tiles; k++) {
        columns[k].size = k == 0 ? width : (int)height;
        for (int i = k; i <= tiles; i++)
            list[t++] = (struct tile){.row = i, .rows = (uint16_t)(i == 0 ? width : height)};
        columns[k + 1].first_tile = t;
    }
    struct run run = {.is_packed = true};
    struct datum datum = {0};
    const struct plan plan = {.type = tariff->workload->type,
                              .layout.fuses = fuses,
                              .columns = columns,
                              .tiles = list,
                              .runs = &run};
    struct tally tally = {.sink.emit = charge, .tariff = tariff};
    const struct method *method = tariff->workload->method;
    struct storage storage = {&plan, method, .sign = is_hermitian(method)};
    for (enum plane plane = 0; plane < PLANE_COUNT; plane++)
        storage.planes[plane] = &datum;
    struct graph g = graph_on(&storage, &tally.sink, PHASE_FACTOR);
    g.vectors = 1;
    g.sweep = method->sweeps[action][0];
    g.sweep->column(&g, 0);
    return tally.bill;
}

/*
 * A column's operations come once, once for each tile, and once for each pair of tiles, so three
 * models give all three parts. The flops are those of the same rows in any number of tiles: they
 * are quadratic in the rows, and three models give that too.
 */
static double exact_flops(const struct tariff *tariff, enum action action, struct profile column,
                          const struct bill *none)
{
    const double one = price_model(tariff, action, column.width, 1, 1, false).flops - none->flops,
                 two = price_model(tariff, action, column.width, 1, 2, false).flops - none->flops;
    const double rows = column.rows;
    return none->flops + rows * one + rows * (rows - 1) / 2 * (two - 2 * one);
}

struct bill sv_price_column(const struct tariff *tariff, enum action action, struct profile column)
{
    if (tariff->is_bundled && has_fused_kernels(tariff->workload) &&
        sv_is_fused(tariff->workload->type, column.width, column.tiles, column.rows))
        return price_model(tariff, action, column.width, column.tiles > 0, column.rows, true);
    const int64_t height = llround((double)column.rows / larger(column.tiles, 1));
    struct bill bill = price_model(tariff, action, column.width, column.tiles > 0, height, false);
    if (column.tiles > 1) {
        const double tiles = column.tiles, pairs = tiles * (tiles - 1) / 2;
        const struct bill one = bill, none = price_model(tariff, action, column.width, 0, 0, false),
                          two = price_model(tariff, action, column.width, 2, height, false);
        add_bill(&bill, tiles - 1 - 2 * pairs, &one);
        add_bill(&bill, pairs + 1 - tiles, &none);
        add_bill(&bill, pairs, &two);
        bill.flops = exact_flops(tariff, action, column, &none);
        /* A tile of the inverse is a chain of products. The columns in flight overlap. */
        const double product =
            fmin(two.cpu - 2 * one.cpu + none.cpu, two.gpu - 2 * one.gpu + none.gpu) / 2;
        bill.path = one.path;
        if (action == ACTION_INVERT)
            bill.path += product * fmax(0.5, 1.5 * tiles / tariff->in_flight - 2);
    }
    return bill;
}

/* A tile of a boundary falls into about four of its parent's. */
struct bill sv_price_boundary(const struct tariff *tariff, double rows, int tile)
{
    struct bill bill = {0};
    if (rows == 0)
        return bill;
    const double across = ceil(rows / tile), tiles = across * (across + 1) / 2;
    const int side = (int)ceil(rows / across), pieces = tariff->is_bundled ? 1 : 2;
    const struct bill clear =
        price_operation(tariff, &(struct formula){.op = KERNEL_ZERO, .m = side, .n = side}, false);
    const struct bill piece = price_operation(
        tariff, &(struct formula){.op = HOST_EXTEND_ADD, .m = side / pieces, .n = side / pieces},
        false);
    add_bill(&bill, tiles, &clear);
    add_bill(&bill, (tiles - across / 2) * pieces * pieces * (1 + tariff->workload->inverts),
             &piece);
    return bill;
}

struct profile sv_profile_of(const struct plan *plan, int k)
{
    struct profile profile = {.width = plan->columns[k].size};
    for (int64_t t = diagonal_tile(plan, k) + 1; t < end_tile(plan, k); t++, profile.tiles++)
        profile.rows += plan->tiles[t].rows;
    return profile;
}

static void price_bundle(const struct tariff *tariff, const struct plan *plan, struct run *run)
{
    for (int k = run->first, alike; k < run->end; k += alike) {
        const struct profile column = sv_profile_of(plan, k);
        for (alike = 1; k + alike < run->end; alike++) {
            const struct profile next = sv_profile_of(plan, k + alike);
            if (next.width != column.width || next.tiles != column.tiles ||
                next.rows != column.rows)
                break;
        }
        for (enum action action = 0; action < (int)PLANNED_ACTIONS; action++) {
            const struct bill bill = sv_price_column(tariff, action, column);
            run->tolls[action].flops += alike * bill.flops;
            run->tolls[action].seconds += alike * bill.cpu;
        }
    }
}

void sv_price_bundles(const struct workload *workload, struct plan *plan)
{
    const struct tariff tariff = {workload, true, 1};
    for (struct run *run = plan->runs; run < plan->runs + plan->run_count; run++)
        if (run->is_packed)
            price_bundle(&tariff, plan, run);
}
