/* What the tests of quantum transport share. */
#ifndef SERINV_TESTS_DEVICE_H
#define SERINV_TESTS_DEVICE_H

#include "general.h"

/* A new matrix that holds A^-1 B A^-H. */
static inline serinv_matrix *solve_device(const struct shape *shape, serinv_plan *plan,
                                          serinv_matrix *a, struct dense b,
                                          serinv_symmetry symmetry)
{
    serinv_matrix *matrix;
    expect_ok(serinv_matrix_create(plan, &matrix));
    const serinv_blocks blocks = to_blocks(shape, b, SERINV_COL_MAJOR, false);
    expect_ok(serinv_fill_general_blocks(matrix, &blocks));
    expect_ok(serinv_submit_quadratic(a, matrix, symmetry));
    return matrix;
}

#endif
