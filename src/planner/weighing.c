/*
 * Orders are analysed cheapest first, each only if what it could save is worth its cost, and
 * compared by predicted time. Every rank does the same work and comes to the same choice.
 */
#include "planner/weighing.h"

#include "base/memory.h"
#include "mpi/channel.h"
#include "runtime/runtime.h"

/* The paper's chain stays unless another order wins by this much. */
static const double MARGIN = 0.95;

/* A narrower band and smaller tiles make a chain at most so many times faster. */
enum { MOST_REFINED = 4 };

/* A shorter analysis is always finished, so that a refusal names the true least memory. */
static const double LONG_SECONDS = 0.75;

static void choose_reference(struct planner *p)
{
    p->reference = p->resources.target;
    p->reference_request = p->request;
    if (!p->request.is_repeatable)
        return;
    sv_default_rates(&p->nominal_rates);
    p->reference = (struct target){
        SERINV_DOUBLE, p->reference.method, true, &p->nominal_rates, ON_NATIVE, 2, 0, NULL};
    p->reference_request.tile = -1;
    p->reference_request.ranks = 1;
    p->reference_request.speeds = NULL;
}

bool sv_lay_out(const struct planner *p, const struct target *target, struct layout request,
                struct candidate *candidate)
{
    candidate->layout = request;
    if (candidate->order == SERINV_ORDER_CHAIN)
        return sv_lay_out_chain(target, &p->analysis.chain, &candidate->layout, &candidate->cost);
    sv_free(candidate->tree.nodes);
    return sv_lay_out_tree(target, &candidate->forest, &candidate->layout, &candidate->tree,
                           &candidate->cost);
}

static double seconds_per_flop(const struct planner *p)
{
    const struct target *target = &p->reference;
    return target->rates->kernels[target->cpu_kernels][target->type][KERNEL_GEMM].per_flop /
           busy_tasks(target) / p->reference_request.ranks;
}

/* The time that small fronts would take if there were no fill. */
static double least_seconds(const struct planner *p)
{
    enum { PIVOTS = 12 };
    const struct sparse_input *input = p->analysis.problem->sparse;
    const double below = 1 + (double)input->edges / input->size;
    return front_weight(PIVOTS, below) * input->size / PIVOTS * seconds_per_flop(p);
}

/* Narrows the chain's band, and finds its best layout. */
static bool refine_chain(struct planner *p)
{
    p->has_rough_chain = false;
    return sv_analyse_band(&p->analysis) &&
           sv_lay_out(p, &p->reference, p->reference_request, p->candidates);
}

/* A chain with much fill gets a rough cost, until the trees have shown that it has a chance. */
static bool add_chain(struct planner *p)
{
    const struct structure *s = &p->analysis.chain.structure;
    struct layout request = p->reference_request;
    if (p->analysis.problem->order != SERINV_ORDER_FASTEST ||
        structure_cost(s) * seconds_per_flop(p) < 3 * MOST_REFINED * least_seconds(p))
        return refine_chain(p);
    if (request.tile < 0 && larger(s->b, s->a) > LARGEST_CPU_TILE)
        request.tile = largest_tile(&p->reference);
    p->has_rough_chain = true;
    return sv_lay_out(p, &p->reference, request, p->candidates);
}

static bool add_candidate(struct planner *p, serinv_order order)
{
    struct candidate *candidate = &p->candidates[p->count++];
    *candidate = (struct candidate){.order = order};
    if (order == SERINV_ORDER_CHAIN)
        return add_chain(p);
    candidate->analysis_bytes = sv_analysis_bytes(&p->analysis, order);
    return sv_analyse_tree(&p->analysis, order, &candidate->forest) &&
           sv_lay_out(p, &p->reference, p->reference_request, candidate);
}

static double handicapped(const struct candidate *candidate)
{
    return candidate->cost.seconds * (candidate->order == SERINV_ORDER_CHAIN ? MARGIN : 1);
}

static struct candidate *fastest(struct planner *p)
{
    struct candidate *best = p->candidates;
    for (struct candidate *other = best + 1; other < p->candidates + p->count; other++)
        if (handicapped(other) < handicapped(best))
            best = other;
    return best;
}

/*
 * What another order may save in each use. After a chain, it may come to three times the work of
 * small fronts without fill, and seldom nearer. After minimum degree, a dissection may save a third
 * of the flops, but few of a root's: any order has a dense core. A mesh's dissection is seldom
 * beaten.
 */
static double possible_saving(struct planner *p)
{
    const struct candidate *best = fastest(p), *tree = &p->candidates[p->count - 1];
    const double least = least_seconds(p);
    if (!tree->forest.nodes)
        return fmax(best->cost.seconds - 3 * least, (best->cost.seconds - least) / 10);
    double flops = 0;
    for (const struct supernode *x = tree->forest.nodes;
         x < tree->forest.nodes + tree->forest.count; x++)
        flops += block_cost(x->pivots, x->cb_rows) /
                 (x->parent < 0 || tree->order == SERINV_ORDER_DISSECTION ? 30 : 3);
    return best->cost.seconds - tree->cost.seconds +
           flops / (p->reference.inverts ? 1 : 3) * seconds_per_flop(p);
}

static bool is_worth_analysing(struct planner *p, serinv_order order)
{
    return p->analysis.problem->uses * possible_saving(p) >
           sv_analysis_seconds(&p->analysis, order, p->reference.cpus, p->knows_core);
}

static serinv_status refuse(double allowed, double needed, const char *remark)
{
    return FAIL(SERINV_ERROR_MEMORY,
                "not enough memory: %.0f bytes are allowed, and this needs at least %.0f bytes%s",
                allowed, ceil(needed), remark);
}

/* An order that was given up may have needed less than any plan. */
serinv_status sv_refuse_memory(const struct planner *p, const struct design *least)
{
    if (least && (p->estimate == 0 || (least->plan.fronts && least->usage.bytes < p->estimate)))
        return refuse(p->resources.memory, least->usage.bytes, "");
    return refuse(p->resources.memory, p->estimate, ", by an estimate from its largest front");
}

static double bytes_per_square(const struct planner *p)
{
    return 0.5 * (double)scalar_bytes(p->analysis.problem->type) / p->request.ranks;
}

/* The rows of the largest full front that the memory holds. */
static double most_rows(const struct planner *p)
{
    return sqrt(p->resources.memory / bytes_per_square(p));
}

/*
 * A long analysis is given up at a front that the memory cannot hold. Until a tree has shown what
 * the core takes, the whole input tells whether it is long.
 */
static serinv_status analyse(struct planner *p, serinv_order order)
{
    struct watch *watch = &p->analysis.watch;
    const bool is_long = order != SERINV_ORDER_CHAIN && !p->request.is_repeatable &&
                         sv_analysis_seconds(&p->analysis, order, 1, p->count > 1) > LONG_SECONDS;
    watch->most_rows = is_long ? most_rows(p) : 0;
    const bool is_added = !sv_is_interrupted(watch) && add_candidate(p, order);
    p->estimate = fmax(p->estimate, watch->found_rows * watch->found_rows * bytes_per_square(p));
    if (sv_is_interrupted(watch))
        return FAIL(SERINV_ERROR_INTERRUPTED, "the analysis was interrupted");
    return is_added ? SERINV_OK : watch->found_rows > 0 ? sv_refuse_memory(p, NULL) : FAIL_MEMORY();
}

/* An analysis may exceed the cap, to learn the least memory, but never what the machine has. */
static serinv_status require_room(const struct planner *p, serinv_order order)
{
    enum { SURELY_FREE = 32 << 20 };
    struct channel *channel = p->analysis.problem->channel;
    const double bytes = order == SERINV_ORDER_CHAIN ? 0 : sv_analysis_bytes(&p->analysis, order),
                 free = bytes > SURELY_FREE
                            ? sv_free_memory(channel->ranks_on_node, sv_runtime()->started)
                            : SURELY_FREE;
    return sv_agree(channel, bytes > free ? refuse(free, bytes, "") : SERINV_OK);
}

static serinv_status add_on_all_ranks(struct planner *p, serinv_order order)
{
    TRY(require_room(p, order));
    TRY(sv_agree(p->analysis.problem->channel, analyse(p, order)));
    p->knows_core |= order != SERINV_ORDER_CHAIN;
    return SERINV_OK;
}

void sv_drop_candidates(struct planner *p, int kept)
{
    for (; p->count > kept; p->count--) {
        sv_free_forest(&p->candidates[p->count - 1].forest);
        sv_free(p->candidates[p->count - 1].tree.nodes);
    }
}

/*
 * A mesh whose nodes have many neighbours, as in 3D or with a wide stencil, is dissected first. So
 * is a graph that may have no separator that fits, as its first one soon tells.
 */
static serinv_status sort_orders(struct planner *p, double up_to)
{
    enum { MANY_NEIGHBOURS = 12, MOST_SKEW = 2 };
    struct analysis *analysis = &p->analysis;
    const struct reduced_graph *r = &analysis->reduced;
    p->orders[0] = SERINV_ORDER_MINIMUM_DEGREE;
    p->orders[1] = SERINV_ORDER_DISSECTION;
    if (analysis->problem->order != SERINV_ORDER_FASTEST ||
        sv_analysis_bytes(analysis, SERINV_ORDER_DISSECTION) > up_to ||
        !is_worth_analysing(p, SERINV_ORDER_DISSECTION))
        return SERINV_OK;
    serinv_status status = require_room(p, SERINV_ORDER_DISSECTION);
    if (!status)
        status = sv_agree_on_memory(analysis->problem->channel, sv_analyse_graph(analysis));
    if (status)
        return p->request.is_repeatable ? status : SERINV_OK;
    p->knows_core = true;
    if (r->skew < MOST_SKEW && (r->core_ends > (int64_t)MANY_NEIGHBOURS * r->core_nodes ||
                                (r->span > most_rows(p) && !p->request.is_repeatable))) {
        p->orders[0] = SERINV_ORDER_DISSECTION;
        p->orders[1] = SERINV_ORDER_MINIMUM_DEGREE;
    }
    return SERINV_OK;
}

/*
 * A graph that is dissected first has no hubs. Minimum degree then finds no fronts many times
 * smaller than its separators, and is given up with it.
 */
static void count_given_up(struct planner *p, serinv_order order)
{
    enum { FAR_BEYOND = 3 };
    double rows = p->analysis.watch.found_rows;
    p->analysis.watch.found_rows = 0;
    sv_reduce(p->analysis.problem->channel, REDUCE_MAX, &rows, 1);
    p->given_up += rows > 0;
    if (order == SERINV_ORDER_DISSECTION && order == p->orders[0] &&
        rows > FAR_BEYOND * most_rows(p) && !p->has_tried[SERINV_ORDER_MINIMUM_DEGREE]) {
        p->has_tried[SERINV_ORDER_MINIMUM_DEGREE] = true;
        p->given_up++;
    }
}

/*
 * Adds the orders that are worth their analysis, within `up_to` bytes. If it `is_desperate`, or has
 * given one up, it adds all. One that fails is left out, unless the choice must be repeatable.
 */
static serinv_status add_reorderings(struct planner *p, double up_to, bool is_desperate)
{
    const serinv_order *orders = p->orders;
    for (int i = 0; p->analysis.problem->order == SERINV_ORDER_FASTEST && i < COUNT_OF(p->orders);
         i++) {
        if (p->has_tried[orders[i]] || !(is_desperate || p->given_up > 0 ||
                                         (sv_analysis_bytes(&p->analysis, orders[i]) <= up_to &&
                                          is_worth_analysing(p, orders[i]))))
            continue;
        p->has_tried[orders[i]] = true;
        const int before = p->count;
        const serinv_status status = add_on_all_ranks(p, orders[i]);
        count_given_up(p, orders[i]);
        if (status == SERINV_ERROR_INTERRUPTED || (status && p->request.is_repeatable))
            return status;
        if (status)
            sv_drop_candidates(p, before);
    }
    return SERINV_OK;
}

serinv_status sv_weigh_orders(struct planner *p, struct candidate **best)
{
    const struct problem *problem = p->analysis.problem;
    const bool is_repeatable = p->request.is_repeatable;
    choose_reference(p);
    TRY(add_on_all_ranks(p, problem->order == SERINV_ORDER_FASTEST ? SERINV_ORDER_CHAIN
                                                                   : problem->order));
    const double up_to = is_repeatable ? INFINITY : p->resources.memory;
    TRY(sort_orders(p, up_to));
    TRY(add_reorderings(p, up_to, false));
    /* A chain whose blocks are too large as well would be slow to build, and in vain. */
    const struct structure *chain = &p->analysis.chain.structure;
    if (p->given_up == 2 && (double)larger(chain->b, chain->a) > most_rows(p))
        return sv_refuse_memory(p, NULL);
    if (!p->candidates[p->count - 1].forest.nodes) {
        sv_free_reduced_graph(&p->analysis.reduced);
        p->knows_core = false;
    }
    if (p->candidates->cost.seconds < MOST_REFINED * fastest(p)->cost.seconds)
        TRY(sv_refine_chain(p));
    *best = fastest(p);
    for (int i = p->has_rough_chain; is_repeatable && i < p->count; i++)
        TRY(sv_agree_on_memory(problem->channel,
                               sv_lay_out(p, &p->resources.target, p->request, &p->candidates[i])));
    return SERINV_OK;
}

serinv_status sv_refine_chain(struct planner *p)
{
    return p->has_rough_chain ? sv_agree_on_memory(p->analysis.problem->channel, refine_chain(p))
                              : SERINV_OK;
}

serinv_status sv_add_other_orders(struct planner *p)
{
    return add_reorderings(p, INFINITY, true);
}
