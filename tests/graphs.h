/* Random graphs of the kinds that sparse matrices have, in a shuffled numbering. */
#ifndef SERINV_TESTS_GRAPHS_H
#define SERINV_TESTS_GRAPHS_H

#include <stdbool.h>
#include <stdint.h>

enum graph {
    NO_GRAPH,
    GRAPH_MESH,
    GRAPH_STAR,
    GRAPH_FOREST,
    GRAPH_PATH,
    GRAPH_NEAR_DENSE,
    GRAPH_EMPTY,
    GRAPH_CROSSED,
    GRAPH_TWO_MESHES,
    GRAPH_END,
    GRAPH_CORE /* small fronts under a clique too large for a bundle; it needs 700 nodes */
};

const char *graph_name(enum graph graph);

/* A symmetric size x size table, for the caller to free. A third also get a few dense rows. */
bool *random_graph(uint64_t *seed, enum graph graph, int size);

#endif
