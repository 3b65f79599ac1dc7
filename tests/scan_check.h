#ifndef SERINV_TESTS_SCAN_CHECK_H
#define SERINV_TESTS_SCAN_CHECK_H

#include "kernels/kernels.h"

/* Holds a set's scan to its definition, on ragged tiles of both orientations. */
void check_scan(const struct kernel_set *set, serinv_type type);

#endif
