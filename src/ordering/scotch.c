/*
 * Scotch, and not METIS, which draws from the host's rand() and replaces its signal handlers. Each
 * call has a context of its own, with one thread and a private generator, so it repeats and shares
 * nothing. Two things remain. Scotch prints when an allocation of its own fails, so the caller
 * first checks that sv_scotch_bytes can be had. And a host that calls SCOTCH_randomProc changes
 * the seeds.
 */
#include "ordering/scotch.h"

#include <limits.h>
#include <stdint.h> /* these two for scotch.h */
#include <stdio.h>
#include <string.h>

#include SERINV_SCOTCH_H

#include "base/memory.h"

_Static_assert(sizeof(SCOTCH_Num) == sizeof(int), "Scotch must be built with 32-bit integers");

/* Nodes with the same neighbours, such as several fields at one point, are merged first. */
#define COMPRESSED(strategy) "c{rat=0.7,cpr=" strategy ",unc=" strategy "}"

/* Coarsens to 100 nodes, grows a separator `tries` times, and refines the best on the way back. */
#define MULTILEVEL(tries, moves)                                                                   \
    "m{type=h,vert=100,rat=0.7,low=h{pass=" #tries "},asc=f{move=" #moves ",pass=10,bal=0.2}}"

static const char SPLIT_ONCE[] =
    COMPRESSED("n{sep=/(levl<1)?" MULTILEVEL(10, 200) ";,ole=s,ose=s}");

/*
 * Minimum fill takes over in small parts, and in those that are nearly forests. Minimum degree
 * (ole=d) is no choice: in Scotch 7.0.3 it fails on a clique that has been merged into one node.
 */
static const char ORDER_LEAF[] = COMPRESSED("n{sep=/((vert>120)&((2*edge)>(5*vert)))?" MULTILEVEL(
    4, 100) ";,"
            "ole=f{cmin=0,cmax=100000,frat=0},ose=s}");

struct request {
    const char *strategy;
    int seed;
    int count;
    const int *nodes;                /* NULL for all */
    int *order;                      /* of the whole graph: the nodes asked for come first */
    int *block_count, *block_starts; /* may be NULL */
};

/* A host may have loaded a Scotch of the same name with wider integers. */
bool sv_scotch_accepts(const struct adjacency *graph)
{
    return graph->first[graph->nodes] < INT_MAX && SCOTCH_numSizeof() == sizeof(SCOTCH_Num);
}

size_t sv_scotch_bytes(const struct adjacency *graph)
{
    return (1 << 20) + 256 * (size_t)graph->nodes + 32 * (size_t)graph->first[graph->nodes];
}

static bool order_in_context(SCOTCH_Context *context, const struct adjacency *graph,
                             const int *first, const struct request *request)
{
    SCOTCH_Graph plain, bound;
    SCOTCH_Strat strategy;
    SCOTCH_graphInit(&plain);
    SCOTCH_graphInit(&bound);
    SCOTCH_stratInit(&strategy);
    const bool ok =
        !SCOTCH_stratGraphOrder(&strategy, request->strategy) &&
        !SCOTCH_graphBuild(&plain, 0, graph->nodes, first, NULL, NULL, NULL, first[graph->nodes],
                           graph->neighbours, NULL) &&
        !SCOTCH_contextBindGraph(context, &plain, &bound) &&
        !SCOTCH_graphOrderList(&bound, request->count, request->nodes, &strategy, NULL,
                               request->order, request->block_count, request->block_starts, NULL);
    SCOTCH_stratExit(&strategy);
    SCOTCH_graphExit(&bound);
    SCOTCH_graphExit(&plain);
    return ok;
}

static bool ask(const struct adjacency *graph, const struct request *request)
{
    int *first = sv_allocate((int64_t)graph->nodes + 1, sizeof *first);
    SCOTCH_Context context;
    if (!first || SCOTCH_contextInit(&context)) {
        sv_free(first);
        return false;
    }
    for (int64_t i = 0; i <= graph->nodes; i++)
        first[i] = (int)graph->first[i];

    bool ok = !SCOTCH_contextRandomClone(&context) && !SCOTCH_contextThreadSpawn(&context, 1, NULL);
    if (ok) {
        SCOTCH_contextRandomSeed(&context, request->seed);
        ok = order_in_context(&context, graph, first, request);
    }
    SCOTCH_contextExit(&context);
    sv_free(first);
    return ok;
}

bool sv_scotch_split(const struct adjacency *graph, int seed, int *nodes, int size[PARTS])
{
    int count, starts[PARTS + 1];
    const struct request request = {.strategy = SPLIT_ONCE,
                                    .seed = seed,
                                    .count = graph->nodes,
                                    .order = nodes,
                                    .block_count = &count,
                                    .block_starts = starts};
    if (!ask(graph, &request))
        return false;
    for (int part = 0; part < PARTS; part++)
        size[part] = part < count ? starts[part + 1] - starts[part] : 0;
    return true;
}

bool sv_scotch_order(const struct adjacency *graph, int count, int *nodes)
{
    int *order = sv_allocate(graph->nodes, sizeof *order);
    const struct request request = {
        .strategy = ORDER_LEAF, .seed = 1, .count = count, .nodes = nodes, .order = order};
    const bool ok = order && ask(graph, &request);
    if (ok)
        memcpy(nodes, order, count * sizeof *nodes);
    sv_free(order);
    return ok;
}
