#!/usr/bin/env bash
# The digits, warnings and refusals that come without --check.
# shellcheck source=tests/shell/harness.sh
. "$(dirname "$0")/harness.sh"

# wire SITES DIAGONAL: hopping 1. With an even number of sites, its condition is small.
wire() {
    awk -v n="$1" -v d="$2" 'BEGIN {
        for (i = 1; i <= n; i++) { print i, i, d; if (i < n) print i + 1, i, 1 ORS i, i + 1, 1 }
    }'
}

is_silent() {
    [ ! -s err ] || fail "$(cat err)"
}

test_every_computation_reports_digits() {
    local command
    wire 20 3 >a.txt
    table 20 1 i >y.txt
    for command in logdet invert 'solve --rhs y.txt' 'quadratic --rhs a.txt' 'bench --repeat 1'; do
        # shellcheck disable=SC2086 # several words
        run $command a.txt --general
        holds '.digits >= 14'
        is_silent
    done
    for command in logdet invert 'solve --rhs y.txt' 'sample -o x.txt'; do
        # shellcheck disable=SC2086 # several words
        run $command a.txt --constraints sum --precision single
        holds '.digits == 5'
    done
    exits 0 logdet a.txt --constraints sum
    contains out '^accuracy +expect 14 digits$'
    run invert a.txt
    holds 'has("digits") | not'
}

test_lost_digits_warn_and_then_fail() {
    local blocks=(--general -b 1 -a 0)
    table 20 1 i >y.txt
    wire 20 1e-10 >a.txt
    run solve a.txt --rhs y.txt "${blocks[@]}"
    holds '.digits >= 4 and .digits <= 6'
    contains err '^starpu_serinv: warning: .*in block.*expect only [4-6] correct digits'
    wire 20 1 >b.txt
    refused 1 'quadratic solve.*fewer than three.*block' quadratic a.txt --rhs b.txt "${blocks[@]}"
    wire 20 1e-14 >a.txt
    refused 1 'fewer than three.*in block' solve a.txt --rhs y.txt "${blocks[@]}" -o x.txt
    [ ! -e x.txt ]
    run logdet a.txt "${blocks[@]}"
    holds '(.logdet | fabs) < 1e-13 and .digits >= 13'
}

test_blocks_that_were_found_are_merged() {
    printf 'i j x\n1 2 1\n2 1 1\n2 3 1\n3 2 1\n3 3 2\n' >a.txt
    run logdet - --general <a.txt
    holds '(.logdet | near(2 | log; 1e-14)) and .phase == [-1, 0]'
    wire 1000 0 >a.txt
    run invert a.txt --general --check --select bta -o x.txt
    holds '.trace == 0 and .digits >= 12 and .b == 1'
    wire 1000 1 >a.txt # every third leading part is singular, and so are those of pairs
    run quadratic a.txt --general --rhs a.txt --check
    is_silent
    wire 999 0 >a.txt
    refused 3 'singular.*in block 1;' logdet a.txt --general --partitions 1
}

# is_right_or_warned CONDITION: of $tolerance, which is what the digits promise.
is_right_or_warned() {
    holds "pow(10; 1 - .digits) as \$tolerance | $1"
    [ "$(jq .digits out)" -ge 7 ] || contains err 'warning: .*expect only'
}

test_public_general_cases() {
    needs_data
    local file
    cp "$data"/cases/{majorana,majorana_zero,band_centre,one_lead,ring,cancelling}.mtx .
    for file in majorana majorana_zero; do
        run invert $file.mtx --general
        # shellcheck disable=SC2016 # jq's variable
        is_right_or_warned '.trace_imaginary | near(-7.8518518517; $tolerance + 1e-10)'
        refused 1 'fewer than three' invert $file.mtx --general -b 2 -a 0
    done
    run invert band_centre.mtx --general
    is_right_or_warned '.trace_imaginary | near(-0.556094; 1e-5)'

    awk 'BEGIN { print "i j x"; for (i = 1; i <= 80; i++) print i, i, 1 }' >identity.txt
    refused 1 'fewer than three' quadratic one_lead.mtx --general --rhs identity.txt -b 2 -a 0

    run solve ring.mtx --general --rhs "$data/cases/ring_rhs.txt" -o x.txt
    agree x.txt <(table 60 1 '5 / 3') 1e-13
    refused 1 'fewer than three' solve ring.mtx --general --rhs "$data/cases/ring_rhs.txt" -b 1 -a 1
    run invert ring.mtx --general -b 1 -a 1
    holds '(.trace | fabs) < 1e-13 and .digits >= 13'
    refused 3 singular invert cancelling.mtx --general -b 1 -a 1
}

test_public_vague_prior() {
    needs_data
    run invert "$data/cases/vague.mtx" --constraints sum --precision single --check --select diag \
        -o v.txt
    agree v.txt <(printf '%s\n' 1 1 1 3) 1e-6
}

test_a_long_walk_is_called_ill_conditioned() {
    awk -v n=12000 'BEGIN {
        for (k = 1; k <= n - 2; k++) for (i = 0; i < 3; i++) for (j = 0; j <= i; j++)
            print k + i, k + j, (i == 1 ? -2 : 1) * (j == 1 ? -2 : 1)
        print "i j x" >"c.txt"
        for (i = 1; i <= n; i++) print 1, i, 1 ORS 2, i, i >"c.txt"
    }' >a.txt
    refused 3 'too ill conditioned.*about [0-9.]+e\+14.* up to 1e\+14$' invert a.txt \
        --constraints c.txt
}

run_cases
