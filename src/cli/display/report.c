#include "cli/display/report.h"

#include <math.h>

#include "cli/display/phrases.h"

void report_integer(json_t *report, const char *key, int64_t value)
{
    json_object_set_new(report, key, json_integer(value));
}

void report_real(json_t *report, const char *key, double value)
{
    json_object_set_new(report, key, isfinite(value) ? json_real(value) : json_null());
}

void report_flag(json_t *report, const char *key, bool value)
{
    json_object_set_new(report, key, json_boolean(value));
}

void report_text(json_t *report, const char *key, const char *bytes)
{
    json_object_set_new(report, key, json_string(text_printable(bytes).text));
}

json_t *report_section(json_t *report, const char *key)
{
    if (!json_object_get(report, key))
        json_object_set_new(report, key, json_object());
    return json_object_get(report, key);
}

void report_digits(json_t *report, int digits)
{
    if (!json_object_get(report, "digits") || digits < report_count(report, "digits"))
        report_integer(report, "digits", digits);
}

void report_seconds(json_t *report, const char *phase, double seconds)
{
    json_t *phases = report_section(report, "seconds");
    report_real(phases, phase, report_number(phases, phase) + seconds);
}

double report_number(const json_t *report, const char *key)
{
    return json_number_value(json_object_get(report, key));
}

int64_t report_count(const json_t *report, const char *key)
{
    return json_integer_value(json_object_get(report, key));
}

const char *report_string(const json_t *report, const char *key)
{
    const char *string = json_string_value(json_object_get(report, key));
    return string ? string : "";
}

void report_input(json_t *report, const struct source *source, const struct arguments *args)
{
    const struct structure *shape = &source->matrix.structure;
    report_text(report, "input", source->name);
    report_flag(report, "complex", source->matrix.is_complex);
    if (source->matrix.is_general)
        report_flag(report, "general", true);
    report_text(report, "precision", source->is_single ? "single" : "double");
    if (source->entries)
        report_integer(report, "entries", source->entries);
    if (args->symmetrize || source->matrix.asymmetry > 0)
        report_real(report, "asymmetry", source->matrix.asymmetry);
    if (args->shift != 0)
        report_real(report, "shift", args->shift);
    report_integer(report, "size", shape->size);
    report_integer(report, "n", shape->n);
    report_integer(report, "b", shape->b);
    report_integer(report, "a", shape->a);
    report_flag(report, "arrow_first", shape->arrow_first);
    report_flag(report, "detected",
                !source->is_model && !args->blocks &&
                    (args->b == SERINV_AUTO || args->a == SERINV_AUTO));
}

static serinv_status report_partitions(json_t *report, const serinv_plan *plan, int64_t count)
{
    json_t *sizes = json_array();
    serinv_status status = SERINV_OK;
    for (int64_t p = 0; p < count && status == SERINV_OK; p++) {
        serinv_partition partition = {0};
        status = serinv_plan_get_partition(plan, p, &partition);
        json_array_append_new(sizes, json_integer(partition.blocks));
    }
    json_object_set_new(report, "partitions", sizes);
    return status;
}

/* A chain whose blocks are not those of n, b and a lists them. */
static serinv_status report_blocks(json_t *report, const serinv_plan *plan, int64_t n)
{
    const struct structure equal = structure_of(
        report_count(report, "size"), report_count(report, "b"), report_count(report, "a"), false);
    bool is_equal = n == equal.n;
    int64_t rows = 0;
    serinv_status status = SERINV_OK;
    for (int64_t block = 0; block <= n && is_equal && status == SERINV_OK; block++) {
        status = serinv_plan_get_block(plan, block, &rows);
        is_equal = rows == block_size(&equal, block);
    }
    if (is_equal)
        return status;
    json_t *sizes = json_array();
    for (int64_t block = 0; block < n && status == SERINV_OK; block++) {
        status = serinv_plan_get_block(plan, block, &rows);
        json_array_append_new(sizes, json_integer(rows));
    }
    json_object_set_new(report, "blocks", sizes);
    return status;
}

static serinv_status report_candidates(json_t *report, const serinv_plan *plan, int64_t count)
{
    json_t *candidates = json_array();
    serinv_status status = SERINV_OK;
    for (int64_t i = 0; i < count && status == SERINV_OK; i++) {
        serinv_candidate candidate = {0};
        status = serinv_plan_get_candidate(plan, i, &candidate);
        json_array_append_new(candidates,
                              json_pack("{sssfsf}", "order", order_name(candidate.order), "flops",
                                        candidate.flops, "predicted_seconds", candidate.seconds));
    }
    json_object_set_new(report, "candidates", candidates);
    return status;
}

serinv_status report_plan(json_t *report, const serinv_plan *plan, const struct arguments *args,
                          double held, int matrices)
{
    int64_t number[SERINV_PLAN_CONSTRAINTS + 1] = {0};
    double flops = 0, seconds = 0;
    serinv_status status = serinv_plan_get_real(plan, SERINV_PLAN_FLOPS, &flops);
    if (status == SERINV_OK)
        status = serinv_plan_get_real(plan, SERINV_PLAN_SECONDS, &seconds);
    for (int info = 0; info <= SERINV_PLAN_CONSTRAINTS && status == SERINV_OK; info++)
        if (info != SERINV_PLAN_FLOPS && info != SERINV_PLAN_SECONDS)
            status = serinv_plan_get_int(plan, (serinv_plan_info)info, &number[info]);
    if (status != SERINV_OK)
        return status;

    report_integer(report, "ranks", number[SERINV_PLAN_RANKS]);
    report_text(report, "kernels",
                number[SERINV_PLAN_KERNELS] == SERINV_KERNELS_NATIVE ? "native" : "blas");
    report_integer(report, "tile", number[SERINV_PLAN_TILE]);
    report_text(report, "scheme", args->scheme == SERINV_SCHEME_PAPER ? "paper" : "twisted");
    report_integer(report, "nesting", number[SERINV_PLAN_NESTING]);
    report_integer(report, "reduced_blocks", number[SERINV_PLAN_REDUCED_BLOCKS]);
    report_integer(report, "segments", number[SERINV_PLAN_SEGMENTS]);
    number[SERINV_PLAN_MEMORY] *= matrices;
    report_integer(report, "plan_bytes", number[SERINV_PLAN_MEMORY]);
    report_integer(report, "memory_bytes", number[SERINV_PLAN_MEMORY] + (int64_t)held);
    report_real(report, "predicted_seconds", seconds);
    report_real(report, "flops", flops);
    report_integer(report, "tasks", number[SERINV_PLAN_TASKS]);
    report_text(report, "order", order_name((serinv_order)number[SERINV_PLAN_ORDER]));
    report_integer(report, "fronts", number[SERINV_PLAN_FRONTS]);
    report_integer(report, "factor_entries", number[SERINV_PLAN_FACTOR_ENTRIES]);
    if (args->constraints)
        report_integer(report, "constraints", number[SERINV_PLAN_CONSTRAINTS]);
    if ((status = report_candidates(report, plan, number[SERINV_PLAN_CANDIDATES])) ||
        (number[SERINV_PLAN_ORDER] == SERINV_ORDER_CHAIN &&
         (status = report_blocks(report, plan, number[SERINV_PLAN_BLOCKS]))))
        return status;
    return report_partitions(report, plan, number[SERINV_PLAN_PARTITIONS]);
}

serinv_status collect_statistics(serinv_matrix *matrix, double statistics[STATISTIC_COUNT])
{
    serinv_status status = SERINV_OK;
    for (int i = 0; i < STATISTIC_COUNT && status == SERINV_OK; i++)
        status = serinv_get_statistic(matrix, (serinv_statistic)i, &statistics[i]);
    return status;
}

/* The work really done replaces the work planned. */
void report_statistics(json_t *report, const double statistics[STATISTIC_COUNT])
{
    report_real(report, "flops", statistics[SERINV_STAT_FLOPS]);
    report_integer(report, "tasks", llround(statistics[SERINV_STAT_TASKS]));
    report_seconds(report, "fill", statistics[SERINV_STAT_FILL_SECONDS]);
    report_seconds(report, "factor", statistics[SERINV_STAT_FACTOR_SECONDS]);
    if (statistics[SERINV_STAT_SOLVE_SECONDS] > 0)
        report_seconds(report, "solve", statistics[SERINV_STAT_SOLVE_SECONDS]);
    if (statistics[SERINV_STAT_INVERT_SECONDS] > 0)
        report_seconds(report, "invert", statistics[SERINV_STAT_INVERT_SECONDS]);
}
