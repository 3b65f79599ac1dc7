#!/usr/bin/env bash
# Bad input and a hostile environment: one line, the right exit code, and no harm done.
# shellcheck source=tests/shell/harness.sh
. "$(dirname "$0")/harness.sh"

test_unreadable_input() {
    refused 2 missing.mtx invert missing.mtx
    refused 2 '\.' invert .
    laplacian 9 | head -n 8 >short.mtx
    refused 2 short.mtx invert short.mtx
    laplacian 9 | sed 's/^4 4 2/4 4 nan/' >nan.mtx
    refused 2 nan.mtx invert nan.mtx
    laplacian 9 >a.mtx
    refused 2 --complex invert a.mtx --complex
}

test_entry_outside_the_structure() {
    laplacian 9 | sed 's/^5 4 -1/8 1 -1/' >a.mtx
    refused 2 'a.mtx.*8.*1' invert a.mtx -b 2 -a 0
}

test_bad_right_hand_side() {
    table 7 1 i >rhs.txt
    refused 2 rhs.txt solve dense:2,4,0 --rhs rhs.txt
    refused 2 missing.txt solve dense:2,4,0 --rhs missing.txt
}

test_not_positive_definite() {
    laplacian 12 | sed 's/^8 8 2/8 8 0.5/' >a.mtx
    table 12 1 1 >rhs.txt
    echo earlier >x.txt
    local command
    for command in logdet bench 'invert -o x.txt' 'sample -o x.txt' 'solve --rhs rhs.txt'; do
        # shellcheck disable=SC2086 # several words
        refused 3 'row 8' $command a.mtx -b 3 -a 0 --partitions 1
        contains err 'block 3'
    done
    contains x.txt earlier
    only_files a.mtx rhs.txt x.txt
    run convert a.mtx -o a.npz
    refused 3 'row 8.*counting from 1' logdet a.npz -b 3 -a 0 --partitions 1
}

test_beyond_single_precision() {
    laplacian 4 | sed 's/^2 2 2/2 2 1e60/' >a.mtx
    run convert a.mtx -o a.npy
    refused 2 'a.mtx.*single precision' invert a.mtx --precision single
    refused 2 'a.npy.*single precision' invert a.npy --precision single
    table 8 1 1e60 >rhs.txt
    refused 2 'rhs.txt.*single precision' solve dense:2,4,0 --rhs rhs.txt --precision single
}

test_overflowing_solution() {
    laplacian 20 >a.mtx
    table 20 1 1e307 >rhs.txt
    refused 1 overflows solve a.mtx --rhs rhs.txt
    refused 1 overflows solve a.mtx --rhs rhs.txt --general
    refused 1 overflows solve a.mtx --rhs rhs.txt --constraints sum
    table 20 1 1e38 >rhs.txt
    refused 1 overflows solve a.mtx --rhs rhs.txt --precision single
}

test_unwritable_output_is_found_first() {
    local option
    for option in -o --plot --trace; do
        refused 4 no/x.mtx invert missing.mtx $option no/x.mtx
    done
    refused 2 x.doc invert missing.mtx -o x.doc
}

test_output_naming_an_input() {
    laplacian 4 >a.mtx
    table 4 1 1 >rhs.txt
    ln -s a.mtx link.mtx
    refused 2 overwrite invert a.mtx -o ./a.mtx
    refused 2 overwrite convert a.mtx -o link.mtx
    refused 2 overwrite info a.mtx --plot a.mtx
    refused 2 overwrite solve a.mtx --rhs rhs.txt -o rhs.txt
    refused 2 overwrite invert a.mtx --blocks rhs.txt -o rhs.txt
    refused 2 'two outputs' invert a.mtx --plot x --trace x
    laplacian 4 | cmp - a.mtx
}

test_full_disk() {
    run logdet dense:2,2,0 # StarPU's own files are written while there is room
    ulimit -f 64
    echo earlier | tee x.mtx x.npz x.json >/dev/null
    refused 4 x.mtx invert dense:8,64,2 -o x.mtx
    refused 4 x.npz convert dense:8,64,2 -o x.npz
    refused 4 x.json invert dense:8,64,2 --tile 16 --trace x.json --select diag -o x.mtx
    [ "$(cat x.mtx x.npz x.json | uniq)" = earlier ]
    only_files x.mtx x.npz x.json
}

test_full_standard_output() {
    [ -c /dev/full ] || skip
    ln -s /dev/full out
    refused 4 'standard output' logdet dense:2,2,0
}

# The program has opened its outputs once it reads a.mtx, and then cannot end by itself.
interrupted() {
    mkfifo a.mtx
    env --default-signal "$program" "${@:2}" >out 2>err &
    laplacian 50 | timeout 60 tee a.mtx >/dev/null
    kill "-$1" $!
    status=0
    wait $! || status=$?
    rm a.mtx
    [ "$(kill -l "$status")" = "$1" ]
}

test_ctrl_c() {
    echo earlier >x.txt
    mkfifo rhs.txt
    interrupted INT solve a.mtx --rhs rhs.txt -o x.txt
    interrupted TERM solve a.mtx --rhs rhs.txt -o x.txt
    interrupted INT bench a.mtx --repeat 10000000 --plot x.txt
    contains x.txt earlier
    only_files rhs.txt x.txt
}

test_unusable_home() {
    mkdir -m 555 read-only
    : >not-a-directory # which stops root too
    local home
    for home in "$PWD/read-only" "$PWD/not-a-directory" ''; do
        HOME=$home run invert dense:3,8,1 --check --sched dmda
    done
    STARPU_PERF_MODEL_DIR=$PWD/not-a-directory/models run invert dense:3,8,1 --check --sched dmda
    unset HOME
    run invert dense:3,8,1 --check --sched dmda
}

test_concurrent_runs_share_models() {
    export STARPU_PERF_MODEL_DIR=$PWD/models
    local job jobs=()
    for job in {1..6}; do
        mkdir "$job"
        (
            cd "$job"
            for _ in 1 2; do run invert dense:4,32,2 --tile 16 --sched dmda --check; done
        ) &
        jobs+=($!)
    done
    for job in "${jobs[@]}"; do
        wait "$job"
    done
}

test_odd_file_names() {
    local name=$'a "b" <c>&\n\xff\xc3\xa9'
    laplacian 6 >"$name.mtx"
    run invert "$name.mtx" -o "$name.npz" --plot t.svg --trace t.json
    holds '.input == "a \"b\" <c>&\\x0a\\xff\u00e9.mtx"'
    holds '.otherData.input | startswith("a \"b\" <c>")' t.json
    [ -s "$name.npz" ]
    run info "$name.mtx" --plot p.svg
    local plot
    for plot in t.svg p.svg; do
        contains $plot 'a "b" &lt;c&gt;&amp;\\x0a\\xff'
        iconv -f UTF-8 -t UTF-8 $plot >/dev/null
    done
    refused 2 'a "b" <c>' invert "$name.missing"
}

run_cases
