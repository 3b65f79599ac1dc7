# Sourced by every shell test, which is run as `tests/shell/NAME.sh BUILD_DIR [CASE...]`.
#
# A test defines functions named test_* and ends with run_cases. Each case runs under `set -e` in
# an empty directory, and gets one line: PASS, FAIL (with its output on standard error) or SKIP.
# shellcheck shell=bash

suite=$(basename "$0" .sh)
build=$(cd "${1:?usage: $0 BUILD_DIR [CASE...]}" && pwd) || exit 2
chosen_cases=("${@:2}")
program=$build/starpu_serinv
source_root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
data=${SERINV_TEST_DATA:+$(cd "$SERINV_TEST_DATA" && pwd)}
scratch=$(mktemp -d) || exit 2
trap 'chmod -R u+w "$scratch"; rm -rf "$scratch"' EXIT
export source_root mpirun=$source_root/scripts/mpirun-here

# Performance models go to the scratch directory, by whichever rule they are looked for.
mkdir "$scratch/home" "$scratch/tmp"
export HOME=$scratch/home TMPDIR=$scratch/tmp LC_ALL=C
unset XDG_CACHE_HOME STARPU_HOME STARPU_PERF_MODEL_DIR STARPU_SCHED

is_sanitized() {
    grep -q '^CFLAGS = .*-fsanitize' "$build/Makefile"
}

# hwloc's plugins leak, and are unloaded before a suppression could name them.
! is_sanitized || export HWLOC_PLUGINS_PATH=$scratch/none

ignore_leaks() {
    export ASAN_OPTIONS=${ASAN_OPTIONS:+$ASAN_OPTIONS:}detect_leaks=0
}

# What comes before the program on its command line. The limit only turns a hang into a failure.
launcher=(timeout -k 5 120)

# ---- Running the program: standard output goes to `out`, standard error to `err` ----

fail() {
    echo "$*"
    return 1
}

skip() {
    exit 77
}

# attempt ARGS...: leaves the exit code in $status.
attempt() {
    echo "+ starpu_serinv $*"
    status=0
    "${launcher[@]}" "$program" "$@" >out 2>err || status=$?
}

# exits CODE ARGS...
exits() {
    attempt "${@:2}"
    [ "$status" = "$1" ] || fail "exit code $status, not $1: $(cat err)"
}

# run ARGS...: succeeds with --json, and prints one object.
run() {
    exits 0 "$@" --json
    [ "$(jq -s 'map(type) == ["object"]' out)" = true ] || fail "not one object: $(cat out)"
}

# refused CODE PATTERN ARGS...: ends with one message that matches. Only mpirun may add lines.
refused() {
    exits "$1" "${@:3}"
    grep -av '^starpu_serinv: warning: ' err >complaints || true
    [[ ${launcher[*]} == *mpirun* ]] || [ "$(wc -l <complaints)" = 1 ] || fail "$(cat err)"
    [ "$(grep -ac '^starpu_serinv: ' complaints)" = 1 ] || fail "not one message: $(cat err)"
    contains complaints "^starpu_serinv: .*($2)"
}

# ---- Assertions ----

contains() {
    grep -aEq -- "$2" "$1" || fail "$1 lacks /$2/: $(head -c 2000 "$1")"
}

# holds EXPRESSION [FILE]: in jq, with `near(value; relative tolerance)`.
holds() {
    local near="def near(\$y; \$t): ((. - \$y) | fabs) <= \$t * (\$y | fabs);"
    [ "$(jq "$near $1" "${2:-out}")" = true ] ||
        fail "$1 is false of $(head -c 2000 "${2:-out}")"
}

# Prints a jq condition: log det and trace are those of the latest run, within a tolerance.
same_results() {
    jq -r --arg t "$1" '"(.logdet | near(\(.logdet); \($t))) and (.trace | near(\(.trace); \($t)))"' out
}

# agree FILE OTHER TOLERANCE: the same numbers, each relative to itself or to 1, whichever is more.
agree() {
    paste <(numbers "$1") <(numbers "$2") | awk -v tolerance="$3" '
        function abs(x) { return x < 0 ? -x : x }
        NF != 2 || /n/ || abs($1 - $2) > tolerance * (abs($2) > 1 ? abs($2) : 1) {
            print "number " NR " differs: " $0
            exit 1
        }
        END { if (NR == 0) exit 1 }' || fail "$1 does not agree with $2"
}

numbers() {
    awk -F '[ ,\t]+' '!/^[%#]/ { for (i = 1; i <= NF; i++) if ($i != "") print $i }' "$1"
}

# only_files NAME...: nothing else is in the directory, the harness's own files aside.
only_files() {
    diff <(printf '%s\n' "$@" | sort) \
        <(find . -mindepth 1 -printf '%P\n' | grep -Evx 'out|err|complaints' | sort)
}

# ---- Conditions for skipping ----

needs_command() {
    command -v "$1" >/dev/null || skip
}

needs_data() {
    [ -n "$data" ] || skip
}

needs_full_run() {
    [ -z "${SERINV_TEST_QUICK:-}" ] || skip
}

needs_true_memory_use() {
    ! is_sanitized || skip
}

# ---- Matrices with known answers ----

# laplacian N [complex]: tridiag(-1, 2, -1), or the same with -i below the diagonal. Its
# determinant is N + 1, and its inverse has |X_ij| = j (N + 1 - i) / (N + 1) for i >= j.
laplacian() {
    awk -v n="$1" -v complex="${2:-}" 'BEGIN {
        print "%%MatrixMarket matrix coordinate", complex ? "complex hermitian" : "real symmetric"
        print n, n, 2 * n - 1
        for (i = 1; i <= n; i++) {
            print i, i, complex ? "2 0" : 2
            if (i < n) print i + 1, i, complex ? "0 -1" : -1
        }
    }'
}

# table ROWS COLS FORMULA: text whose entries are an awk formula of i and j, counted from 1.
table() {
    awk "BEGIN { for (i = 1; i <= $1; i++) for (j = 1; j <= $2; j++)
        printf \"%.17g%s\", ($3), j < $2 ? \" \" : \"\\n\" }"
}

run_cases() {
    local name failures=0
    [ ${#chosen_cases[@]} -gt 0 ] ||
        mapfile -t chosen_cases < <(sed -n 's/^test_\([a-z0-9_]*\)() {$/\1/p' "$0")
    for name in "${chosen_cases[@]}"; do
        mkdir "$scratch/case-$name"
        (
            set -e
            cd "$scratch/case-$name"
            "test_$name"
        ) >"$scratch/log" 2>&1 </dev/null
        case $? in
        0) echo "PASS: $suite/$name" ;;
        77) echo "SKIP: $suite/$name" ;;
        *)
            echo "FAIL: $suite/$name"
            tail -n 25 "$scratch/log" | sed 's/^/    /' >&2
            failures=$((failures + 1))
            ;;
        esac
    done
    [ "$failures" = 0 ]
}
