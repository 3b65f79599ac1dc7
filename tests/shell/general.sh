#!/usr/bin/env bash
# --general and quadratic: known answers, formats, the check, and refusals.
# shellcheck source=tests/shell/harness.sh
. "$(dirname "$0")/harness.sh"

# Awk functions for T = tridiag(-2, 2, -1/2) of order 9. It is the Laplacian scaled by powers of
# two, so its determinant is 10, and its inverse g is the Laplacian's scaled likewise.
known='function t(i, j) { return i == j ? 2 : i == j + 1 ? -2 : i == j - 1 ? -0.5 : 0 }
    function g(i, j) { return 2 ^ (i - j) * (i < j ? i * (10 - j) : j * (10 - i)) / 10 }'

# band RE [IM]: a tridiagonal matrix of order 9, from awk formulas of i and j.
band() {
    echo "%%MatrixMarket matrix coordinate $([ $# = 2 ] && echo complex || echo real) general"
    echo 9 9 25
    awk "$known BEGIN { for (j = 1; j <= 9; j++) for (i = 1; i <= 9; i++)
        if ((i - j) ^ 2 <= 1) print i, j, ($1) ${2:+, ($2)} }"
}

# entries_are FILE COUNT TOLERANCE RE [IM]: so many different triplets, which follow the formulas.
entries_are() {
    [ "$(cut -d ' ' -f 1,2 "$1" | sort -u | wc -l)" = "$2" ] || fail "$1 has not $2 entries"
    awk -v OFMT=%.17g "$known { i = \$1; j = \$2; print i, j, ($4) ${5:+, ($5)} }" "$1" >expected
    agree "$1" expected "$3"
}

# wire SITES ENERGY: E - H - Sigma of a chain between two leads, with a broadening of 1e-12.
wire() {
    awk -v n="$1" -v e="$2" -v OFMT=%.17g 'BEGIN {
        for (i = 1; i <= n; i++) {
            is_end = i == 1 || i == n
            print i, i, is_end ? e / 2 : e, 1e-12 + is_end * sqrt(1 - e * e / 4)
            if (i < n) print i + 1, i, 1, 0 ORS i, i + 1, 1, 0
        }
    }'
}

test_determinant_and_phase() {
    band '-t(i, j)' >real.mtx
    band 't(i, j)' 't(i, j)' >complex.mtx
    run logdet real.mtx --general --check
    holds '.general and (.logdet | near(10 | log; 1e-13)) and .phase == [-1, 0]'
    run logdet complex.mtx --general -b 2 -a 1 # (1 + i)^9 = 16 (1 + i)
    holds '(.logdet | near(160 * (2 | sqrt) | log; 1e-13)) and
        all(.phase[]; near(0.5 | sqrt; 1e-13))'
    exits 0 logdet real.mtx --general
    contains out '^phase +-1$'
    band 't(i, j) + 3 * (i == j)' >real.mtx
    run logdet real.mtx --general --shift -3 --check
    holds '(.logdet | near(10 | log; 1e-13)) and .phase == [1, 0]'
}

test_inverse_in_every_selection() {
    band 't(i, j)' 't(i, j)' >a.mtx
    run invert a.mtx --general -o x.txt --check
    holds '(.trace | near(8.25; 1e-13)) and (.trace_imaginary | near(-8.25; 1e-13))'
    entries_are x.txt 25 1e-12 'g(i, j) / 2' '-g(i, j) / 2'
    run invert a.mtx --general --blocks 2,1,3,1 --select bta -o x.txt --partitions 2 --check
    entries_are x.txt 63 1e-12 'g(i, j) / 2' '-g(i, j) / 2'
    run invert a.mtx --general --select diag -o x.mtx --precision single --check
    tail -n +3 x.mtx >x.txt
    entries_are x.txt 9 1e-5 'g(i, i) / 2' '-g(i, i) / 2'
    band '-t(i, j)' >a.mtx
    run invert a.mtx --general -b 2 -a 0 --select bta -o x.txt --precision single --check
    entries_are x.txt 45 1e-4 '-g(i, j)'
}

test_solve() {
    band 't(i, j)' >a.mtx
    table 9 2 'j * 2 ^ i' >rhs.txt
    table 9 2 'j * 2 ^ i * i * (10 - i) / 2' >expected.txt
    run solve a.mtx --general --rhs rhs.txt -o x.txt -b 2 -a 1 --check
    agree x.txt expected.txt 1e-13
}

# With G = A^-1, B = A gives G^H, and B = A +- A^H gives G^H +- G.
test_quadratic_finds_the_symmetry() {
    local words=(quadratic a.mtx --general --rhs b.mtx -o x.txt --check)
    band 't(i, j)' 't(i, j)' | tee b.mtx >a.mtx
    run "${words[@]}"
    holds '.symmetry == "unsymmetric" and .rhs == "b.mtx"'
    entries_are x.txt 25 1e-11 'g(j, i) / 2' 'g(j, i) / 2'
    band 't(i, j) + t(j, i)' 't(i, j) - t(j, i)' >b.mtx
    run "${words[@]}" --blocks 2,1,3,1 --select bta
    holds '.symmetry == "hermitian"'
    entries_are x.txt 63 1e-10 '(g(j, i) + g(i, j)) / 2' '(g(j, i) - g(i, j)) / 2'
    band 't(i, j) - t(j, i)' 't(i, j) + t(j, i)' >b.mtx
    run "${words[@]}" -b 2 -a 1
    holds '.symmetry == "skew-hermitian"'
    entries_are x.txt 25 1e-10 '(g(j, i) - g(i, j)) / 2' '(g(j, i) + g(i, j)) / 2'
}

test_right_side_of_another_kind() {
    band 't(i, j)' >real.mtx
    band 't(i, j)' 't(i, j)' >complex.mtx
    run convert real.mtx --general -o real.npy
    run quadratic real.npy --general --rhs complex.mtx -b 1 -a 0 -o x.txt --check
    entries_are x.txt 25 1e-11 'g(j, i)' 'g(j, i)'
    run quadratic complex.mtx --general --rhs real.npy -o x.txt --check
    entries_are x.txt 25 1e-11 'g(j, i) / 2' 0
    printf 'i j x\n5 2 1\n' >far.txt # needs larger blocks than A does
    run quadratic real.mtx --general --rhs far.txt -o x.txt --check
    entries_are x.txt 25 1e-12 'g(i, 5) * g(j, 2)'
    refused 2 'far.txt: entry .5, 2.*outside' quadratic real.mtx --general --rhs far.txt -b 1 -a 0
    refused 2 'has 8 rows, but the matrix has 9' quadratic real.mtx --general --rhs dense:4,2,0
}

test_every_format_reads_back() {
    local input format same
    run convert dense:4,3,2 --general --complex -o blocks.npz
    run convert blocks.npz --general -o sparse.mtx
    run invert dense:4,3,2 --general --complex
    same="$(same_results 1e-12) and (.phase[1] | near($(jq '.phase[1]' out); 1e-11))"
    for input in blocks.npz sparse.mtx; do
        for format in mtx npz npy txt csv; do
            run convert $input --general -o a.$format
            run invert a.$format --general
            holds "$same"
        done
    done
    band 't(i, j)' >a.mtx
    refused 2 'not symmetric.*--general' invert a.mtx
}

test_arrow_that_comes_first() {
    band 't(i, j)' | sed 's/^9 9 25$/9 9 27/; $a 9 1 1\n1 7 2' >a.mtx
    run invert a.mtx --general -b 3 -a 1 --select bta -o x.npz --check
    holds .arrow_first
    run invert a.mtx --general -b 3 -a 1 --select bta -o expected.txt
    run convert x.npz --general -o x.txt
    cmp x.txt expected.txt
}

test_positive_definite_matrix_gives_the_same() {
    local same
    run invert spde:3,20,2
    same=$(same_results 1e-9)
    run invert spde:3,20,2 --general --check
    holds "$same and .phase == [1, 0]"
}

test_info_bench_and_plots() {
    run info dense:8,6,2 --general --partitions 3 --plot plan.svg
    holds '.general and .order == "chain" and (.partitions | length) == 3'
    run bench dense:8,6,2 --general --repeat 1 --check
    local flops
    flops=$(jq .flops out)
    run bench dense:8,6,2 --general --rhs dense:8,6,2 --repeat 2 --check --trace t.json --plot t.svg
    holds ".passed and .flops > 2 * $flops"
}

test_check_passes_inside_the_band() {
    printf 'i j re im\n1 1 0 1\n' >b.txt
    wire 24 0.7 >a.txt
    run quadratic a.txt --general --rhs b.txt --check
    holds '.symmetry == "skew-hermitian" and .tolerance < 1e-12'
}

# A is well conditioned, but its first entry is small.
test_check_catches_a_nearly_singular_block() {
    local small command
    table 4 1 i >rhs.txt
    for small in 1e-9 1e-15; do
        printf 'i j x\n1 1 %s\n2 1 0.7\n1 2 1.1\n2 2 0.3\n3 3 1\n4 4 1\n' $small >a.txt
        for command in invert 'solve --rhs rhs.txt' 'quadratic --rhs a.txt'; do
            # shellcheck disable=SC2086 # several words
            refused 1 'check failed.*other blocks' $command a.txt --general --check -b 1 -a 0 \
                --partitions 1 -o x.txt --json
            holds '.passed == false and .tolerance < 1e-12 and (has("condition") | not)'
            [ ! -e x.txt ]
        done
    done
    run quadratic a.txt --general --rhs a.txt --check -b 2 -a 0
}

# Any piece of the wire with an odd number of sites has a level at zero.
test_check_catches_a_resonant_partition() {
    local sites failures=0
    for sites in 9 10 11 12 13 14; do
        wire $sites 1e-9 >a.txt
        attempt invert a.txt --general --check -b 1 -a 0 --partitions 3 --balance 1
        [ "$status" = 0 ] || contains err 'check failed.*--partitions 2'
        failures=$((failures + status))
        run invert a.txt --general --check -b 1 -a 0 --partitions 2
    done
    [ $failures -gt 0 ]
}

# A state that is bound to two sites of block 2. The inverse survives it; the quadratic does not.
test_check_catches_the_quadratic_solve_alone() {
    awk -v OFMT=%.17g 'BEGIN {
        u[0] = 0.6; u[1] = 0.8
        for (i = 0; i < 6; i++) for (j = 0; j < 6; j++) {
            k = int(i / 2); l = int(j / 2)
            coupling = u[i % 2] * u[j % 2] * (k == l ? 2.1 + k : 0.9)
            if ((k - l) ^ 2 <= 1) print i + 1, j + 1, coupling + (i == j) * (k == 1 ? 1e-7 : 1)
        }
    }' >a.txt
    printf 'i j x\n1 1 1\n6 6 1\n' >b.txt
    run invert a.txt --general --check -b 2 -a 0 --partitions 1
    refused 1 'check failed' quadratic a.txt --general --rhs b.txt --check -b 2 -a 0 --partitions 1
}

test_singular_block_is_named() {
    printf 'i j x\n1 1 1\n2 3 1\n3 2 -1\n4 4 1\n' >a.txt
    refused 3 'singular.*block 2.*larger blocks' invert a.txt --general -b 1 -a 0 --partitions 1
    run logdet a.txt --general -b 3 -a 0
    holds '.logdet == 0 and .phase == [1, 0]'
}

test_streams_and_recomputes() {
    local model=('dense:400,64,2' --general --partitions 1) least same bytes
    run invert "${model[@]}" --select bta
    bytes=$(jq .plan_bytes out)
    same=$(same_results 0)
    refused 4 'at least' invert "${model[@]}" --select diag --memory 1k
    least=$(grep -Eo '[0-9]+M$' err)
    run invert "${model[@]}" --select diag --memory "$least"
    holds "$same and .segments > 0 and .digits > 10 and .plan_bytes < $bytes / 2"
    same=$(jq .logdet out)
    run logdet "${model[@]}"
    holds ".logdet == $same and .digits > 10 and .plan_bytes < $bytes / 3"
}

test_refusals() {
    local option
    for option in '--tile 4' '--order dissection' '--constraints sum' '--combinations m.txt' \
        --symmetrize; do
        # shellcheck disable=SC2086 # several words
        refused 2 --general invert dense:3,2,1 --general $option
        contains err "${option% *}"
    done
    refused 2 'sample does not take --general' sample dense:3,2,1 --general
    refused 2 'quadratic needs --general' quadratic dense:3,2,1 --rhs dense:3,2,1
    refused 2 'quadratic needs --rhs' quadratic dense:3,2,1 --general
    refused 2 'only with --general' bench dense:3,2,1 --rhs dense:3,2,1
}

run_cases
