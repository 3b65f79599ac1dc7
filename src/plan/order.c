/*
 * The algorithms of the paper, as elimination orders. The graphs are the same for all of them.
 *
 *     POBTAF, POBTASI     one partition: first block to last, then the tip
 *     PPOBTAF, PPOBTASI   the partitions of level 0, factored forwards and inverted backwards
 *     POBTARSSI           the levels after it, which factor and invert the reduced system
 *     nested solving      more than one such level
 */
#include "base/memory.h"
#include "plan/symbolic.h"

/* The blocks that remain to be eliminated. They form a block-tridiagonal chain again. */
struct remainder {
    int64_t *blocks, length;
};

static void eliminate(struct partition *p, int64_t from, int64_t to, int64_t before, int64_t after)
{
    p->from = from;
    p->to = to;
    p->step = to < from ? -1 : 1;
    p->boundary[0] = before;
    p->boundary[1] = after;
}

/* POBTAF: every block. */
static void pobtaf(struct partition *p)
{
    eliminate(p, 0, p->blocks, -1, -1);
}

/* PARTIAL_POBTAF: all but the last block, with no fill. */
static void partial_pobtaf(struct partition *p, const int64_t *chain)
{
    const int64_t last = p->first + p->blocks - 1;
    eliminate(p, p->first, last, -1, chain[last]);
}

/* PERMUTED_POBTAF: the blocks strictly between `top` and the last. The row of `top` fills in. */
static void permuted_pobtaf(struct partition *p, const int64_t *chain, int64_t top)
{
    const int64_t last = p->first + p->blocks - 1;
    eliminate(p, top + 1, larger(last, top + 1), top < last ? chain[top] : -1, chain[last]);
}

/* The twisted scheme's last partition goes upwards, towards its separator, with no fill. */
static void upward_pobtaf(struct partition *p, const int64_t *chain)
{
    eliminate(p, p->first + p->blocks - 1, p->first - 1, chain[p->first - 1], -1);
}

/* PPOBTAF. In the twisted scheme, neighbours share one boundary block. */
static void ppobtaf(serinv_scheme scheme, struct partition *p, int count, const int64_t *chain)
{
    if (p->index == 0)
        partial_pobtaf(p, chain);
    else if (scheme == SERINV_SCHEME_PAPER)
        permuted_pobtaf(p, chain, p->first);
    else if (p->index < count - 1)
        permuted_pobtaf(p, chain, p->first - 1);
    else
        upward_pobtaf(p, chain);
}

/* What POBTARSSI works on: the boundary blocks, 2P - 1 in the paper's scheme and P - 1 in ours. */
static void reduce(struct remainder *chain, const struct partition *level, int count)
{
    chain->length = 0;
    for (int p = 0; p < count; p++)
        for (int side = 0; side < 2; side++) {
            const int64_t block = level[p].boundary[side];
            if (block >= 0 && (!chain->length || chain->blocks[chain->length - 1] != block))
                chain->blocks[chain->length++] = block;
        }
}

static bool order_levels(struct plan *plan, struct remainder *chain)
{
    const struct layout *layout = &plan->layout;
    int64_t capacity = 0, ordered = 0;
    for (int count = 0; count != 1; plan->chain.levels++) {
        count = sv_count_partitions(layout, plan->chain.levels, count, chain->length);
        if (!sv_reserve(&plan->chain.partitions, &capacity, plan->chain.partition_count + count,
                        sizeof *plan->chain.partitions))
            return false;
        struct partition *level = plan->chain.partitions + plan->chain.partition_count;
        plan->chain.partition_count += count;
        for (int p = 0; p < count; p++)
            level[p] = (struct partition){.level = plan->chain.levels, .index = p};
        sv_balance(&plan->structure, layout, plan->chain.levels, chain->length, count, level);

        for (struct partition *p = level; p < level + count; p++) {
            if (count == 1)
                pobtaf(p);
            else
                ppobtaf(layout->scheme, p, count, chain->blocks);
            for (int64_t at = p->from; at != p->to; at += p->step)
                plan->chain.order[ordered++] = chain->blocks[at];
        }
        reduce(chain, level, count);
        if (plan->chain.levels == 0) {
            plan->chain.top_partitions = count;
            plan->chain.reduced_blocks = chain->length;
        }
    }
    plan->chain.order[ordered] = plan->structure.n;
    return true;
}

bool sv_order_blocks(struct plan *plan)
{
    const int64_t n = plan->structure.n;
    struct remainder chain = {sv_allocate(n, sizeof *chain.blocks), n};
    plan->chain.order = sv_allocate(n + 1, sizeof *plan->chain.order);
    for (int64_t block = 0; chain.blocks && block < n; block++)
        chain.blocks[block] = block;
    const bool done = chain.blocks && plan->chain.order && order_levels(plan, &chain);
    sv_free(chain.blocks);
    plan->layout.partitions = plan->chain.top_partitions;
    plan->layout.nesting = (int)larger(plan->chain.levels - 2, 0);
    return done;
}

/* Two twisted partitions cost no more flops than one. */
void sv_fix_order(struct layout *layout)
{
    layout->is_repeatable = true;
    if (layout->partitions < 0)
        layout->partitions = layout->scheme == SERINV_SCHEME_TWISTED ? 2 : 1;
    if (layout->nesting < 0)
        layout->nesting = 0;
    if (layout->balance < 0)
        layout->balance = 19.0 / 7;
}
