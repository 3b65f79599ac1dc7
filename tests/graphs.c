#include "graphs.h"

#include <math.h>

#include "random.h"
#include "unit.h"

struct drawing {
    uint64_t *seed;
    int size, *number;
    bool *edges;
};

const char *graph_name(enum graph graph)
{
    static const char *const names[] = {"blocks",     "mesh",       "star",  "forest",
                                        "path",       "near-dense", "empty", "crossed",
                                        "two meshes", NULL,         "core"};
    return names[graph];
}

static void connect_nodes(struct drawing *d, int i, int j)
{
    i = d->number[i];
    j = d->number[j];
    d->edges[i + (size_t)j * d->size] = d->edges[j + (size_t)i * d->size] = true;
}

/* A grid whose nodes see one to three steps in each direction. */
static void draw_mesh(struct drawing *d, int first, int end)
{
    const int width = 1 + (int)sqrt(end - first), reach = random_int(d->seed, 1, 3);
    for (int i = first; i < end; i++)
        for (int j = first; j < i; j++)
            if (abs(i % width - j % width) <= reach && i / width - j / width <= reach)
                connect_nodes(d, i, j);
}

/* Node i's edges to those before it. */
static void draw_node(struct drawing *d, enum graph graph, int i, int hubs)
{
    if (graph == GRAPH_STAR)
        connect_nodes(d, i, i < hubs ? 0 : random_int(d->seed, 0, hubs - 1));
    if (graph == GRAPH_FOREST && random_int(d->seed, 0, 9))
        connect_nodes(d, i, random_int(d->seed, 0, i - 1));
    if (graph == GRAPH_PATH)
        connect_nodes(d, i, i - 1);
    for (int j = 0; graph == GRAPH_NEAR_DENSE && j < i; j++)
        if (random_int(d->seed, 0, 9))
            connect_nodes(d, i, j);
    for (int edge = 0; graph == GRAPH_CROSSED && i > d->size / 3 && edge < 4; edge++)
        connect_nodes(d, i, random_int(d->seed, 0, d->size / 3));
}

/* Most nodes beyond the clique see a few of it, and some each other. A few see most of it. */
static void draw_core_node(struct drawing *d, int i)
{
    enum { CLIQUE = 470 };
    const bool is_wide = random_int(d->seed, 0, 99) == 0;
    for (int j = 0; j < i && j < CLIQUE; j++)
        if (i < CLIQUE || random_int(d->seed, 0, CLIQUE) < (is_wide ? CLIQUE - 10 : 4))
            connect_nodes(d, i, j);
    if (i > CLIQUE && random_int(d->seed, 0, 2) == 0)
        connect_nodes(d, i, random_int(d->seed, CLIQUE, i - 1));
}

bool *random_graph(uint64_t *seed, enum graph graph, int size)
{
    struct drawing d = {seed, size, test_array(size, sizeof(int)),
                        test_array((size_t)size * size, sizeof(bool))};
    random_permutation(seed, size, d.number);
    const int hubs = random_int(seed, 1, 8), half = random_int(seed, 0, size);
    if (graph == GRAPH_MESH || graph == GRAPH_TWO_MESHES) {
        draw_mesh(&d, 0, graph == GRAPH_MESH ? size : half);
        draw_mesh(&d, graph == GRAPH_MESH ? size : half, size);
    }
    for (int i = 1; i < size; i++)
        if (graph == GRAPH_CORE)
            draw_core_node(&d, i);
        else
            draw_node(&d, graph, i, hubs);
    for (int dense = graph == GRAPH_EMPTY ? 0 : random_int(seed, -5, 3); dense > 0; dense--) {
        const int row = random_int(seed, 0, size - 1);
        for (int j = 0; j < size; j++)
            connect_nodes(&d, row, j);
    }
    free(d.number);
    return d.edges;
}
