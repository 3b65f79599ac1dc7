#!/usr/bin/env bash
# How tests/report.sh counts what each kind of test prints.
# shellcheck source=tests/shell/harness.sh
. "$(dirname "$0")/harness.sh"
# shellcheck source=tests/report.sh
. "$source_root/tests/report.sh"

# prints STATUS LINE...
prints() {
    printf '%s\n' "${@:2}"
    return "$1"
}

counts() {
    [ "$(summarize out)" = "$1" ] || fail "not $1: $(cat out)"
}

test_commands() {
    {
        check first true
        check second false
        check third prints 77
        check_cases fourth prints 77
    } >out
    counts '1 passed, 1 failed, 2 skipped'
}

test_skips_alone_are_no_success() {
    check first prints 77 >out
    ! summarize out || fail "it succeeds"
    check second true >>out
    summarize out
}

test_cmocka() {
    local skipped=('[ RUN      ] b' '[  SKIPPED ] b' '[  SKIPPED ] 1 test(s), listed below:'
        '[  SKIPPED ] b')
    {
        check_cases some prints 0 '[ RUN      ] a' '[       OK ] a' "${skipped[@]}"
        check_cases all prints 77 "${skipped[@]}"
        check_cases none prints 0 '[==========] 0 test(s) run.'
    } >out
    counts '1 passed, 1 failed, 2 skipped'
}

test_pytest() {
    check_pytest python prints 0 ..sss '=== short test summary info ===' 'PASSED tests/a.py::one' \
        'SKIPPED [12] tests/a.py:5: no data' 'SKIPPED [1] tests/b.py: no MPI' >out
    counts '1 passed, 0 failed, 13 skipped'
}

test_testthat() {
    local tally='[ FAIL 0 | WARN 0 | SKIP 2 | PASS 40 ]'
    prints 0 "$tally" 'Skipped tests' "$tally" >twice
    prints 0 'Execution halted' >never
    {
        list_testthat_skips r twice
        list_testthat_skips r never
    } >out
    counts '0 passed, 1 failed, 2 skipped'
}

run_cases
