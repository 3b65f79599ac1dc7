/*
 * Orders are analysed cheapest first, each only if what it could save is worth its cost, and
 * compared by predicted time. Every rank does the same work and comes to the same choice.
 */
#include "base/memory.h"
#include "mpi/channel.h"
#include "plan/symbolic.h"
#include "planner/candidate.h"
#include "runtime/runtime.h"

/* How often a plan is taken to be used, against the one time that its analysis costs. */
enum { EXPECTED_USES = 5 };

/* The paper's chain stays unless another order wins by this much. */
static const double MARGIN = 0.95;

struct planner {
    struct study study;
    struct survey survey;
    struct layout request;

    /* What the orders are compared on. A repeatable order must not depend on the real machine. */
    struct workload judge;
    struct layout judged_request;
    struct rates nominal_rates;

    struct proposal proposals[MOST_CANDIDATES];
    int count;
};

/* A partition between two others has no contact with either end, and may be nearly singular. */
static void avoid_fill(struct planner *p)
{
    if (p->request.partitions < 0 && busy_tasks(&p->survey.workload) * p->request.ranks == 1)
        p->request.partitions = 1;
    sv_fix_order(&p->request);
}

static void appoint_judge(struct planner *p)
{
    p->judge = p->survey.workload;
    p->judged_request = p->request;
    if (!p->request.is_repeatable)
        return;
    sv_default_rates(&p->nominal_rates);
    p->judge =
        (struct workload){SERINV_DOUBLE, p->judge.method, true, &p->nominal_rates, ON_NATIVE, 2, 0};
    p->judged_request.tile = -1;
    p->judged_request.ranks = 1;
    p->judged_request.speeds = NULL;
}

static bool lay_out(const struct planner *p, const struct workload *workload, struct layout request,
                    struct proposal *proposal)
{
    proposal->layout = request;
    if (proposal->order == SERINV_ORDER_CHAIN)
        return sv_lay_out_chain(workload, &p->study.chain, &proposal->layout,
                                &proposal->prediction);
    sv_free(proposal->tree.branches);
    return sv_lay_out_tree(workload, &proposal->forest, &proposal->layout, &proposal->tree,
                           &proposal->prediction);
}

static bool propose(struct planner *p, serinv_order order)
{
    struct proposal *proposal = &p->proposals[p->count++];
    *proposal = (struct proposal){.order = order};
    if (order != SERINV_ORDER_CHAIN) {
        proposal->analysis_bytes = sv_analysis_bytes(&p->study, order);
        if (!sv_study_forest(&p->study, order, p->survey.threads, &proposal->forest))
            return false;
    }
    return lay_out(p, &p->judge, p->judged_request, proposal);
}

static double handicapped(const struct proposal *proposal)
{
    return proposal->prediction.seconds * (proposal->order == SERINV_ORDER_CHAIN ? MARGIN : 1);
}

static struct proposal *fastest(struct planner *p)
{
    struct proposal *best = p->proposals;
    for (struct proposal *other = best + 1; other < p->proposals + p->count; other++)
        if (handicapped(other) < handicapped(best))
            best = other;
    return best;
}

/* No order does better than small fronts without any fill. */
static bool is_worth_analysing(struct planner *p, serinv_order order)
{
    enum { PIVOTS = 12 };
    const struct sparse_input *input = p->study.brief->sparse;
    const struct workload *w = &p->judge;
    const double below = (double)input->entries / (1 + input->both_triangles) / input->size;
    const double least = front_weight(PIVOTS, below) * input->size / PIVOTS *
                         w->rates->kernels[w->cpu_kernels][w->type][KERNEL_GEMM].per_flop /
                         busy_tasks(w) / p->judged_request.ranks;
    return EXPECTED_USES * (fastest(p)->prediction.seconds - least) >
           sv_analysis_seconds(&p->study, order, w->cpus);
}

static serinv_status refuse(double allowed, double needed)
{
    return FAIL(SERINV_ERROR_MEMORY,
                "not enough memory: %.0f bytes are allowed, and this needs at least %.0f bytes",
                allowed, ceil(needed));
}

/* An analysis may exceed the cap, to learn the least memory, but never what the machine has. */
static serinv_status propose_together(struct planner *p, serinv_order order)
{
    enum { SURELY_FREE = 32 << 20 };
    struct channel *channel = p->study.brief->channel;
    const double bytes = order == SERINV_ORDER_CHAIN ? 0 : sv_analysis_bytes(&p->study, order),
                 free = bytes > SURELY_FREE
                            ? sv_free_memory(channel->ranks_on_node, sv_runtime()->started)
                            : SURELY_FREE;
    TRY(sv_agree(channel, bytes > free ? refuse(free, bytes) : SERINV_OK));
    return sv_agree_on_memory(p->study.brief->channel, propose(p, order));
}

static void withdraw_proposals(struct planner *p, int kept)
{
    for (; p->count > kept; p->count--) {
        sv_free_forest(&p->proposals[p->count - 1].forest);
        sv_free(p->proposals[p->count - 1].tree.branches);
    }
}

/*
 * Of the orders whose analysis needs more than `above` bytes, those that need at most `up_to`. One
 * that runs out of memory is left out, unless the choice must be repeatable.
 */
static serinv_status propose_reorderings(struct planner *p, double above, double up_to)
{
    static const serinv_order orders[] = {SERINV_ORDER_MINIMUM_DEGREE, SERINV_ORDER_DISSECTION};
    for (int i = 0; p->study.brief->order == SERINV_ORDER_FASTEST && i < COUNT_OF(orders); i++) {
        const double bytes = sv_analysis_bytes(&p->study, orders[i]);
        if (bytes <= above || bytes > up_to || !is_worth_analysing(p, orders[i]))
            continue;
        const int before = p->count;
        const serinv_status status = propose_together(p, orders[i]);
        if (status && p->request.is_repeatable)
            return status;
        if (status)
            withdraw_proposals(p, before);
    }
    return SERINV_OK;
}

static bool fits(const struct planner *p, const struct design *design)
{
    return design->plan.fronts && design->work.bytes <= p->survey.memory;
}

/* The design that fits and is predicted faster, else the one that needs less memory. */
static bool is_better(const struct planner *p, const struct design *design,
                      const struct design *other)
{
    if (fits(p, design) != fits(p, other))
        return fits(p, design);
    if (!design->plan.fronts != !other->plan.fronts) /* the need of a plan not built is a guess */
        return design->plan.fronts;
    return fits(p, design) ? design->seconds < other->seconds
                           : design->work.bytes < other->work.bytes;
}

static serinv_status try_instead(struct planner *p, const struct proposal *proposal,
                                 struct design *best)
{
    if (fits(p, best) && proposal->prediction.seconds >= best->seconds)
        return SERINV_OK;
    struct design design;
    const serinv_status status =
        sv_realise(&p->study, &p->survey.workload, proposal, p->survey.memory, &design);
    if (!status && is_better(p, &design, best)) {
        sv_free_design(best);
        *best = design;
    } else {
        sv_free_design(&design);
    }
    return status;
}

/* Fewer partitions have less fill and workspace. */
static serinv_status try_leaner_chains(struct planner *p, const struct proposal *chain,
                                       struct design *best)
{
    const int counts[] = {1, 2, p->request.ranks > 2 ? p->request.ranks : 0};
    serinv_status status = SERINV_OK;
    for (int i = 0; !status && i < COUNT_OF(counts); i++) {
        struct proposal lean = {.order = SERINV_ORDER_CHAIN};
        struct layout request = p->request;
        request.partitions = counts[i];
        if (counts[i] > 0 && counts[i] != chain->layout.partitions &&
            !(status = sv_agree_on_memory(p->study.brief->channel,
                                          lay_out(p, &p->survey.workload, request, &lean))))
            status = try_instead(p, &lean, best);
    }
    return status;
}

/* The fastest proposal is too large, or recomputes. */
static serinv_status try_the_others(struct planner *p, const struct proposal *first,
                                    struct design *best)
{
    for (int i = 0, is_complete = false; i < p->count; i++) {
        const struct proposal *proposal = &p->proposals[i];
        if (proposal != first)
            TRY(try_instead(p, proposal, best));
        if (proposal->order == SERINV_ORDER_CHAIN && p->request.partitions < 0)
            TRY(try_leaner_chains(p, proposal, best));
        /* A refusal names the least memory of all orders, even of those too large to analyse. */
        if (i == p->count - 1 && !fits(p, best) && !is_complete) {
            TRY(propose_reorderings(p, p->survey.memory, INFINITY));
            is_complete = true;
        }
    }
    return SERINV_OK;
}

/* A library that differs between the ranks could give them different orders. */
static serinv_status require_same_order(const struct planner *p, const struct proposal *chosen)
{
    uint32_t checksum = 0;
    for (int64_t i = 0; chosen->forest.unknowns && i < p->study.chain.structure.size; i++)
        checksum = checksum_with(checksum, chosen->forest.unknowns[i]);
    const double facts[] = {p->count, chosen->order, checksum};
    return sv_require_same(p->study.brief->channel, facts, COUNT_OF(facts),
                           "orders by their ordering libraries");
}

static serinv_status choose(struct planner *p, const struct brief *brief, struct design *design)
{
    const bool is_repeatable = p->request.is_repeatable;
    const serinv_order order =
        brief->order == SERINV_ORDER_FASTEST ? SERINV_ORDER_CHAIN : brief->order;
    TRY(sv_agree_on_memory(brief->channel, sv_study_chain(brief, &p->study)));
    if (brief->method->pivots_in_blocks &&
        larger(p->study.chain.structure.b, p->study.chain.structure.a) > MAX_TILE)
        return FAIL(SERINV_ERROR_ARGUMENT,
                    "a general matrix cannot have a block of more than %d rows", MAX_TILE);
    TRY(propose_together(p, order));
    TRY(propose_reorderings(p, 0, is_repeatable ? INFINITY : p->survey.memory));
    struct proposal *first = fastest(p);
    for (int i = 0; is_repeatable && i < p->count; i++)
        TRY(sv_agree_on_memory(brief->channel,
                               lay_out(p, &p->survey.workload, p->request, &p->proposals[i])));
    TRY(require_same_order(p, first));
    TRY(sv_realise(&p->study, &p->survey.workload, first, p->survey.memory, design));
    if (!is_repeatable && (!fits(p, design) || design->policy.retention == RETAIN_CHECKPOINTS))
        TRY(try_the_others(p, first, design));
    return fits(p, design) ? SERINV_OK : refuse(p->survey.memory, design->work.bytes);
}

static void list_candidates(const struct planner *p, struct design *design)
{
    for (const struct proposal *x = p->proposals; x < p->proposals + p->count; x++)
        design->candidates[design->candidate_count++] =
            x->order == design->plan.order
                ? (serinv_candidate){x->order, design->work.flops, design->seconds}
                : (serinv_candidate){x->order, x->prediction.flops, x->prediction.seconds};
}

serinv_status sv_design(const struct brief *brief, struct design *design)
{
    *design = (struct design){0};
    double *speeds = sv_allocate(brief->channel->ranks, sizeof *speeds);
    serinv_status status = sv_agree_on_memory(brief->channel, speeds);
    struct planner p = {.request = brief->layout};
    if (!status) {
        sv_survey(brief, &p.survey, speeds);
        p.request.speeds = brief->is_hypothetical ? NULL : speeds;
        if (brief->method->pivots_in_blocks)
            avoid_fill(&p);
        appoint_judge(&p);
        status = choose(&p, brief, design);
        list_candidates(&p, design);
    }
    withdraw_proposals(&p, 0);
    sv_free_study(&p.study);
    sv_free(speeds);
    return status;
}
