#!/usr/bin/env bash
# A release's command lines still give its answers, and the files that it stored still open.
#
#     tests/release/program.sh BUILD_DIR RELEASE_FOLDER
set -o pipefail
here=$(cd "$(dirname "$0")" && pwd)
# shellcheck source=tests/shell/harness.sh
source "$here/../shell/harness.sh"
# shellcheck source=tests/report.sh
source "$here/../report.sh"
# shellcheck source=tests/release/commands.sh
source "$here/commands.sh"
release=$(realpath "${2:?usage: tests/release/program.sh BUILD_DIR RELEASE_FOLDER}")
name="release ${release##*/}"

# faultless FILTER OLD: a filter of compare.jq finds no fault in the JSON on standard input.
faultless() {
    local faults
    faults=$(jq -nr -L "$here" --argjson old "$2" "include \"compare\"; input | $1(\$old)") &&
        { [[ -z $faults ]] || fail "$faults"; }
}

# A .npy file has ten bytes of preamble, one line that describes the array, and then the values.
npy_header() {
    head -n 1 "$1" | tail -c +11
}

npy_values() {
    local type
    case $(npy_header "$1") in
    *"'<f8'"* | *"'<c16'"*) type=f8 ;;
    *"'<i8'"*) type=d8 ;;
    *"'<i4'"*) type=d4 ;;
    *) type=u1 ;;
    esac
    od -An -v -j "$(head -n 1 "$1" | wc -c)" -t "$type" "$1"
}

# Text without its numbers: the banner of Matrix Market, the separators and the lines.
layout() {
    sed -E '/^%[^%]/d; s/[-+]?[0-9][-+.e0-9]*/0/g' "$1"
}

# same_file NEW OLD: the same layout, and the same numbers to rounding.
same_file() {
    local member
    ! cmp -s "$1" "$2" || return 0
    [[ -e $1 ]] || fail "it is missing" || return
    case $1 in
    *.svg) contains "$1" '</svg>' ;;
    *.json) faultless lost_keys "$(<"$2")" <"$1" ;;
    *.npy)
        diff <(npy_header "$1") <(npy_header "$2") &&
            agree <(npy_values "$1") <(npy_values "$2") 1e-10
        ;;
    *.npz)
        unzip -q "$1" -d "$1.new" && unzip -q "$2" -d "$1.old" || return
        for member in "$1.old"/*; do
            same_file "$1.new/${member##*/}" "$member" || fail "in ${member##*/}" || return
        done
        ;;
    *)
        diff <(layout "$1") <(layout "$2") &&
            agree <(split_complex "$1") <(split_complex "$2") 1e-10
        ;;
    esac
}

split_complex() {
    sed -E 's/([0-9])([-+][0-9][-+.e0-9]*)j/\1 \2/g' "$1"
}

# Its inputs are files that the release wrote, never those of an earlier line of this run.
command_is_kept() {
    local line=$1 old outputs output
    old=$(jq -c --arg line "$line" 'select(.line == $line)' "$release/answers.jsonl")
    [[ -n $old ]] || fail "no answer is recorded" || return
    mapfile -t outputs < <(outputs_of "$line")
    cd "$(mktemp -d)" && cp "$release"/files/* . && rm -f "${outputs[@]}" || return
    answer "$program" "$line" | faultless answer_faults "$old" || return
    [[ $(jq .status <<<"$old") == 0 ]] || return 0
    for output in "${outputs[@]}"; do
        same_file "$output" "$release/files/$output" || fail "in $output" || return
    done
}

# predict LABEL OPTION...: the time of a fixed plan, with the stored rates of that label tenfold.
predict() {
    mkdir -p serinv
    sed -E "/^$1/s/ [1-9][0-9]*/&0/g" "$release/reference.rates" >serinv/reference.rates
    STARPU_PERF_MODEL_DIR=$PWD STARPU_HOSTNAME=reference "${launcher[@]}" "$program" \
        info dense:4,64,4 --tile 32 --partitions 1 --json "${@:2}" |
        jq -e 'if .calibrated then .predicted_seconds else error(.models) end'
}

# rates_count LABEL OPTION...
rates_count() {
    local stored slower
    stored=$(predict 'no label' "${@:2}") && slower=$(predict "$@") || return
    jq -en "$slower > $stored" >/dev/null || fail "the rates of '$1' do not count"
}

rates_are_read() {
    cd "$(mktemp -d)" &&
        rates_count runtime &&
        rates_count 'blas s' --kernels blas --precision single &&
        rates_count 'blas d' --kernels blas &&
        rates_count 'blas c' --kernels blas --precision single --complex &&
        rates_count 'blas z' --kernels blas --complex || return
    ! has_native_kernels || rates_count 'native d' --kernels native
}

has_native_kernels() {
    grep -q 'define SERINV_WITH_NATIVE' "$build/config.h"
}

while read -r line; do
    if [[ $line == *'--kernels native'* ]] && ! has_native_kernels; then
        echo "SKIP: $name: ${line%% |*}"
    else
        check "$name: ${line%% |*}" command_is_kept "$line"
    fi
done < <(list_commands "$release")
check "$name: stored rates" rates_are_read
((failures == 0))
