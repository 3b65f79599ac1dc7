#!/usr/bin/env bash
# The CUDA path, through StarPU's own driver. A case uses the machine's GPUs if they are enough for
# it, and otherwise the double, whose counters allow stricter checks.
#
#     make -C BUILD_DIR cuda-test-programs && tests/cuda/run.sh BUILD_DIR [CASE...]
# shellcheck source=tests/shell/harness.sh
source "$(dirname "$0")/../shell/harness.sh"
suite=cuda

readonly KERNELS='["add","gemm","hemm","her2k","herk","lauum","potrf","trmm","trsm","trtri","zero"]'
readonly TIME_LIMIT=(timeout -k 5 300)
real_gpus=$(nvidia-smi --list-gpus 2>/dev/null | grep -c '^GPU')

# ---- Machines ----

# machine CPUS GPUS [NAME=VALUE...]: what follows runs on these workers, with these settings.
machine() {
    local cpus=$1 gpus=$2 visible
    visible=$(seq -s , 0 $((gpus - 1)))
    # StarPU measures the bus once for each host name.
    settings=("STARPU_HOSTNAME=gpus-$gpus" "STARPU_NCPU=$cpus" "${@:3}")
    if ((gpus <= real_gpus)); then
        settings+=("CUDA_VISIBLE_DEVICES=$visible")
    else
        # A crash leaves the double locked, so cmocka must not go on to the next test.
        settings+=("LD_PRELOAD=$build/tests/cuda/.libs/double.so" "CUDA_DOUBLE_DEVICES=$gpus"
            "CUDA_DOUBLE_LOG=$PWD/counters" CMOCKA_TEST_ABORT=1)
    fi
    launcher=("${TIME_LIMIT[@]}" env "${settings[@]}")
}

on_double() {
    [[ ${settings[*]} == *CUDA_DOUBLE_DEVICES* ]]
}

# double CPUS GPUS [NAME=VALUE...]: a machine that is the double, even beside real GPUs.
double() {
    real_gpus=-1 machine "$@"
}

# with_ranks RANKS [VISIBLE...]: that machine under mpirun, with a list of devices for each rank.
with_ranks() {
    grep -q 'define SERINV_WITH_MPI' "$build/config.h" || skip
    launcher=("${TIME_LIMIT[@]}" "$mpirun" -np "$1" env "${settings[@]}")
    # shellcheck disable=SC2016 # expanded on each rank
    (($# == 1)) || launcher+=(bash -c
        'lists=($0) && CUDA_DOUBLE_VISIBLE=${lists[OMPI_COMM_WORLD_RANK]} exec "$@"' "${*:2}")
}

# Gives the case a cache of bus measurements to itself.
unmeasured() {
    export STARPU_PERF_MODEL_DIR=$PWD/models
}

# Prints a jq condition: the results are those that CPUs get for these arguments.
cpu_results() {
    (machine 2 0 && run "$@" >&2 && same_results 1e-11)
}

# ---- What ran where ----

# counted NAME: the double's counter, summed over processes and devices.
counted() {
    awk -v name="$1" '$3 == name { sum += $4 } END { printf "%.0f\n", sum }' counters
}

# devices_that_ran NAME: in order, once for each process that used them.
devices_that_ran() {
    awk -v name="$1" '$3 == name { print $2 }' counters | sort
}

# processes_that_ran NAME
processes_that_ran() {
    awk -v name="$1" '$3 == name { print $1 }' counters | sort -u
}

# devices_of_ranks NAME: like devices_that_ran, on one line, of the processes that had GPU workers.
devices_of_ranks() {
    awk -v name="$1" 'NR == FNR { rank[$1] } NR > FNR && $1 in rank && $3 == name { print $2 }' \
        <(processes_that_ran cublas_handles) counters | sort -n | xargs
}

measured_in_one_child() {
    [ "$(processes_that_ran resets | wc -l)" = 1 ] || fail "not one process: $(grep resets counters)"
    [ -z "$(devices_of_ranks resets)" ] || fail "a rank reset its own GPUs"
}

# every_routine_ran [NAME...]: those of Hermitian matrices, and these.
every_routine_ran() {
    local routine
    for routine in {s,d,c,z}{gemm,herk,her2k,hemm,trsm,trmm,geam,potrf,trtri,lauum} memset "$@"; do
        (($(counted "$routine") > 0)) || fail "$routine never ran"
    done
}

# traced CONDITION: in jq, of the list of tasks that trace.json shows on GPUs.
traced() {
    holds "[.traceEvents[] | select(.args.gpu)] | $1" trace.json
}

# ---- Cases ----

test_kernels() {
    machine 0 1
    "${launcher[@]}" "$build/tests/cuda/test_kernels"
    ! on_double || every_routine_ran {s,d,c,z}{getrf,getrs}
}

test_numerics_on_gpu_only() {
    needs_full_run
    machine 0 1 SERINV_TEST_QUICK=1
    "${launcher[@]}" "$build/tests/test_numerics"
    ! on_double || every_routine_ran
}

test_numerics_on_cpu_and_two_gpus() {
    # dmdas would keep such small tiles on the CPU. One thread for both GPUs spares a core.
    machine 1 2 SERINV_TEST_QUICK=1 STARPU_SCHED=eager STARPU_CUDA_THREAD_PER_DEV=0
    "${launcher[@]}" "$build/tests/test_numerics" try_few_blocks
    "${launcher[@]}" "$build/tests/test_numerics" try_bad_pivot_in_any_order
    SERINV_TEST_QUICK=1 "${launcher[@]}" "$build/tests/test_statistics" 'try_statistics_of_*'
    SERINV_TEST_QUICK=1 "${launcher[@]}" "$build/tests/test_general" 'try_*general_*'
    SERINV_TEST_QUICK=1 "${launcher[@]}" "$build/tests/test_general" 'try_*definite_*'
    ! on_double || [ "$(devices_that_ran zgemm | uniq | xargs)" = "0 1" ] ||
        fail "a GPU stayed idle"
}

test_every_codelet_runs_on_the_gpu() {
    local problem=(invert 'spde:12,100,5' --tile 40 --partitions 3) expected
    expected=$(cpu_results "${problem[@]}")
    machine 0 1
    run "${problem[@]}" --check --trace trace.json
    holds "$expected and .workers == {cpu: 0, cuda: 1}"
    traced "map(.name) | unique == $KERNELS"
    on_double || return 0
    (($(counted cublas_handles) == 1 && $(counted cusolver_handles) == 1)) ||
        fail "handles were made more than once"
    (($(counted pageable_bytes) == 0)) || fail "some copies used memory that is not pinned"
}

test_general_codelets_run_on_the_gpu() {
    local problem=(quadratic 'dense:4,70,3' --general --complex --rhs b.mtx) expected
    machine 1 0
    run convert 'dense:4,70,3' --complex -o b.mtx
    expected=$(cpu_results "${problem[@]}")
    machine 0 1
    run "${problem[@]}" --check --trace trace.json
    holds "$expected"
    traced 'map(.name) | contains(["getri", "mirror", "gemm"])'
}

test_large_fronts_run_on_the_gpu() {
    local problem=(invert 'spde:6,900,2' --order dissection) expected
    expected=$(cpu_results "${problem[@]}")
    machine 1 1
    run "${problem[@]}" --sched eager --check --trace trace.json
    holds "$expected"
    traced 'any(.name == "gemm") and all(.name != "batch" and .name != "scatter")'
}

test_cpu_and_two_gpus_share_the_work() {
    local problem=(invert 'dense:12,256,8' --tile 128) expected
    expected=$(cpu_results "${problem[@]}")
    machine 1 2
    run "${problem[@]}" --sched eager --check --trace trace.json
    holds "$expected and .workers == {cpu: 1, cuda: 2}"
    traced 'map(.tid) | unique | length == 2'
    holds 'any(.traceEvents[]; .name == "gemm" and .args.gpu == false)' trace.json
}

test_matrix_larger_than_the_device() {
    local problem=(invert 'dense:48,384,8' --tile 384) bytes=$((2 * 47 * 384 * 384 * 8)) expected
    expected=$(cpu_results "${problem[@]}")
    machine 0 1 STARPU_LIMIT_CUDA_MEM=64 CUDA_DOUBLE_MEGABYTES=80
    run "${problem[@]}" --check
    holds "$expected"
    ! on_double || (($(counted uploaded_bytes) > bytes * 5 / 4)) || fail "no tile came twice"
}

test_two_ranks_take_a_gpu_each() {
    local problem=(invert 'dense:16,128,4' --tile 64) expected
    expected=$(cpu_results "${problem[@]}")
    machine 0 2
    with_ranks 2
    run "${problem[@]}" --check --trace trace.json
    holds "$expected and .ranks == 2 and .workers.cuda == 1"
    traced 'map(select(.name == "potrf").pid) | unique == [0, 1]'
    ! on_double || [ "$(devices_that_ran dpotrf | xargs)" = "0 1" ] ||
        fail "the ranks did not use one device each: $(grep dpotrf counters)"
    ! on_double || [ "$(devices_of_ranks contexts)" = "0 1" ] ||
        fail "a rank opened the other's device: $(grep contexts counters)"
}

test_ranks_that_see_different_gpus() {
    local layout
    double 0 4 CUDA_DOUBLE_MEGABYTES=64
    for layout in '0,1 2,3' '0,1 1,0' '0,1 2 1,0'; do
        rm -f counters
        # shellcheck disable=SC2086 # one word for each rank
        with_ranks "$(wc -w <<<"$layout")" $layout
        run invert dense:12,32,2 --tile 32 --check
        [ "$(devices_of_ranks cublas_handles)" = "$(tr ' ,' '\n' <<<"$layout" | sort -u | xargs)" ] ||
            fail "not one worker for each of $layout: $(grep cublas_handles counters)"
    done
}

test_more_gpus_than_starpu_can_drive() {
    local flags most
    read -ra flags < <(sed -n 's/^STARPU_CFLAGS = //p' "$build/Makefile")
    most=$(cc -E -P "${flags[@]}" -imacros starpu_config.h - <<<STARPU_MAXCUDADEVS | xargs)
    ((most <= 14)) || skip
    # Small devices are quickly measured, and `info` allocates nothing.
    double 0 $((most + 2)) CUDA_DOUBLE_MEGABYTES=1 STARPU_CUDA_THREAD_PER_DEV=0
    STARPU_WORKERS_CUDAID=$most exits 2 info dense:4,8,1
    contains err 'STARPU_WORKERS_CUDAID must list'
    with_ranks 2
    run info dense:4,8,1
    contains err 'warning: 2 GPUs left unused'
    [ "$(devices_of_ranks cublas_handles)" = "$(seq -s ' ' 0 $((most - 1)))" ] ||
        fail "not one worker for each device: $(grep cublas_handles counters)"
}

test_the_program_keeps_its_allocations() {
    local setting
    unmeasured
    for setting in STARPU_NCUDA=1 STARPU_NCUDA=0 STARPU_BUS_CALIBRATE=1 \
        'HWLOC_SYNTHETIC=core:3 pu:1'; do
        machine 1 2 CUDA_DOUBLE_MEGABYTES=64 STARPU_NCUDA=1 "$setting"
        "${launcher[@]}" "$build/tests/cuda/test_host"
    done
}

test_a_node_measures_its_buses_once() {
    unmeasured
    double 0 3 CUDA_DOUBLE_MEGABYTES=8
    with_ranks 3
    run info dense:4,8,1
    run info dense:4,8,1
    measured_in_one_child
    rm counters
    STARPU_PERF_MODEL_DIR=/dev/null/models run info dense:4,8,1
    measured_in_one_child
}

test_a_full_gpu_is_not_measured() {
    unmeasured
    double 1 1 CUDA_DOUBLE_REFUSE=cudaMalloc
    refused 1 'could not measure.*out of memory' invert dense:4,8,1
}

test_memory_that_cannot_be_pinned() {
    local problem=(invert 'dense:6,64,4' --tile 64) expected
    expected=$(cpu_results "${problem[@]}")
    double 0 1
    run "${problem[@]}"
    [ ! -s err ] || fail "$(cat err)"
    double 0 1 CUDA_DOUBLE_REFUSE=cudaHostRegister
    run "${problem[@]}" --check
    holds "$expected"
    contains err 'warning: .* could not be pinned'
}

test_bad_pivot() {
    laplacian 200 | sed 's/^137 137 2$/137 137 0.5/' >indefinite.mtx
    machine 0 1
    refused 3 'row 137\b' invert indefinite.mtx -b 20 -a 0 --tile 8 --partitions 1
    ! on_double || (($(counted dpotrf) > 0)) || fail "the GPU factored nothing"
}

test_no_gpu_runs_on_cpus() {
    machine 2 0
    run invert 'dense:8,96,4' --check --trace trace.json
    holds '.workers == {cpu: 2, cuda: 0}'
    traced 'length == 0'
    [ ! -s err ] || fail "$(cat err)"
}

test_gpu_defaults() {
    local problem=(info 'dense:16,2048,4') cpu_tile
    machine 2 0
    run "${problem[@]}"
    cpu_tile=$(jq .tile out)
    machine 1 1
    run "${problem[@]}"
    holds ".tile >= 1024 and .tile > $cpu_tile"
    run invert 'dense:3,1024,4' --check --trace trace.json
    holds '.scheduler | startswith("dmda")'
    traced 'any(.name == "gemm")'
}

test_the_toolkit_is_found_behind_a_wrapper() {
    local find=$source_root/scripts/find-cuda toolkit
    toolkit=$("$find")
    [[ $toolkit != /usr ]] || skip
    mkdir bin
    printf '#!/bin/sh\nexec "%s/bin/nvcc" "$@"\n' "$toolkit" >bin/nvcc
    chmod +x bin/nvcc
    ln -s "$toolkit/include" include
    [[ $(CUDA_HOME='' CUDA_PATH='' PATH=$PWD/bin:$PATH "$find") == "$toolkit" ]] || fail "not by the path"
    [[ $(CUDA_HOME=$PWD "$find") == "$toolkit" ]] || fail "not by CUDA_HOME"
}

run_cases
