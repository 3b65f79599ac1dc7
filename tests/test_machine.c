/* Control groups on a mock file tree, a synthetic node, and limits on the address space. */
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

#include "base/memory.h"
#include "expect.h"
#include "machine/cgroups.h"
#include "runtime/runtime.h"

#define MEGABYTE ((int64_t)1 << 20)
#define UNLIMITED_1 "9223372036854771712\n"

static char root[32];

static int make_root(void **state)
{
    (void)state;
    sv_system_root = mkdtemp(strcpy(root, "/tmp/serinv-machine.XXXXXX"));
    return !sv_system_root;
}

static int remove_root(void **state)
{
    (void)state;
    sv_system_root = "";
    sv_remove_tree(root);
    unsetenv("HWLOC_SYNTHETIC");
    return 0;
}

static void put(const char *name, const char *text)
{
    char path[PATH_MAX];
    assert_true(sv_join_path(path, root, name) && sv_replace_file(path, text, strlen(text)));
}

/* As under Slurm: the limits lie between the root and the task. */
static void mount_version_1(void)
{
    put("proc/self/cgroup", "5:cpuset:/other\n4:memory:/slurm/job/task\n"
                            "3:cpu,cpuacct:/slurm/job/task\n0::/elsewhere\n");
    put("proc/self/mountinfo",
        "20 1 0:20 / /cg/unified rw shared:1 - cgroup2 cgroup2 rw\n"
        "21 1 0:21 / /cg/cpuset rw - cgroup cgroup rw,cpuset\n"
        "22 1 0:22 / /cg/cpu,cpuacct rw shared:3 - cgroup cgroup rw,cpu,cpuacct\n"
        "23 1 0:23 / /cg/memory rw - cgroup cgroup rw,memory\n");
    put("cg/memory/memory.limit_in_bytes", UNLIMITED_1);
    put("cg/memory/slurm/job/task/memory.limit_in_bytes", UNLIMITED_1);
    put("cg/cpu,cpuacct/slurm/job/task/cpu.cfs_quota_us", "-1\n");
    put("cg/cpu,cpuacct/slurm/job/task/cpu.cfs_period_us", "100000\n");
}

static void mount_version_2(void)
{
    put("proc/self/cgroup", "0::/pod/container\n");
    put("proc/self/mountinfo", "20 1 0:20 / /cg rw - cgroup2 cgroup2 rw,nsdelegate\n");
    put("cg/pod/container/memory.max", "max\n");
    put("cg/pod/container/cpu.max", "max 100000\n");
}

static void nested_limits_of_version_1(void **state)
{
    (void)state;
    mount_version_1();
    assert_int_equal(sv_cpu_quota().cores, INT_MAX);
    put("cg/memory/slurm/job/memory.limit_in_bytes", "9000\n");
    put("cg/memory/slurm/job/memory.usage_in_bytes", "4000\n");
    put("cg/memory/slurm/job/memory.stat", "total_inactive_file 700\ntotal_active_file 300\n");
    assert_int_equal(sv_free_memory(1, sv_runtime()->started), 6000);
    assert_int_equal(sv_free_memory(3, sv_runtime()->started), 2000);
    put("cg/cpu,cpuacct/slurm/job/cpu.cfs_quota_us", "125000\n");
    put("cg/cpu,cpuacct/slurm/job/cpu.cfs_period_us", "50000\n");
    assert_int_equal(sv_cpu_quota().cores, 3);
}

static void nested_limits_of_version_2(void **state)
{
    (void)state;
    mount_version_2();
    assert_int_equal(sv_free_in_groups(), INT64_MAX);
    assert_int_equal(sv_cpu_quota().cores, INT_MAX);
    put("cg/pod/memory.max", "9000\n");
    put("cg/pod/memory.current", "4000\n");
    put("cg/pod/memory.stat", "inactive_file 700\nactive_file 300\n");
    assert_int_equal(sv_free_memory(1, sv_runtime()->started), 6000);
    put("cg/pod/container/memory.high", "5000\n");
    assert_int_equal(sv_free_memory(1, sv_runtime()->started), 5000);
    put("cg/pod/memory.current", "11000\n");
    assert_int_equal(sv_free_memory(1, sv_runtime()->started), 0);
    put("cg/pod/cpu.max", "400000 100000\n");
    assert_int_equal(sv_cpu_quota().cores, 4);
    put("cg/pod/container/cpu.max", "20000 100000\n");
    assert_int_equal(sv_cpu_quota().cores, 1);
}

static void a_container_sees_only_its_subtree(void **state)
{
    (void)state;
    put("proc/self/cgroup", "4:memory:/docker/abc/job\n");
    put("proc/self/mountinfo", "22 1 0:23 /docker/ab /other rw - cgroup cgroup rw,memory\n"
                               "23 1 0:23 /docker/abc /cg rw - cgroup cgroup rw,memory\n");
    put("cg/memory.stat", "hierarchical_memory_limit 8000\n");
    assert_int_equal(sv_free_memory(1, sv_runtime()->started), 8000);
    put("cg/job/memory.limit_in_bytes", "7000\n");
    assert_int_equal(sv_free_memory(1, sv_runtime()->started), 7000);
}

static void damaged_files_set_no_limit(void **state)
{
    (void)state;
    assert_int_equal(sv_free_in_groups(), INT64_MAX);
    put("proc/self/cgroup", "\nnonsense\n0::/\n");
    put("proc/self/mountinfo", "\n - cgroup2 a b\n20 1 0:20 / /cg rw - cgroup2 cgroup2 rw\n");
    put("cg/memory.max", "\n");
    put("cg/cpu.max", "100000 0\n");
    assert_int_equal(sv_free_in_groups(), INT64_MAX);
    assert_int_equal(sv_cpu_quota().cores, INT_MAX);
}

static void workers_keep_to_the_quota(void **state)
{
    (void)state;
    if (getenv("STARPU_NCPU") || getenv("STARPU_NCPUS") || sv_share_machine(NO_NEIGHBOURS, -1).gpus)
        skip();
    setenv("HWLOC_SYNTHETIC", "core:64 pu:2", 1);
    mount_version_2();
    put("cg/pod/cpu.max", "350000 100000\n");
    const struct share alone = sv_share_machine(NO_NEIGHBOURS, -1);
    assert_int_equal(alone.cpus, 4);
    assert_int_equal(alone.unused_cores, 0);
    assert_false(alone.binds);
    struct neighbours pair = {{1, 2}, {0, 1}, {1, 2}, {1, 2}};
    assert_int_equal(sv_share_machine(pair, -1).cpus, 2);
    put("cg/pod/cpu.max", "50000 100000\n");
    assert_int_equal(sv_share_machine(pair, -1).cpus, 1);
    assert_int_equal(sv_share_machine(pair, 3).cpus, 3);
}

static void leave_address_space(int64_t bytes)
{
    struct rlimit limit;
    assert_int_equal(getrlimit(RLIMIT_AS, &limit), 0);
    limit.rlim_cur = 1024 * sv_read_number("/proc/self", "status", "VmSize:", 0) + bytes;
    assert_int_equal(setrlimit(RLIMIT_AS, &limit), 0);
}

static int lift_address_limit(void **state)
{
    (void)state;
    struct rlimit limit;
    alarm(0);
    return getrlimit(RLIMIT_AS, &limit) ||
           setrlimit(RLIMIT_AS, &(struct rlimit){limit.rlim_max, limit.rlim_max});
}

/* The program takes the room after the start. The alarm only turns a hang into a failure. */
static void the_address_space_runs_out(void **state)
{
    (void)state;
#ifdef __SANITIZE_ADDRESS__
    skip();
#endif
    alarm(120);
    leave_address_space(100 * MEGABYTE);
    expect_status(serinv_init(NULL), SERINV_ERROR_MEMORY);
    leave_address_space(4000 * MEGABYTE);
    serinv_options *options;
    expect_ok(serinv_options_create(&options));
    expect_ok(serinv_options_set_int(options, SERINV_OPTION_WORKERS, 2));
    expect_ok(serinv_options_set_int(options, SERINV_OPTION_KERNELS, SERINV_KERNELS_BLAS));
    expect_ok(serinv_init(options));

    leave_address_space(60 * MEGABYTE);
    assert_in_range(sv_free_memory(8, sv_runtime()->started), 20 * MEGABYTE, 30 * MEGABYTE);
    assert_null(sv_allocate_pages(40 * MEGABYTE));
    const double block[] = {4, 2, 2, 3};
    double logdet;
    serinv_plan *plan;
    serinv_matrix *matrix;
    expect_ok(serinv_plan_dense(SERINV_DOUBLE, 2, 2, 0, options, &plan));
    expect_ok(serinv_matrix_create(plan, &matrix));
    expect_ok(serinv_fill_blocks(matrix, SERINV_COL_MAJOR, block, NULL, NULL, NULL));
    expect_ok(serinv_submit_factor(matrix));
    expect_ok(serinv_get_logdet(matrix, &logdet));
    assert_true(fabs(logdet - log(8)) < 1e-14);
    serinv_matrix_destroy(matrix);
    serinv_plan_destroy(plan);
    serinv_options_destroy(options);
}

#define mocked_test(run) cmocka_unit_test_setup_teardown(run, make_root, remove_root)

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        mocked_test(nested_limits_of_version_1),
        mocked_test(nested_limits_of_version_2),
        mocked_test(a_container_sees_only_its_subtree),
        mocked_test(damaged_files_set_no_limit),
        mocked_test(workers_keep_to_the_quota),
        cmocka_unit_test_teardown(the_address_space_runs_out, lift_address_limit),
    };
    return run_suite(tests, argc, argv);
}
