#!/usr/bin/env bash
# Runs the threaded tests of a build with -fsanitize=thread. The first report fails its test.
#
#     make -C BUILD_DIR thread-test-programs && setarch -R tests/threads/run.sh BUILD_DIR
set -euo pipefail
# shellcheck source=tests/report.sh
source "$(dirname "$0")/../report.sh"
build=$(realpath "${1:?usage: tests/threads/run.sh BUILD_DIR}")

readonly REPORTED=66 TIME_LIMIT=(timeout --foreground --kill-after=10 600)
export TSAN_OPTIONS="halt_on_error=1 exitcode=$REPORTED atexit_sleep_ms=0 ${TSAN_OPTIONS:-}"
export STARPU_NCPU=4 STARPU_NCUDA=0 STARPU_PERF_MODEL_DIR=$build/tests/models
unset SERINV_TEST_QUICK

# run PROGRAM ARGUMENT...: cuts a report's stacks short, so that both accesses fit a failure's lines.
run() {
    "${TIME_LIMIT[@]}" "$build/$1" "${@:2}" 2>&1 |
        sed -E -e '/^ +#([7-9]|[0-9]{2,}) /d' -e '/^$/d' \
            -e '/^  (Mutex|Thread|As if) /,/^SUMMARY/{/^SUMMARY/!d}'
}

is_reported() {
    local output status=0
    output=$(run tests/threads/two_tasks "$@") || status=$?
    echo "$output"
    ((status == REPORTED)) && [[ $output == *'data race'*add_one* ]]
}

# A thread of its own draws the bar, and only on a terminal.
program_draws_progress() {
    local bench="'$build/starpu_serinv' bench dense:8,64,2 --repeat 1000000" frames=0
    folder=$(mktemp -d) && cd "$folder" || return
    trap 'rm -r "$folder"' EXIT
    script -qfc "echo \$\$ >pid; exec ${TIME_LIMIT[*]} $bench" screen >/dev/null &
    while ((frames < 10)) && kill -0 $!; do
        sleep 0.1
        frames=$(grep -aoEs 'run [0-9]+ of 1000000 \[' screen | wc -l)
    done
    ! kill -0 $! || kill "$(<pid)"
    wait
    ! grep -aA 30 ThreadSanitizer screen && ((frames >= 10))
}

for writer in code blas; do
    check "threads: a race between tasks is reported, in $writer" is_reported r r "$writer"
done
for modes in 'w w' 'w r' 'r w'; do
    # shellcheck disable=SC2086 # two arguments
    check "threads: a handle orders tasks, $modes" run tests/threads/two_tasks $modes code
done
check_cases "threads, tasks" run tests/threads/test_tasks
SERINV_TEST_QUICK=1 check_cases "threads, callers" run tests/threads/test_callers
SERINV_TEST_QUICK=1 check_cases "threads, probes" run tests/threads/test_probes 'try_*'
SERINV_TEST_QUICK=1 check_cases "threads, orders" run tests/test_orders '*threads*'
check "threads: the program draws its progress" program_draws_progress
((failures == 0))
