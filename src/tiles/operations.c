#include "tiles/operations.h"

const struct operation_info sv_operations[OP_COUNT] = {
    [KERNEL_POTRF] = {"potrf",
                      {.nnn = 1.0 / 3},
                      {.mn = 1},
                      .on_gpu = true,
                      .in_place = true,
                      .is_triangular = true,
                      .review = sv_review_cholesky_pivots},
    [KERNEL_TRSM] = {"trsm",
                     {.mnn = 1},
                     {.mn = 2, .nn = 0.5},
                     .on_gpu = true,
                     .in_place = true,
                     .is_triangular = true},
    [KERNEL_HERK] = {"herk", {.nnk = 1}, {.nn = 0.5, .nk = 2}, .on_gpu = true},
    [KERNEL_GEMM] = {"gemm", {.mnk = 2}, {.mn = 1, .mk = 1, .nk = 1}, .on_gpu = true},
    [KERNEL_TRTRI] = {"trtri",
                      {.nnn = 1.0 / 3},
                      {.mn = 1},
                      .on_gpu = true,
                      .in_place = true,
                      .is_triangular = true},
    [KERNEL_TRMM] = {"trmm", {.mnn = 1}, {.mn = 2, .nn = 0.5}, .on_gpu = true},
    [KERNEL_HEMM] = {"hemm", {.mmn = 2}, {.mn = 2, .mm = 1}, .on_gpu = true},
    [KERNEL_LAUUM] = {"lauum",
                      {.nnn = 1.0 / 3},
                      {.mn = 1},
                      .on_gpu = true,
                      .in_place = true,
                      .is_triangular = true},
    [KERNEL_HER2K] = {"her2k", {.mnk = 2}, {.nn = 1, .nk = 4}, .on_gpu = true},
    [KERNEL_ADD] = {"add", .entries.mn = 1, .on_gpu = true},
    [KERNEL_ZERO] = {"zero", .entries.mn = 1, .on_gpu = true},
    [KERNEL_GETRI] = {"getri",
                      {.nnn = 2},
                      {.mn = 1},
                      .on_gpu = true,
                      .in_place = true,
                      .like = {KERNEL_POTRF, 4, 4, 1},
                      .review = sv_review_lu_pivots,
                      .swaps_rows = true},
    [KERNEL_MIRROR] = {"mirror", .entries.mn = 1, .on_gpu = true, .in_place = true,
                       .like = {KERNEL_ADD, 1, 2, 0}},

    [KERNEL_FACTOR] = {"factor",
                       {.nnn = 1.0 / 3, .mnn = -1, .mmn = 1},
                       {.mm = 0.5, .nn = 0.5},
                       .like = {KERNEL_GEMM, 1, 3, 1.05},
                       .review = sv_review_cholesky_pivots},
    [KERNEL_INVERT] = {"invert",
                       {.nnn = -1.0 / 3, .mnn = -1, .mmn = 2},
                       {.mm = 0.5, .nn = 0.5},
                       .like = {KERNEL_GEMM, 1, 3, 1.05}},
    [KERNEL_FORWARD] = {"forward",
                        {.nnk = -1, .mnk = 2},
                        {.mk = 1},
                        .like = {KERNEL_GEMM, 1, 3, 8}},
    [KERNEL_BACKWARD] = {"backward",
                         {.nnk = -1, .mnk = 2},
                         {.mk = 1},
                         .like = {KERNEL_GEMM, 1, 3, 8}},

    [HOST_FILL] = {"fill", .run = sv_fill_tile, .is_exact = true},
    [HOST_EXTEND_ADD] = {"scatter", .in_place = true, .run = sv_extend_add_piece},
    [HOST_GATHER] = {"gather", .run = sv_gather_piece},
    [HOST_EXTRACT] = {"extract", .run = sv_extract_tiles, .is_exact = true},
    [HOST_CHECK] = {"check", .run = sv_check_tile, .is_exact = true},
    [HOST_LOAD] = {"load", .run = sv_load_vectors, .is_exact = true},
    [HOST_DRAW] = {"draw", .run = sv_draw_vectors, .is_exact = true},
    [HOST_STORE] = {"store", .run = sv_store_vectors, .is_exact = true},
    [HOST_PROBE] = {"probe", .run = sv_draw_probes, .is_exact = true},
    [HOST_GRAM] = {"gram", .run = sv_add_to_gram, .is_exact = true},
    [HOST_LOAD_SPARSE] = {"load_sparse", .run = sv_load_sparse_vectors, .is_exact = true},
    [HOST_MERGE] = {"merge", .in_place = true, .run = sv_merge_paths},
    [HOST_SQUARE] = {"square", .run = sv_square_paths, .is_exact = true},
    [HOST_REVIEW] = {"review", .run = sv_review_inverse},
    [HOST_MEASURE_FACTORS] = {"measure_factors", .run = sv_measure_factors},
    [HOST_MEASURE_RESULT] = {"measure_result", .run = sv_measure_result},
    [HOST_PERTURB] = {"perturb", .in_place = true, .run = sv_perturb_tile},
    [HOST_BUNDLE] = {.name = "batch"},
    [HOST_CHORE] = {.name = "loop"},
};

double sv_kernel_flops(const struct kernel_call *call)
{
    const double m = call->left ? call->n : call->m, n = call->left ? call->m : call->n,
                 k = call->k;
    const struct operation_info *x = &sv_operations[call->op];
    return n * (n * (x->flops.nnn * n + x->flops.mnn * m + x->flops.nnk * k) +
                m * (x->flops.mmn * m + x->flops.mnk * k));
}

double sv_kernel_entries(const struct kernel_call *call)
{
    const double m = call->left ? call->n : call->m, n = call->left ? call->m : call->n,
                 k = call->k;
    const struct operation_info *x = &sv_operations[call->op];
    return m * (x->entries.mn * n + x->entries.mm * m + x->entries.mk * k) +
           n * (x->entries.nn * n + x->entries.nk * k);
}
