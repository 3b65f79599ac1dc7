/*
 * Approximate minimum degree, by SuiteSparse's AMD. Its inner routine takes a symmetric graph as it
 * is and allocates nothing, where amd_order would first transpose it and form A + A^T.
 */
#include SERINV_AMD_H

#include "base/memory.h"
#include "ordering/orders.h"

/* AMD's arrays with an entry for each node, by its own names. LAST returns the order. */
enum { PE, LEN, NV, NEXT, LAST, HEAD, ELEN, DEGREE, W, ARRAYS };

bool sv_minimum_degree(const struct adjacency *graph, int *order)
{
    const int64_t nodes = graph->nodes, ends = graph->first[nodes];
    if (nodes == 0)
        return true;
    const int64_t room = ends + ends / 5 + nodes; /* the slack spares it most compactions */
    int64_t *lists = sv_allocate(room + ARRAYS * nodes, sizeof *lists), *array[ARRAYS];
    if (!lists)
        return false;
    for (int a = 0; a < ARRAYS; a++)
        array[a] = lists + room + a * nodes;
    for (int64_t e = 0; e < ends; e++)
        lists[e] = graph->neighbours[e];
    for (int node = 0; node < nodes; node++) {
        array[PE][node] = graph->first[node];
        array[LEN][node] = graph->first[node + 1] - graph->first[node];
    }
    amd_l2(nodes, array[PE], lists, array[LEN], room, ends, array[NV], array[NEXT], array[LAST],
           array[HEAD], array[ELEN], array[DEGREE], array[W], NULL, NULL);
    for (int i = 0; i < nodes; i++)
        order[i] = (int)array[LAST][i];
    sv_free(lists);
    return true;
}

/* Fitted to meshes on a Zen 3 core. */
double sv_minimum_degree_seconds(double nodes, double ends)
{
    return 2e-6 * nodes + 5e-8 * ends;
}

double sv_minimum_degree_bytes(double nodes, double ends)
{
    return sizeof(int64_t) * (1.2 * ends + (ARRAYS + 1) * nodes);
}
