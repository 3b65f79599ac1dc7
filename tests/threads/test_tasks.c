/* Some cases of every graph, whose tasks may share only what their dependencies put in order. */
#include "../sweeps.h"

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        sweep_test(try_few_blocks, 10000, 48),
        sweep_test(try_many_partitions, 20000, 16),
        sweep_test(try_tiny_blocks, 30000, 2),
        sweep_test(try_large_blocks, 40000, 2),
        sweep_test(try_many_right_hand_sides, 50000, 2),
        sweep_test(try_least_memory, 60000, 2),
        sweep_test(try_bad_pivot_in_any_order, 80000, 8),
        sweep_test(try_samples, 110000, 1),
        sweep_test(try_small_graphs, 120000, 32),
        sweep_test(try_large_graphs, 130016, 2),
        sweep_test(try_graphs_in_least_memory, 140000, 1),
        sweep_test(try_bad_pivot_in_a_graph, 150016, 4),
        sweep_test(try_unequal_blocks, 170000, 8),
        sweep_test(try_interruption, 180000, 4),
        sweep_test(try_statistics_of_a_chain, 200000, 12),
        sweep_test(try_statistics_of_a_graph, 210000, 12),
        sweep_test(try_statistics_in_least_memory, 220001, 2),
        sweep_test(try_general_chains, 300000, 16),
        sweep_test(try_general_partitions, 310000, 6),
        sweep_test(try_long_general_chains, 320000, 1),
        sweep_test(try_large_general_blocks, 330000, 2),
        sweep_test(try_singular_general_block, 340000, 4),
    };
    return run_suite(tests, argc, argv);
}
