/*
 * diag(M A^-1 M^H). For a row m of M, the variance is sum m_i X_ij conj(m_j) if those entries of
 * the inverse are known or can be fetched. Otherwise it is |L^-1 m^H|^2, by a sparse forward solve.
 * A row that is still to be done holds NaN.
 */
#include <inttypes.h>
#include <stdlib.h>

#include "base/memory.h"
#include "plan/paths.h"
#include "statistics/statistics.h"

enum {
    LONGEST_LOOK_UP = 64, /* the pairs of a longer row take longer than its solve */
    ROWS_AT_ONCE = 4096,
};

struct combinations {
    serinv_matrix *matrix;
    struct row_list m;
    double *variances;
    double least_share; /* a sum that cancels below this share of its diagonal terms is rejected */
    const struct location *locations;
    bool *is_common; /* by unknown: it is in so many rows that its column repays a solve */
};

static bool is_too_long(const struct combinations *p, int64_t row)
{
    if (!holds_factor(p->matrix) ||
        first_entry_of(&p->m, row + 1) - first_entry_of(&p->m, row) <= LONGEST_LOOK_UP)
        return false;
    int terms = 0;
    for (struct term x = before_terms(&p->m, row); terms <= LONGEST_LOOK_UP && next_term(&x);)
        terms++;
    return terms > LONGEST_LOOK_UP;
}

struct weight {
    int64_t unknown;
    double complex value;
};

/* NaN if an entry is unknown, or if a third of the digits cancel. A solve then takes over. */
static double sum_pairs(const struct combinations *p, const struct weight *row, int count)
{
    const struct known *known = known_of(p->matrix);
    for (int i = 0; i < count && count <= LONGEST_LOOK_UP; i++)
        for (int j = 0; j <= i; j++)
            __builtin_prefetch(
                bucket_at(known, first_bucket(known, key_of(row[i].unknown, row[j].unknown))));
    double squares = 0, pairs = 0;
    for (const struct weight *x = row; x < row + count && !isnan(pairs); x++) {
        for (const struct weight *y = row; y < x; y++) {
            const double complex entry = known_entry(known, x->unknown, y->unknown);
            pairs += is_complex(p->m.type) ? creal(x->value * entry * conj(y->value))
                                           : creal(x->value) * creal(entry) * creal(y->value);
        }
        squares += (creal(x->value) * creal(x->value) + cimag(x->value) * cimag(x->value)) *
                   creal(known_entry(known, x->unknown, x->unknown));
    }
    const double variance = squares + 2 * pairs;
    return variance < p->least_share * squares ? NAN : variance;
}

static void look_up_rows(const void *job, int64_t first, int64_t end, const struct tools *tools)
{
    enum { ROOM = KERNEL_SCRATCH_BYTES / sizeof(struct weight) };
    const struct combinations *p = job;
    struct weight *weights = tools->scratch;
    for (int64_t row = first; row < end; row++) {
        if (!isnan(p->variances[row]) || is_too_long(p, row))
            continue;
        int count = 0;
        for (struct term x = before_terms(&p->m, row); count < ROOM && next_term(&x);)
            weights[count++] = (struct weight){x.unknown, x.value};
        if (count < ROOM)
            p->variances[row] = sum_pairs(p, weights, count);
    }
}

/* Adds (m Y) J (m Y)^H. */
static void correct_rows(const void *job, int64_t first, int64_t end, const struct tools *tools)
{
    enum { ROOM = KERNEL_SCRATCH_BYTES / sizeof(double complex) };
    const struct combinations *p = job;
    const struct kriging *k = kriging_of(p->matrix);
    double complex *sums = tools->scratch;
    for (int64_t row = first; row < end; row++)
        for (int top = 0; top < kriging_order(k); top += ROOM) {
            const int count = (int)smaller(ROOM, kriging_order(k) - top);
            for (int l = 0; l < count; l++)
                sums[l] = 0;
            for (struct term x = before_terms(&p->m, row); next_term(&x);)
                for (int l = 0; l < count; l++)
                    sums[l] +=
                        conj(x.value) * read_scalar(k->type, direction_at(k, x.unknown), top + l);
            for (int l = 0; l < count; l++)
                p->variances[row] +=
                    (top + l < k->constraints->count ? -1 : 1) * creal(sums[l] * conj(sums[l]));
        }
}

static serinv_status for_all_rows(const struct combinations *p, loop_fn *work)
{
    sv_begin_submission(p->matrix, PHASE_SOLVE);
    sv_parallel_for(&p->matrix->stream, (struct loop){work, p, 0, p->m.count, false}, ROWS_AT_ONCE);
    return sv_finish(p->matrix);
}

/* All ranks take the first one's sums, so that they agree on the rows that are left. */
static serinv_status look_up(const struct combinations *p, int64_t *left)
{
    serinv_status status = sv_open_known(p->matrix);
    if (!status && known_of(p->matrix)->count > 0)
        status = for_all_rows(p, look_up_rows);
    sv_broadcast(&p->matrix->channel, p->variances, p->m.count * (int64_t)sizeof(double));
    *left = 0;
    for (int64_t row = 0; row < p->m.count; row++)
        *left += isnan(p->variances[row]);
    return status;
}

/*
 * Marks as wanted the diagonal of each unknown in use, and its pairs with the common unknowns.
 * Those are covariates, which are in most rows, yet which the factor need not pair with all.
 */
static bool want_common_pairs(struct combinations *p)
{
    enum { MAX_COMMON = 64, LEAST_ROWS = 64 };
    const int64_t size = p->m.index.size;
    int32_t *counts = sv_allocate(size, sizeof *counts);
    bool has_room = counts && (p->is_common = sv_allocate(size, sizeof *p->is_common));
    int64_t terms = 0;
    for (int64_t row = 0; has_room && row < p->m.count; row++)
        if (isnan(p->variances[row]) && !is_too_long(p, row))
            for (struct term x = before_terms(&p->m, row); next_term(&x); terms++)
                counts[x.unknown] += counts[x.unknown] < INT32_MAX;
    for (int64_t j = 0; has_room && j < size; j++) {
        p->is_common[j] =
            holds_factor(p->matrix) && counts[j] >= larger(LEAST_ROWS, terms / MAX_COMMON);
        const int64_t first = p->is_common[j] ? 0 : j, end = p->is_common[j] ? size : j + 1;
        for (int64_t i = first; has_room && i < end; i++)
            if (counts[i] > 0 && !find_bucket(known_of(p->matrix), key_of(i, j))->key)
                has_room = sv_want_entry(p->matrix, i, j);
    }
    sv_free(counts);
    return has_room;
}

/* Wants a row's other pairs, up to the first that the factor does not hold. */
static serinv_status want_pairs(const struct combinations *p, int64_t row, int64_t *complete_rows)
{
    const struct plan *plan = p->matrix->host.plan;
    for (struct term x = before_terms(&p->m, row); next_term(&x);)
        for (struct term y = x; !p->is_common[x.unknown] && next_term(&y);) {
            if (p->is_common[y.unknown] ||
                find_bucket(known_of(p->matrix), key_of(x.unknown, y.unknown))->key)
                continue;
            if (!sv_factor_holds(plan, p->locations[x.unknown], p->locations[y.unknown]))
                return SERINV_OK;
            if (!sv_want_entry(p->matrix, x.unknown, y.unknown))
                return FAIL_MEMORY();
        }
    ++*complete_rows;
    return SERINV_OK;
}

/* Whether an inversion is cheaper than solves, each of which costs a few flops an entry of L. */
static bool repays_inversion(const serinv_matrix *matrix, int64_t rows)
{
    const struct design *design = &matrix->plan->design;
    return holds_inverse(matrix) ||
           (double)rows * sv_factor_entries(&design->plan) > design->usage.flops / 4;
}

static serinv_status fetch_pairs(struct combinations *p, int64_t *left)
{
    serinv_matrix *matrix = p->matrix;
    serinv_status status = want_common_pairs(p) ? SERINV_OK : FAIL_MEMORY();
    int64_t complete_rows = 0;
    for (int64_t row = 0; !status && row < p->m.count; row++)
        if (isnan(p->variances[row]) && !is_too_long(p, row))
            status = want_pairs(p, row, &complete_rows);
    const bool fetches = repays_inversion(matrix, complete_rows);
    if (!(status = sv_agree(&matrix->channel, status)) && fetches &&
        !(status = sv_solve_for_wanted(matrix, p->is_common)) &&
        !(status = sv_fetch_wanted(matrix, p->locations)))
        status = look_up(p, left);
    sv_free(p->is_common);
    if (status || !fetches)
        sv_forget_known(matrix);
    return status;
}

/* Rows that start near each other share most of their paths, and so go into one panel. */
struct start {
    int column, row;
};

static int by_start(const void *left, const void *right)
{
    const struct start *x = left, *y = right;
    return x->column != y->column ? x->column - y->column : x->row - y->row;
}

static void list_starts(const struct combinations *p, struct start *starts)
{
    int64_t count = 0;
    for (int row = 0; row < p->m.count; row++) {
        if (!isnan(p->variances[row]))
            continue;
        starts[count] = (struct start){INT32_MAX, row};
        for (struct term x = before_terms(&p->m, row); next_term(&x);)
            starts[count].column =
                (int)smaller(starts[count].column, p->locations[x.unknown].column);
        count++;
    }
    qsort(starts, count, sizeof *starts, by_start);
}

static serinv_status solve_panel(const struct combinations *p, const struct start *starts,
                                 int count)
{
    serinv_matrix *matrix = p->matrix;
    const struct plan *plan = plan_of(matrix);
    int64_t rows[VECTOR_PANEL];
    double sums[VECTOR_PANEL] = {0};
    for (int j = 0; j < count; j++)
        rows[j] = starts[j].row;
    struct paths paths;
    const bool is_found = sv_find_paths(plan, p->locations, &p->m, rows, count, &paths);
    const serinv_status status = sv_agree_on_memory(&matrix->channel, is_found);
    if (!status) {
        sv_submit_vectors(
            matrix, ACTION_FORWARD_SOLVE,
            (struct vectors){.count = count, .kind = VECTORS_SPARSE, .paths = &paths});
        sv_await_tracker(&matrix->tracker);
        sv_sum_squares(plan, &paths, sums);
        sv_reduce(&matrix->channel, REDUCE_SUM, sums, count);
        for (int j = 0; j < count; j++)
            p->variances[rows[j]] = sums[j];
    }
    sv_free_paths(&paths);
    return status;
}

static serinv_status solve_rows(const struct combinations *p, int64_t count)
{
    serinv_matrix *matrix = p->matrix;
    struct start *starts = sv_allocate(count, sizeof *starts);
    serinv_status status = sv_agree(
        &matrix->channel, starts ? sv_make_room_for_vectors(matrix, count) : FAIL_MEMORY());
    if (!status)
        list_starts(p, starts);
    for (int64_t first = 0; !status && first < count; first += VECTOR_PANEL)
        status = solve_panel(p, starts + first, (int)smaller(VECTOR_PANEL, count - first));
    sv_free(starts);
    return sv_finish_call(matrix, status);
}

static serinv_status refuse_first_left(const struct combinations *p)
{
    int64_t row = 0;
    while (!isnan(p->variances[row]))
        row++;
    return FAIL(SERINV_ERROR_STATE,
                "row %" PRId64
                " of M reaches outside the selected inverse, and the factor is gone; "
                "ask before the inversion, or plan with SERINV_OPTION_KEEP_FACTOR",
                row + 1);
}

static serinv_status find_the_rest(struct combinations *p, int64_t left)
{
    serinv_matrix *matrix = p->matrix;
    struct location *locations = sv_locate_rows(plan_of(matrix));
    p->locations = locations;
    serinv_status status = sv_agree_on_memory(&matrix->channel, locations);
    if (!status && sv_can_fetch(matrix) && repays_inversion(matrix, left))
        status = fetch_pairs(p, &left);
    if (!status && left > 0)
        status = holds_factor(matrix) ? solve_rows(p, left) : refuse_first_left(p);
    sv_free(locations);
    return status;
}

serinv_status sv_find_variances(serinv_matrix *matrix, struct row_list m, double *variances)
{
    struct combinations *p = &(struct combinations){matrix, m, .variances = variances};
    for (int64_t row = 0; row < p->m.count; row++)
        p->variances[row] = NAN;
    p->least_share = holds_factor(p->matrix) ? cbrt(epsilon_of(p->m.type)) : -INFINITY;
    int64_t left;
    serinv_status status = look_up(p, &left);
    if (!status && left > 0)
        status = find_the_rest(p, left);
    if (!status && is_constrained(p->matrix))
        status = for_all_rows(p, correct_rows);
    for (int64_t row = 0; !status && row < p->m.count; row++) {
        if (!isfinite(p->variances[row]))
            return FAIL(SERINV_ERROR_VALUE, "the variance of row %" PRId64 " of M overflows",
                        row + 1);
        p->variances[row] = fmax(p->variances[row], 0);
    }
    return status;
}
