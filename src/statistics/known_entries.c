/*
 * Fills a matrix's table of known entries: from what the inversion has reported, from its tiles,
 * from another inversion, or from solves. Every rank has the whole table.
 */
#include <string.h>

#include "base/memory.h"
#include "statistics/statistics.h"

enum { SOLVES_AT_ONCE = 64 };

struct report {
    struct known *known;
    serinv_type type;
    const void *values;
    bool mirrors; /* the upper triangle repeats the lower */
};

static void note_entry(const void *job, int64_t index, int64_t row, int64_t col)
{
    const struct report *report = job;
    if (row >= col || !report->mirrors)
        sv_set_known(report->known, row, col, read_scalar(report->type, report->values, index));
}

/* Each rank's array has zeros for the others' parts, and must keep them. */
static serinv_status note_results(serinv_matrix *matrix, const void *own_parts, bool is_pattern)
{
    const struct plan *plan = plan_of(matrix);
    const int64_t size = plan->structure.size,
                  count = is_pattern ? plan->pattern->entry_count : size;
    struct report report = {known_of(matrix), is_pattern ? plan->type : SERINV_DOUBLE, own_parts,
                            is_pattern && plan->pattern->both_triangles};
    int64_t kept = count;
    for (int64_t at = 0; report.mirrors && at < count; at++)
        kept -= (plan->pattern->entries[at].code & ENTRY_MIRROR) != 0;
    void *whole = NULL;
    if (matrix->channel.ranks > 1)
        report.values = whole = sv_duplicate(own_parts, count, scalar_bytes(report.type));
    const serinv_status status = sv_agree_on_memory(
        &matrix->channel, report.values && sv_reserve_known(report.known, plan->type, kept));
    if (!status)
        sv_merge(&matrix->channel, whole, count * scalar_bytes(report.type));
    for (int k = 0; !status && is_pattern && k < plan->column_count; k++)
        sv_visit_entries(plan, k, note_entry, &report);
    for (int64_t row = 0; !status && !is_pattern && row < size; row++)
        note_entry(&report, row, row, row);
    sv_free(whole);
    return status;
}

serinv_status sv_open_known(serinv_matrix *matrix)
{
    const struct host_data *host = &matrix->host;
    serinv_status status = sv_agree_on_memory(
        &matrix->channel, sv_reserve_known(known_of(matrix), host->plan->type, 0));
    if (status || matrix->state != STATE_INVERTED || matrix->statistics->knows_results)
        return status;
    if (host->entries.values)
        status = note_results(matrix, host->entries.values, true);
    if (!status)
        status = note_results(matrix, host->diagonal.values, false);
    matrix->statistics->knows_results = true;
    if (status)
        sv_forget_known(matrix);
    return status;
}

void sv_forget_known(serinv_matrix *matrix)
{
    sv_clear_known(known_of(matrix));
    matrix->statistics->knows_results = false;
}

bool sv_want_entry(serinv_matrix *matrix, int64_t i, int64_t j)
{
    if (!sv_reserve_known(known_of(matrix), type_of(matrix), 1))
        return false;
    sv_set_known(known_of(matrix), i, j, NAN);
    return true;
}

static bool is_wanted(const union word *bucket)
{
    return bucket->key && isnan(bucket[1].real);
}

bool sv_can_fetch(const serinv_matrix *matrix)
{
    return holds_inverse(matrix) || matrix->storage.policy.keeps_factor;
}

/* Lists the wanted entries that the factor holds, in an order that all ranks share. */
static int64_t list_wanted(const serinv_matrix *matrix, const struct location *locations,
                           int32_t *rows, int32_t *cols)
{
    int64_t count = 0;
    for (int64_t index = 0; index < bucket_count(known_of(matrix)); index++) {
        const union word *bucket = bucket_at(known_of(matrix), index);
        const int64_t i = key_row(bucket->key), j = key_col(bucket->key);
        if (is_wanted(bucket) && sv_factor_holds(plan_of(matrix), locations[i], locations[j])) {
            rows[count] = (int32_t)i;
            cols[count++] = (int32_t)j;
        }
    }
    return count;
}

static serinv_status extract(serinv_matrix *matrix, const struct pattern *wanted, void *values)
{
    struct destination to = {TO_ENTRIES, values, .pattern = wanted};
    if (holds_inverse(matrix))
        return sv_gather_result(matrix, to);
    sv_submit_inversion(matrix, &to);
    const serinv_status status = sv_finish(matrix);
    sv_merge(&matrix->channel, values, wanted->entry_count * scalar_bytes(type_of(matrix)));
    return status;
}

serinv_status sv_fetch_wanted(serinv_matrix *matrix, const struct location *locations)
{
    const struct plan *plan = plan_of(matrix);
    int32_t *rows = sv_allocate(2 * known_of(matrix)->count, sizeof *rows),
            *cols = rows ? rows + known_of(matrix)->count : NULL;
    const int64_t count = rows ? list_wanted(matrix, locations, rows, cols) : 0;
    void *values = rows ? sv_allocate(count, scalar_bytes(plan->type)) : NULL;
    const struct sparse_input input = {SERINV_COO, count, 0,
                                       rows,       cols,  .size = plan->structure.size};
    struct pattern *wanted = values ? sv_make_pattern(plan, locations, &input, 1) : NULL;
    serinv_status status = sv_agree_on_memory(&matrix->channel, wanted);
    if (!status && count > 0)
        status = extract(matrix, wanted, values);
    for (int64_t at = 0; !status && at < count; at++)
        sv_set_known(known_of(matrix), rows[at], cols[at], read_scalar(plan->type, values, at));
    sv_free_pattern(wanted);
    FREE_ALL(values, rows);
    return status;
}

/* Numbers some columns with wanted entries from 1, sets their unit vectors, and counts them. */
static int choose_columns(const serinv_matrix *matrix, const bool *allowed, char *places,
                          void *units)
{
    const struct plan *plan = plan_of(matrix);
    const int64_t size = plan->structure.size;
    int count = 0;
    memset(places, 0, size);
    for (int64_t index = 0; index < bucket_count(known_of(matrix)) && count < SOLVES_AT_ONCE;
         index++) {
        const union word *bucket = bucket_at(known_of(matrix), index);
        const int64_t low = key_col(bucket->key), high = key_row(bucket->key);
        if (!is_wanted(bucket) || places[low] || places[high])
            continue;
        const int64_t j = allowed && allowed[high] ? high : low;
        if (allowed && !allowed[j])
            continue;
        void *unit = scalar_at(plan->type, units, count * size);
        memset(unit, 0, size * scalar_bytes(plan->type));
        write_scalar(plan->type, unit, j, 1);
        places[j] = (char)++count;
    }
    return count;
}

static void note_solves(serinv_matrix *matrix, const char *places, const void *solves)
{
    const struct plan *plan = plan_of(matrix);
    for (int64_t index = 0; index < bucket_count(known_of(matrix)); index++) {
        const union word *bucket = bucket_at(known_of(matrix), index);
        if (!is_wanted(bucket))
            continue;
        const int64_t low = key_col(bucket->key), high = key_row(bucket->key);
        const int64_t j = places[low] ? low : high, i = places[low] ? high : low;
        if (!places[j])
            continue;
        const double complex x =
            read_scalar(plan->type, solves, i + (places[j] - 1) * plan->structure.size);
        sv_set_known(known_of(matrix), i, j, is_finite(x) ? x : INFINITY);
    }
}

serinv_status sv_solve_for_wanted(serinv_matrix *matrix, const bool *allowed)
{
    const struct plan *plan = plan_of(matrix);
    char *places = sv_allocate(plan->structure.size, 1);
    void *columns =
        places ? sv_allocate(plan->structure.size * SOLVES_AT_ONCE, scalar_bytes(plan->type))
               : NULL;
    serinv_status status = sv_agree_on_memory(&matrix->channel, columns);
    for (int count; !status && (count = choose_columns(matrix, allowed, places, columns)) > 0;)
        if (!(status = sv_solve_now(matrix, columns, count)))
            note_solves(matrix, places, columns);
    FREE_ALL(columns, places);
    return status;
}
