/* Rates files of every layout that was ever written. */
#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "models/store.h"
#include "unit.h"

/* Where the sections end. Files hold these numbers of lines, whatever the operations become. */
enum { TILE_LINES = 135, FUSED_LINES = TILE_LINES + 16, ALL_LINES = FUSED_LINES + 24 };

static char directory[32];
static struct rates measured;

static int measure(void **state)
{
    (void)state;
    sv_default_rates(&measured);
    double seconds = 0;
    for (int on = 0; on < IMPLEMENTATION_COUNT; on++)
        for (int type = 0; type < TYPE_COUNT; type++)
            for (int op = 0; op < (on == ON_NATIVE ? KERNEL_OP_COUNT : TILE_OP_COUNT); op++) {
                seconds += 1e-9;
                measured.kernels[on][type][op] =
                    (struct kernel_rate){seconds, seconds / 2, seconds / 4};
            }
    return !mkdtemp(strcpy(directory, "/tmp/serinv-rates.XXXXXX")) ||
           setenv("STARPU_PERF_MODEL_DIR", directory, 1);
}

static int remove_directory(void **state)
{
    (void)state;
    sv_remove_tree(directory);
    return 0;
}

/* Stores the measured rates, and loads the file's first lines under a version's number. */
static struct rates reload(int version, int lines, const char *last_label)
{
    char path[PATH_MAX], origin[ORIGIN_BYTES];
    size_t size;
    assert_int_equal(sv_store_rates(&measured), SERINV_OK);
    assert_true(sv_model_path(path, "rates"));
    char *text = sv_read_file(path, &size), *end = text, *last = text;
    require(text, "cannot read %s", path);
    for (int line = 0; line < lines; line++, end++) {
        last = end;
        end = strchr(end, '\n');
        require(end, "the file has only %d lines", line);
    }
    assert_memory_equal(last, last_label, strlen(last_label));
    text[strcspn(text, "\n") - 1] = (char)('0' + version);
    assert_true(sv_replace_file(path, text, end - text));
    sv_free(text);
    struct rates rates;
    sv_load_rates(&rates, origin);
    return rates;
}

static void expect_rates(const struct rates *rates, const struct rates *expected)
{
    assert_true(rates->calibrated);
    for (int on = 0; on < IMPLEMENTATION_COUNT; on++)
        for (int type = 0; type < TYPE_COUNT; type++)
            for (int op = 0; op < KERNEL_OP_COUNT; op++) {
                const struct kernel_call call = {.op = op, .m = 8, .n = 4, .k = 2};
                const double x = sv_kernel_seconds(rates->kernels[on][type], &call),
                             y = sv_kernel_seconds(expected->kernels[on][type], &call);
                require(fabs(x - y) <= 1e-6 * y && (x > 0 || op >= TILE_OP_COUNT),
                        "%s %s, type %d: %g s, not %g", sv_implementation_name(on),
                        sv_operations[op].name, type, x, y);
            }
}

static void every_rate_comes_back(void **state)
{
    (void)state;
    const struct rates rates = reload(2, ALL_LINES, "cuda zmirror ");
    expect_rates(&rates, &measured);
}

static void missing_sections_are_estimated(void **state)
{
    (void)state;
    struct rates expected = measured, rates = reload(1, TILE_LINES, "cuda zzero ");
    sv_estimate_rates(&expected, KERNEL_GETRI, KERNEL_BACKWARD);
    expect_rates(&rates, &expected);
}

static void a_file_that_is_cut_short_is_damaged(void **state)
{
    (void)state;
    assert_false(reload(1, TILE_LINES - 1, "cuda zadd ").calibrated);
    assert_false(reload(2, TILE_LINES, "cuda zzero ").calibrated);
    assert_false(reload(2, FUSED_LINES, "native zbackward ").calibrated);
    assert_false(reload(2, ALL_LINES - 1, "cuda zgetri ").calibrated);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_rate_comes_back),
        cmocka_unit_test(missing_sections_are_estimated),
        cmocka_unit_test(a_file_that_is_cut_short_is_damaged),
    };
    return cmocka_run_group_tests(tests, measure, remove_directory);
}
