/*
 * Undoes the raised entries. What was factored is Ã = A + E D F^T, where E and F select their rows
 * and columns. With P = Ã^-1 E, V = Ã^-H F and C = D^-1 - F^T P,
 *
 *     A^-1 = Ã^-1 + U V^H  for U = P C^-1,      det A = det Ã det D det C,
 *
 * and a Hermitian A has the negative eigenvalues of Ã and of C, less those of D.
 */
#include "accuracy/capacitance.h"
#include "accuracy/repair_policy.h"
#include "base/memory.h"
#include "matrix/products.h"

static void *new_array(const serinv_matrix *matrix, int64_t rows, int64_t cols)
{
    return sv_allocate(rows * cols, scalar_bytes(type_of(matrix)));
}

/* x = op(Ã)^-1 times the unit vectors at these rows. */
static serinv_status solve_for_rows(serinv_matrix *matrix, bool adjoint, const int64_t *rows,
                                    int count, struct rectangle x)
{
    sv_clear_rectangle(type_of(matrix), x.ld, count, x);
    for (int j = 0; j < count; j++)
        write_scalar(type_of(matrix), x.data, entry_index(x, rows[j], j), 1);
    return sv_probe_solve(matrix, adjoint, x.data, count);
}

static void list_raises(const serinv_matrix *matrix, struct repair *r)
{
    const struct plan *plan = plan_of(matrix);
    for (int64_t position = 0, j = 0; position < plan->structure.size; position++) {
        const struct raise *raise = &matrix->host.raises.by_column[position];
        if (raise->value == 0)
            continue;
        r->rows[j] = row_at(plan, raise->row);
        r->cols[j] = row_at(plan, position);
        r->d[j++] = raise->value;
    }
}

/* If A is symmetric, V is P or its conjugate. */
static serinv_status find_correction(serinv_matrix *matrix, struct repair *r, struct capacitance *c,
                                     struct rectangle x)
{
    const serinv_type type = type_of(matrix);
    const int64_t k = r->rank, size = x.ld;
    const struct symmetry symmetry = matrix->host.symmetry;
    const struct rectangle left = {r->left, k, false}, right = {r->right, k, false};
    list_raises(matrix, r);
    TRY(solve_for_rows(matrix, false, r->rows, r->rank, x));
    sv_begin_submission(matrix, PHASE_SOLVE);
    const serinv_status status =
        sv_agree(&matrix->channel, sv_invert_capacitance(c, r, x, is_self_adjoint(symmetry)));
    if (!status)
        sv_multiply(
            &matrix->stream,
            (struct tall_product){k, size, k, 1, 0, {r->mixing, k, false}, x, left, true, true});
    TRY(sv_drain(matrix));
    TRY(status);
    if (!symmetry.sign)
        TRY(solve_for_rows(matrix, true, r->cols, r->rank, x));
    sv_copy_rectangle(type, k, size, x, true, right);
    sv_finish_mirror(type, symmetry, k, size, right);
    return SERINV_OK;
}

static serinv_status refine_if_needed(serinv_matrix *matrix, struct capacitance *c)
{
    sv_reduce(&matrix->channel, REDUCE_MAX, &c->amplification, 1);
    if (needs_refinement(c))
        TRY(sv_refine_correction(matrix));
    if (matrix->repair.is_refined)
        sv_refine_determinant(c, &matrix->repair);
    return SERINV_OK;
}

serinv_status sv_undo_raises(serinv_matrix *matrix, int count)
{
    const int64_t size = size_of(matrix);
    struct repair r = {count,
                       new_array(matrix, count, size),
                       new_array(matrix, count, size),
                       sv_allocate(count, sizeof *r.rows),
                       sv_allocate(count, sizeof *r.cols),
                       sv_allocate(count, sizeof *r.d),
                       .mixing = new_array(matrix, count, count)};
    struct capacitance c;
    const bool has_room =
        sv_create_capacitance(&c, type_of(matrix), count, sv_tolerated_amplification(matrix));
    const struct rectangle x = {new_array(matrix, size, count), size, false};
    serinv_status status =
        sv_agree_on_memory(&matrix->channel, r.left && r.right && r.rows && r.cols && r.d &&
                                                 r.mixing && has_room && x.data);
    if (!status)
        status = find_correction(matrix, &r, &c, x);
    sv_free(x.data);
    matrix->repair = r;
    if (!status)
        status = refine_if_needed(matrix, &c);
    sv_destroy_capacitance(&c);
    if (status)
        sv_free_repair(&matrix->repair);
    return status;
}

/* The square of entry (position, j) of U or V, in the scaled matrix. */
static double scaled_square(const serinv_matrix *matrix, bool of_v, int64_t position, int j)
{
    const struct plan *plan = plan_of(matrix);
    const struct measures *measures = &matrix->host.measures;
    const struct repair *r = &matrix->repair;
    const double complex x =
        read_scalar(plan->type, of_v ? r->right : r->left, j + row_at(plan, position) * r->rank) *
        (of_v ? measures->row_scales[position] : 1 / measures->col_scales[position]);
    return creal(x) * creal(x) + cimag(x) * cimag(x);
}

/* The largest 2-norms of the rows of U and of V, times each other, once their columns match in
 * size. */
serinv_status sv_measure_correction(serinv_matrix *matrix)
{
    const int rank = matrix->repair.rank;
    double(*columns)[2] = sv_allocate(rank, sizeof *columns), largest[2] = {0};
    const serinv_status status = sv_agree_on_memory(&matrix->channel, columns);
    for (int64_t i = 0; !status && columns && i < size_of(matrix); i++)
        for (int of_v = 0; of_v <= 1; of_v++)
            for (int j = 0; j < rank; j++)
                columns[j][of_v] += scaled_square(matrix, of_v, i, j);
    for (int j = 0; !status && columns && j < rank; j++) {
        const double balance = sqrt(columns[j][1] / columns[j][0]);
        const bool vanishes = columns[j][0] == 0 || columns[j][1] == 0;
        columns[j][0] = vanishes ? 0 : balance;
        columns[j][1] = vanishes ? 0 : 1 / balance;
    }
    for (int64_t i = 0; !status && columns && i < size_of(matrix); i++)
        for (int of_v = 0; of_v <= 1; of_v++) {
            double sum = 0;
            for (int j = 0; j < rank; j++)
                sum += columns[j][of_v] * scaled_square(matrix, of_v, i, j);
            largest[of_v] = isnan(sum) ? INFINITY : fmax(largest[of_v], sum);
        }
    sv_free(columns);
    assessment_of(matrix)->correction = sqrt(largest[0]) * sqrt(largest[1]);
    return status;
}

/*
 * With G = G̃ + U V^H, the quadratic solve is G̃ B G̃^H + U (G̃ B^H V)^H + (G B V) U^H. Each half of
 * the correction gets one of those two products. `x` and `y` have k columns and k rows.
 */
static serinv_status find_half(serinv_matrix *a, serinv_matrix *b, int half, struct rectangle x,
                               struct rectangle y)
{
    const serinv_type type = type_of(a);
    const int64_t k = a->repair.rank, size = x.ld;
    const struct rectangle left = {scalar_at(type, b->repair.left, half * k), 2 * k, false},
                           right = {scalar_at(type, b->repair.right, half * k), 2 * k, false};
    sv_clear_rectangle(type, k, size, y);
    TRY(sv_apply_right_side(b, half == 0, (struct rectangle){a->repair.right, k, false}, y));
    sv_copy_rectangle(type, size, k, y, true, x);
    a->repair.rank = half == 0 ? 0 : (int)k; /* so the first solve is with Ã */
    const serinv_status status = sv_probe_solve(a, false, x.data, (int)k);
    a->repair.rank = (int)k;
    sv_copy_rectangle(type, k, size, (struct rectangle){a->repair.left, k, false}, false,
                      half == 0 ? left : right);
    sv_copy_rectangle(type, k, size, x, true, half == 0 ? right : left);
    return status;
}

serinv_status sv_undo_raises_in_quadratic(serinv_matrix *a, serinv_matrix *b)
{
    const int64_t k = a->repair.rank, size = size_of(a);
    b->repair = (struct repair){2 * a->repair.rank, new_array(b, 2 * k, size),
                                .right = new_array(b, 2 * k, size)};
    const struct rectangle x = {new_array(b, size, k), size, false},
                           y = {new_array(b, k, size), k, false};
    serinv_status status =
        sv_agree_on_memory(&b->channel, b->repair.left && b->repair.right && x.data && y.data);
    for (int half = 0; !status && half <= 1; half++)
        status = find_half(a, b, half, x, y);
    FREE_ALL(x.data, y.data);
    return status;
}
