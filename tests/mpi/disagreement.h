/* Ranks of the world that pass different values, and ranks whose values differ in no way that
 * counts. */
#ifndef SERINV_TESTS_MPI_DISAGREEMENT_H
#define SERINV_TESTS_MPI_DISAGREEMENT_H

#include "../expect.h"

/* test_distributed.c: every rank has rank 0's status and, after a failure, its message and row. */
void expect_agreement(serinv_status status);

void try_different_matrices(uint64_t seed);
void try_different_general_blocks(uint64_t seed);
void try_tiles_left_out(uint64_t seed);
void different_vectors_are_refused(void **state);
void different_operands_are_refused(void **state);
void different_arrows_of_slices_are_refused(void **state);
void a_large_value_hides_no_difference(void **state);

#endif
