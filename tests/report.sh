# shellcheck shell=bash
# Turns commands into lines that start with PASS:, FAIL: or SKIP:. Output is shown only on failure.

failures=0

show_failure() {
    [[ -z $1 ]] || tail -n 40 <<<"$1" | sed 's/^/    /'
    failures=$((failures + 1))
}

# report_failure NAME OUTPUT
report_failure() {
    echo "FAIL: $1"
    show_failure "$2"
}

# check NAME COMMAND...: one line for the command. Status 77 means skipped, as in Automake.
check() {
    local name=$1 output status=0
    output=$("${@:2}" 2>&1 </dev/null) || status=$?
    case $status in
    0) echo "PASS: $name" ;;
    77) echo "SKIP: $name" ;;
    *) report_failure "$name" "$output" ;;
    esac
}

# check_cases NAME COMMAND...: one line for each cmocka case, or for the command if it has none.
check_cases() {
    local name=$1 output status=0 cases
    output=$("${@:2}" 2>&1 </dev/null) || status=$?
    cases=$(awk -v name="$name" '
        /^\[ RUN +\]/ { running = $NF }
        running != $NF { next }
        /^\[ +OK \]/ { print "PASS: " name ": " running; running = "" }
        /^\[ +SKIPPED \]/ { print "SKIP: " name ": " running; running = "" }
        /^\[ +(FAILED|ERROR) +\]/ { print "FAIL: " name ": " running; running = "" }' <<<"$output")
    [[ -z $cases ]] || echo "$cases"
    if ((status == 77)); then
        [[ $cases == *"SKIP: "* ]] || echo "SKIP: $name"
    elif ((status != 0)); then
        [[ $cases == *"FAIL: "* ]] || echo "FAIL: $name (exit status $status)"
        show_failure "$(grep -vE '^\[ +OK \]' <<<"$output")"
    elif [[ $output == *'] 0 test(s) run'* ]]; then
        report_failure "$name (no case was chosen)" ""
    elif [[ -z $cases ]]; then
        echo "PASS: $name"
    fi
}

# check_pytest NAME COMMAND...: the same for pytest's cases. It folds skips into "[N] PLACE".
check_pytest() {
    local name=$1 output status=0 cases
    output=$("${@:2}" -q -r psxfE --tb=short --color=no -p no:cacheprovider 2>&1 </dev/null) || status=$?
    cases=$(sed -E '1,/^=+ short test summary info/d' <<<"$output" |
        awk '{ times = /^SKIPPED \[[0-9]+\] / ? substr($2, 2) + 0 : 1; while (times--) print }' |
        sed -nE -e 's|^([A-Z]+) (\[[0-9]+\] )?[^ :]*/|\1 |' \
            -e "s/^PASSED /PASS: $name: /p" -e "s/^(SKIPPED|XFAIL) /SKIP: $name: /p" \
            -e "s/^(FAILED|ERROR) /FAIL: $name: /p")
    [[ -z $cases ]] || echo "$cases"
    ((status != 0)) || return 0
    [[ $cases == *"FAIL: "* ]] || echo "FAIL: $name (exit status $status)"
    show_failure "$(sed -E '/^=+ short test summary info/,$d' <<<"$output")"
}

# list_testthat_skips NAME FILE: one line for each skip that the file's last tally counts.
list_testthat_skips() {
    local count skip
    count=$(sed -nE 's/.*\[ FAIL [0-9]+ \| WARN [0-9]+ \| SKIP ([0-9]+) \|.*/\1/p' "$2" | tail -n 1)
    [[ -n $count ]] || report_failure "$1 (no tally in $2)" ""
    for ((skip = 1; skip <= count; skip++)); do
        echo "SKIP: $1: $skip of $count, see $2"
    done
}

# relay NAME COMMAND...: for a command that prints such lines itself, but might die without one.
relay() {
    local name=$1 log status
    log=$(mktemp)
    { "${@:2}" </dev/null 2>&1 && echo 0 >"$log.status" || echo $? >"$log.status"; } | tee "$log"
    status=$(<"$log.status")
    if grep -q '^FAIL: ' "$log"; then
        failures=$((failures + 1))
    elif ((status != 0)) || ! grep -qE '^(PASS|SKIP): ' "$log"; then
        report_failure "$name (exit status $status)" ""
    fi
    rm -f "$log" "$log.status"
}

# Counts a file of such lines, and fails unless some tests ran and all of those passed.
summarize() {
    awk '/^PASS: / { passed++ } /^FAIL: / { failed++ } /^SKIP: / { skipped++ }
        END {
            printf "%d passed, %d failed, %d skipped\n", passed, failed, skipped
            exit failed > 0 || passed == 0
        }' "$1"
}
