/*
 * Compares the values that all ranks are to pass alike. Equal bits cost only a checksum. Ranks that
 * computed the values themselves may have rounded differently, so other values are compared one by
 * one: they must agree to half the digits of the largest entry in their row or column.
 */
#ifndef SERINV_MPI_COMPARISON_H
#define SERINV_MPI_COMPARISON_H

#include "mpi/channel.h"

struct comparison;

/* Where the largest entry is sought that sets an entry's tolerance. */
enum peers { IN_ITS_ROW, IN_ITS_COLUMN, IN_ITS_ROW_AND_COLUMN };

/* A matrix in pieces. Its sizes and the order of its entries are the same on every rank. */
struct compared {
    const char *name;
    serinv_type type;
    enum peers peers;
    int64_t lines; /* the number of those rows or columns */
    int64_t pieces;
    const void *source;
    uint64_t (*checksum)(const void *source, int64_t piece);
    void (*list)(const void *source, int64_t piece, struct comparison *comparison);
    bool (*is_left_out)(const void *source, int64_t piece); /* by this rank; may be NULL */
};

/* Continues a checksum over an array. */
uint64_t sv_checksum_scalars(uint64_t checksum, serinv_type type, const void *array, int64_t count);

/* What `list` calls for each entry. */
void sv_compare_entry(struct comparison *comparison, int64_t row, int64_t col,
                      double complex value);

/* Collective. Fails on every rank, and names an entry, unless they agree. */
serinv_status sv_compare_values(struct channel *channel, const struct compared *compared);

#endif
