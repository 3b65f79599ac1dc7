/*
 * Fill-reducing orders of a graph whose dense rows have been set aside. Each function fills
 * order[position] = node, and fails only if memory runs out. An order depends on the graph alone.
 */
#ifndef SERINV_ORDERING_ORDERS_H
#define SERINV_ORDERING_ORDERS_H

#include <stdbool.h>
#include <stdint.h>

#include "structure/sparse_input.h"

/* Symmetric, without loops or duplicates. The lists need not be sorted. */
struct adjacency {
    int nodes;
    int64_t *first; /* nodes + 1 offsets into neighbours, from 0 */
    int *neighbours;
};

bool sv_minimum_degree(const struct adjacency *graph, int *order);
bool sv_dissect(const struct adjacency *graph, int threads, int *order);

/* Roughly how long each takes, and its memory at the most, for so many nodes and ends of edges. */
double sv_minimum_degree_seconds(double nodes, double ends);
double sv_minimum_degree_bytes(double nodes, double ends);
double sv_dissection_seconds(double nodes, double ends, int threads);
double sv_dissection_bytes(double nodes, double ends);

/* ---- adjacency.c ---- */

/* Row r becomes node_of[r], or is left out if that is negative. NULL keeps the rows as they are. */
bool sv_build_adjacency(const struct sparse_input *input, int nodes, const int *node_of,
                        struct adjacency *graph);

/* Harmless on a zeroed graph, and after a failure. */
void sv_free_adjacency(struct adjacency *graph);

/* Numbers the rows from 0 but for the dense ones, which get -1, and counts them; -1 on failure. */
int sv_number_sparse_rows(const struct sparse_input *input, int *node_of);

#endif
