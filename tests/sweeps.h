/* Random cases, one for each seed, that hold on one process and on any communicator. */
#ifndef SERINV_TESTS_SWEEPS_H
#define SERINV_TESTS_SWEEPS_H

#include "trial.h"

void try_few_blocks(uint64_t seed);
void try_many_partitions(uint64_t seed);
void try_tiny_blocks(uint64_t seed);
void try_large_blocks(uint64_t seed);
void try_many_right_hand_sides(uint64_t seed);
void try_least_memory(uint64_t seed);
void try_bad_pivot_in_natural_order(uint64_t seed);
void try_bad_pivot_in_any_order(uint64_t seed);
void try_interruption(uint64_t seed);
void try_samples(uint64_t seed);
void try_samples_of_a_graph(uint64_t seed);

void try_small_graphs(uint64_t seed);
void try_large_graphs(uint64_t seed);
void try_fronts_under_a_core(uint64_t seed);
void try_graphs_in_least_memory(uint64_t seed);
void try_bad_pivot_in_a_graph(uint64_t seed);
void try_unequal_blocks(uint64_t seed);

void try_statistics_of_a_chain(uint64_t seed);
void try_statistics_of_a_graph(uint64_t seed);
void try_statistics_in_least_memory(uint64_t seed);

void try_general_chains(uint64_t seed);
void try_general_partitions(uint64_t seed);
void try_long_general_chains(uint64_t seed);
void try_large_general_blocks(uint64_t seed);
void try_general_graphs(uint64_t seed);
void try_large_general_graphs(uint64_t seed);
void try_indefinite_graphs(uint64_t seed);
void try_indefinite_chains(uint64_t seed);
void try_definite_quadratic_solves(uint64_t seed);
void try_singular_general_block(uint64_t seed);
void try_general_in_least_memory(uint64_t seed);
void try_general_with_fewer_partitions(uint64_t seed);
void try_general_streaming(uint64_t seed);

void try_general_lattice_at_the_band_centre(uint64_t seed);
void try_general_level_at_zero(uint64_t seed);
void try_general_superconducting_wire(uint64_t seed);
void try_general_small_diagonal(uint64_t seed);
void try_general_cyclic_band(uint64_t seed);
void try_exactly_singular_general_matrix(uint64_t seed);
void try_constraints_at_any_scale(uint64_t seed);

/* What the sweeps over chains and over graphs share. */
void expect_correct_in_least_memory(struct recipe recipe, uint64_t seed);
void expect_blame_in_any_order(struct recipe recipe, uint64_t seed);

#endif
