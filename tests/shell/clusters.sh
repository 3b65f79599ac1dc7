#!/usr/bin/env bash
# What batch systems, OpenMP and resource limits do to a run.
# shellcheck source=tests/shell/harness.sh
. "$(dirname "$0")/harness.sh"

# For a process that starts MPI without mpirun.
export OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader OMPI_MCA_ess_singleton_isolated=1
ignore_leaks # MPI and OpenMP have their own

needs_open_mpi() {
    grep -q 'define SERINV_WITH_MPI' "$build/config.h" || skip
    mpirun --version 2>&1 | grep -q 'Open MPI' || skip
}

# ---- Slurm ----

test_tasks_of_a_slurm_step_work_together() {
    local same
    needs_open_mpi
    ! is_sanitized || skip
    cc -shared -fPIC -o slurm.so "$source_root/tests/shell/slurm.c"
    run invert dense:8,16,2
    same=$(same_results 1e-11)
    # shellcheck disable=SC2016 # expanded on each rank
    launcher+=("$mpirun" -np 2 sh -c
        'exec env -u OMPI_COMM_WORLD_SIZE -u PMIX_RANK SLURM_PROCID=$PMIX_RANK "$@"' sh
        SLURM_STEP_NUM_TASKS=2 "LD_PRELOAD=$PWD/slurm.so")
    run invert dense:8,16,2
    holds "$same and .ranks == 2"
}

test_tasks_that_mpi_does_not_connect_are_refused() {
    needs_open_mpi
    SLURM_PROCID=1 SLURM_STEP_NUM_TASKS=4 refused 4 '4 tasks.*unset SLURM_STEP_NUM_TASKS' \
        invert dense:4,8,1 -o x.mtx
    PMI_RANK=1 PMI_SIZE=3 refused 4 '3 tasks.*unset PMI_SIZE' invert dense:4,8,1 -o x.mtx
    [ ! -e x.mtx ]
}

# With no such layer, MPI could not start.
test_a_batch_script_starts_no_mpi() {
    export OMPI_MCA_pml=none SLURM_PROCID=0 SLURM_NTASKS=4
    run invert dense:4,8,1
    SLURM_STEP_NUM_TASKS=1 run invert dense:4,8,1
}

test_mpirun_inside_a_step_has_the_last_word() {
    needs_open_mpi
    launcher+=("$mpirun" -np 1 env SLURM_PROCID=0 SLURM_STEP_NUM_TASKS=4)
    run invert dense:4,8,1
    holds '.ranks == 1'
}

# ---- OpenMP ----

use_openmp_blas() {
    local library
    library=$(compgen -G '/usr/lib/*/openblas-openmp/libopenblas.so.0') || skip
    export LD_LIBRARY_PATH=${library%/*}${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}
}

test_openmp_blas_starts_no_teams() {
    [ -x "$build/tests/test_openmp" ] || skip
    use_openmp_blas
    OMP_NUM_THREADS=3 "${launcher[@]}" "$build/tests/test_openmp" workers_start_no_teams
}

test_bound_program_keeps_its_binding() {
    [ -x "$build/tests/test_openmp" ] || skip
    OMP_PROC_BIND=true OMP_PLACES=cores STARPU_NCUDA=0 OPENBLAS_NUM_THREADS=1 \
        "${launcher[@]}" "$build/tests/test_openmp" '*binding*' >out
    ! grep -q SKIPPED out || skip
}

test_bound_main_thread_leaves_all_cores() {
    local workers setting first
    use_openmp_blas
    run info dense:2,4,0
    workers=$(jq .workers.cpu out)
    ((workers > 1)) || skip
    for setting in OMP_PROC_BIND=true OMP_PLACES=cores; do
        (export "${setting?}" && run info dense:2,4,0)
        holds ".workers.cpu == $workers"
    done
    first=$(awk '/^Cpus_allowed_list/ { print $2 + 0 }' /proc/self/status)
    launcher+=(taskset -c "$first")
    OMP_PROC_BIND=true run info dense:2,4,0
    holds '.workers.cpu == 1'
}

# ---- ulimit ----

# limited -v|-d MEGABYTES COMMAND...: a command of the harness, with the program under the limit.
limited() {
    # shellcheck disable=SC2016 # the inner shell expands these
    local launcher=("${launcher[@]}" bash -c 'ulimit "$0" "$1" && exec "${@:2}"' "$1" $(($2 * 1024)))
    "${@:3}"
}

# least_limit -v|-d: in megabytes, a little more than loading the program takes.
least_limit() {
    local megabytes=50
    until limited "$1" $megabytes exits 0 --version >/dev/null; do
        ((status != 124 && (megabytes += 50) < 5000)) || fail "it does not start" >&2 || return
    done
    echo $megabytes
}

# Just above what the libraries themselves take, OpenBLAS may lack room for its first buffer.
test_loading_never_spins() {
    local least less
    needs_true_memory_use
    least=$(least_limit -v)
    for less in 50 100; do
        ((least > less)) || break
        limited -v $((least - less)) attempt --version
        ((status == 127)) || { ((status == 4)) && contains err 'ulimit -v'; } || fail "exit code $status"
    done
}

test_any_address_limit_gives_a_result_or_a_refusal() {
    local problem=(invert 'dense:12,256,4' --kernels blas) same kind least more outcomes
    needs_true_memory_use
    export STARPU_NCUDA=0
    run "${problem[@]}"
    same=$(same_results 1e-11)
    for kind in -v -d; do
        least=$(least_limit $kind)
        outcomes=
        for more in 0 100 200 250 300 400 500 700 1000; do
            limited $kind $((least + more)) attempt "${problem[@]}" --json
            outcomes+=$status
            if ((status == 0)); then holds "$same"; else contains err 'ulimit|memory'; fi
        done
        [[ $outcomes =~ ^4+0+$ ]] || fail "the exit codes under ulimit $kind are $outcomes"
    done
}

test_plans_keep_to_the_address_limit() {
    local limit
    needs_true_memory_use
    export STARPU_NCUDA=0
    limit=$(($(least_limit -v) + 400))
    HWLOC_SYNTHETIC='core:64 pu:1' limited -v $limit run logdet dense:4,8,1
    holds '.workers.cpu == 1'
    limited -v $limit refused 4 '4 workers need' logdet dense:4,8,1 --cores 4
    limited -v $limit refused 4 'not enough free memory' invert dense:400,512,0 --select bta
    # A cap that promises too much. The tiles' handles, which StarPU allocates, outweigh them.
    limited -v $limit refused 4 'memory' invert dense:4000,64,0 --select bta --tile 8 --memory 8G
}

# The plans alone would take 4 GB or more. Checkpoints need 2 sqrt(n 1.2 GB 0.4 GB) = 408 GiB.
test_a_huge_plan_is_refused_unbuilt() {
    needs_true_memory_use
    export STARPU_NCUDA=0
    local huge=('dense:100000,10000,0' --tile 500 --cores 1)
    limited -v 4880 refused 4 'needs at least 4[12][0-9.]* GiB' invert "${huge[@]}"
    limited -v 4880 attempt info "${huge[@]}"
    contains err 'not enough free memory: this needs at least 109[0-9.]* TiB'
    limited -v 4880 refused 4 'needs at least 109[0-9.]* TiB' invert "${huge[@]}" --select bta
    limited -v 4000 refused 4 'needs at least 5[0-9.]* GiB' logdet "${huge[@]}"
}

run_cases
