#!/usr/bin/env bash
# The kernels of each instruction set, as SERINV_ISA chooses them.
# shellcheck source=tests/shell/harness.sh
. "$(dirname "$0")/harness.sh"

# Sets `sets` to those that can run, widest first.
list_sets() {
    grep -q 'define SERINV_WITH_NATIVE' "$build/config.h" || skip
    SERINV_ISA=mmx exits 2 info dense:2,4,0
    read -ra sets < <(sed 's/.* have //; s/,//g' err)
}

test_an_unknown_set_is_refused() {
    local command
    for command in 'info dense:2,4,0' 'invert dense:2,4,0' calibrate; do
        # shellcheck disable=SC2086 # several words
        SERINV_ISA=avx3 refused 2 'SERINV_ISA is "avx3".* have (avx512|avx2|sse2|neon|none)' $command
    done
}

test_older_processors_get_narrower_sets() {
    local sets processor
    list_sets
    [[ ${sets[*]} == *sse2 ]] || skip
    needs_command qemu-x86_64
    for processor in Nehalem:sse2 SandyBridge:sse2 'Haswell:avx2, sse2'; do
        launcher=(timeout -k 5 120 qemu-x86_64 -cpu "${processor%:*}")
        SERINV_ISA=avx512 exits 2 info dense:2,4,0
        contains err "have ${processor#*:}$"
    done
    # Blocks this small need no BLAS, which may have been told of another processor.
    launcher=(timeout -k 5 120 qemu-x86_64 -cpu Nehalem)
    laplacian 40 >a.mtx
    run logdet a.mtx -b 8 -a 0 --partitions 1
    holds '.kernels == "native" and (.logdet | near(41 | log; 1e-13))'
}

test_every_set_is_right() {
    local problem set sets
    list_sets
    for problem in dense:40,5,2 'dense:4,70,3 --complex' 'spde:4,150,2 --order dissection' 'dense:6,20,2 --general'; do
        # shellcheck disable=SC2086 # several words
        run invert $problem --kernels blas -o expected.mtx
        for set in "${sets[@]}"; do
            # shellcheck disable=SC2086
            SERINV_ISA=$set run invert $problem --check -o x.mtx
            holds '.kernels == "native"'
            agree x.mtx expected.mtx 1e-9
        done
    done
}

# SSE2 alone has no fused multiply-add, so it rounds in its own way.
test_the_variable_takes_effect() {
    local sets problem=(invert 'dense:3,40,2' --tile 40 --partitions 1)
    list_sets
    ((${#sets[@]} > 1)) || skip
    SERINV_ISA='' run "${problem[@]}" -o default.mtx
    SERINV_ISA=${sets[0]} run "${problem[@]}" -o widest.mtx
    SERINV_ISA=sse2 run "${problem[@]}" -o narrowest.mtx
    cmp default.mtx widest.mtx
    if cmp default.mtx narrowest.mtx; then fail 'the same kernels ran'; fi
}

test_a_narrower_set_has_rates_of_its_own() {
    local sets
    list_sets
    ((${#sets[@]} > 1)) || skip
    mkdir -p models/serinv
    export STARPU_PERF_MODEL_DIR=$PWD/models STARPU_HOSTNAME=reference
    cp "$source_root/perfmodels/serinv/reference.rates" models/serinv
    SERINV_ISA=sse2 run info dense:2,4,0
    holds '.models | endswith("reference.rates")'
    cp models/serinv/reference{,.sse2}.rates
    SERINV_ISA=sse2 run info dense:2,4,0
    holds '.calibrated and (.models | endswith("reference.sse2.rates"))'
    SERINV_ISA='' run info dense:2,4,0
    holds '.models | endswith("reference.rates")'
}

run_cases
