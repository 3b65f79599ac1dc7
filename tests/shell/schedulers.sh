#!/usr/bin/env bash
# Scheduling policies, bench, and performance models.
# shellcheck source=tests/shell/harness.sh
. "$(dirname "$0")/harness.sh"

policies=(eager prio random ws lws dm dmda dmdap dmdar dmdas dmdasd pheft peager heteroprio
    graph_test modular-{eager,prio,random,random-prio}{,-prefetching} modular-eager-prio
    modular-{gemm,ws,heft,heft-prio,heft2,heteroprio,heteroprio-heft,pheft,prandom,prandom-prio})

test_every_policy_is_right_or_refused() {
    ignore_leaks # some policies have their own
    run invert dense:6,24,2 --tile 8
    local same policy
    same=$(same_results 1e-13)
    for policy in "${policies[@]}"; do
        echo "$policy"
        STARPU_SCHED=$policy attempt invert dense:6,24,2 --tile 8 --json
        if [ "$status" = 2 ] && [[ ! $policy =~ ^(eager|prio|lws|dmda|dmdas)$ ]]; then
            contains err "$policy"
        else
            [ "$status" = 0 ] || fail "exit code $status: $(cat err)"
            holds "$same and .scheduler == \"$policy\""
            [ ! -s err ] || fail "it prints: $(cat err)"
        fi
    done
}

test_option_beats_the_environment() {
    STARPU_SCHED=eager run logdet dense:2,4,0 --sched prio
    holds '.scheduler == "prio"'
}

test_misspelt_policy_lists_the_choices() {
    refused 2 'dmdaz.*eager' invert dense:2,4,0 --sched dmdaz
    STARPU_SCHED=dmdaz refused 2 'dmdaz.*lws' invert dense:2,4,0
    refused 2 'dmdaz.*lws' bench dense:2,4,0 --sched eager,dmdaz
    refused 2 'name is missing' bench dense:2,4,0 --sched eager,
}

test_bench_reports_medians() {
    run invert spde:6,60,2
    local same
    same=$(same_results 1e-10)
    run bench spde:6,60,2 --repeat 3 --check
    holds "$same and .repeat == 3 and (.run_seconds | length) == 3 and .idle >= 0 and .idle < 1"
    holds '.gflops / (.flops / (.seconds | .factor + .invert) / 1e9) | near(1; 1e-9)'
    run bench spde:6,60,2 --repeat 1 --select bta
    holds "$same and .run_seconds[0] == (.seconds | .factor + .invert)"
}

test_bench_compares_schedulers() {
    run bench dense:4,32,2 --sched eager,lws,dmda --repeat 1
    holds '(.runs | map(.scheduler)) == ["eager", "lws", "dmda"] and all(.runs[]; .gflops > 0)'
    holds 'keys == ["runs"]'
    exits 0 bench dense:4,32,2 --sched eager,lws --repeat 1
    contains out '^scheduler .*GFLOP/s +idle'
    contains out '^eager .*%'
    contains out '^lws .*%'
}

# calibrates_again RATES_FILE: StarPU 1.4 would find the first's history models under HOME, and add
# to them there. Where there is a narrower instruction set, it is measured, into a file of its own.
calibrates_again() {
    cp "$1" first.rates
    SERINV_ISA=avx2 attempt info dense:2,4,0
    if [ "$status" = 0 ] && [ "${SERINV_ISA:-}" != sse2 ]; then
        SERINV_ISA=sse2 run calibrate
        SERINV_ISA=sse2 run info dense:2,4,0
        holds '.calibrated and (.models | endswith(".sse2.rates"))'
        cmp "$1" first.rates
    else
        run calibrate
    fi
}

test_calibration_and_damaged_models() {
    needs_full_run
    export HOME=$PWD/models
    exits 0 info dense:8,256,4
    contains out 'flop counts stand in'
    run calibrate
    holds '([.command, .scheduler, .models] | map(type) | unique == ["string"]) and
        ([.ranks, .workers.cpu, .workers.cuda, .peak_bytes, .seconds.total] | map(type) | unique == ["number"])'
    holds '.calibrated'
    run info dense:8,256,4
    holds '.calibrated and .predicted_seconds > 0'
    calibrates_again "$(jq -r .models out)"

    # shellcheck disable=SC2016 # expanded by the inner shell
    for damage in 'truncate -s 100 "$1"' 'echo nonsense >"$1"' ': >"$1"'; do
        find models -type f -exec sh -c "$damage" sh {} \;
        run invert dense:4,32,2 --tile 16 --sched dmda --check
        exits 0 info dense:8,256,4
        contains out 'flop counts stand in'
    done
}

test_files_of_other_starpu_programs_are_left_alone() {
    local host directory kind
    host=$(uname -n | cut -d. -f1)
    for directory in cache/.starpu/sampling elsewhere; do
        mkdir -p $directory/bus
        for kind in config affinity latency bandwidth; do
            echo nonsense >"$directory/bus/$host.$kind"
        done
    done
    XDG_CACHE_HOME=$PWD/cache STARPU_PERF_MODEL_PATH=$PWD/elsewhere:$PWD/missing run invert dense:3,8,1 --check
    [ ! -s err ] || fail "it prints: $(cat err)"
    [ "$(cat cache/.starpu/sampling/bus/* elsewhere/bus/* | uniq)" = nonsense ]
}

test_stored_models_open_and_foreign_ones_are_passed_over() {
    mkdir -p models/serinv
    export STARPU_PERF_MODEL_DIR=$PWD/models
    cp "$source_root/perfmodels/serinv/reference.rates" models/serinv/
    STARPU_HOSTNAME=reference run info dense:8,256,4
    holds '.calibrated'
    sed '2s/.*/processor Abacus/' models/serinv/reference.rates >"models/serinv/$(uname -n | cut -d. -f1).rates"
    run info dense:8,256,4
    holds '(.calibrated | not) and (.models | contains("another processor"))'
}

run_cases
