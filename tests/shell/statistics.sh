#!/usr/bin/env bash
# Constraints, shifts, combinations and means, from the program.
# shellcheck source=tests/shell/harness.sh
. "$(dirname "$0")/harness.sh"

# walk N: a random walk's precision. Summing to zero, its determinant is N and its trace (N^2 - 1) / 6.
walk() {
    laplacian "$1" | sed "s/^1 1 2$/1 1 1/; s/^$1 $1 2$/$1 $1 1/"
}

test_the_districts_sum_to_zero() {
    needs_data
    local order
    for order in chain dissection minimum-degree; do
        run invert "$data/cases/icar.mtx" --constraints sum --order $order --check
        holds '(.logdet | near(70.1313214753; 1e-11)) and (.trace | near(33.5335080647; 1e-11))'
    done
    run logdet "$data/cases/icar.mtx" --constraints sum
    holds '(.logdet | near(70.1313214753; 1e-11)) and .constraints == 1'
}

test_a_singular_matrix_names_the_remedies() {
    walk 20 >a.mtx
    refused 3 'singular.*--constraints.*--shift' invert a.mtx
    table 1 20 '(j == 1) - (j == 2)' >c.txt
    refused 3 'the constraints do not suffice' logdet a.mtx --constraints c.txt
}

test_constraints_in_every_format() {
    walk 20 >a.mtx
    table 2 20 i >dense.txt
    table 20 1 1 >column.txt
    { echo i,j,x && seq 20 | sed 's/.*/1,&,1/'; } >triplets.csv
    { printf '%%%%MatrixMarket matrix coordinate real general\n1 20 20\n' &&
        seq 20 | sed 's/.*/1 & 3/'; } >sparse.mtx
    run solve a.mtx --shift 1 --rhs column.txt -o column.npy
    for file in sum dense.txt column.txt triplets.csv sparse.mtx column.npy; do
        run invert a.mtx --constraints $file --check
        holds "(.logdet | near(20 | log; 1e-12)) and (.trace | near(66.5; 1e-12)) and .constraints == 1"
    done
    run invert a.mtx --constraints sum --precision single --check -o x.mtx
    holds '.trace | near(66.5; 1e-4)'
    exits 0 info a.mtx --constraints dense.txt
    contains out 'under 1 independent constraint'
}

# Two separate walks of three steps, each summing to zero.
test_a_pattern_is_a_matrix_of_ones() {
    local file banner='%%MatrixMarket matrix coordinate pattern'
    printf '%s\n' '1 1 1' '2 1 -1' '2 2 2' '3 2 -1' '3 3 1' |
        awk '{ print; print $1 + 3, $2 + 3, $3 }' >a.txt
    printf '%s\n' "$banner general" '2 6 6' '1 1' '1 2' '1 3' '2 4' '2 5' '2 6' >c.mtx
    printf '%s\n' title '2 1 1 0' 'PRA 2 6 6 0' '(7I2) (6I2)' ' 1 2 3 4 5 6 7' ' 1 1 1 2 2 2' >c.pra
    printf '%s\n' "$banner symmetric" '6 6 6' {1..6} | sed '3,$s/.*/& &/' >identity.mtx
    table 6 1 'i % 3 == 2 ? 2 / 9 : 5 / 9' >expected.txt
    for file in c.mtx c.pra; do
        run invert a.txt --constraints $file --combinations identity.mtx -o x.txt
        agree x.txt expected.txt 1e-13
    done
    printf '%s\n' "$banner general" '6 1 6' {1..6}' 1' >ones.mtx
    run solve a.txt --shift 2 --rhs ones.mtx -o x.txt
    table 6 1 0.5 >expected.txt
    agree x.txt expected.txt 1e-13
    run convert a.txt -o a.mtx
    run quadratic a.mtx --general --shift 1 --rhs identity.mtx
    holds '.trace | near(2 * (1 + 1 / 4 + 1 / 16); 1e-13)'
    refused 2 'no values' invert identity.mtx
}

# Nothing else would show that a row is lost.
test_a_row_of_missing_values_is_no_heading() {
    walk 3 >a.mtx
    printf '%s\n' a,b,c NA,NA,NA 1,1,1 >c.csv
    refused 2 "line 2: 'NA'" logdet a.mtx --constraints c.csv
    printf '%s\n' 'NA NA 1' '1 1 1' >c.txt
    refused 2 "line 1: .*'NA NA 1'" logdet a.mtx --constraints c.txt
    printf '%s\n' weight '' 1 1 >c.txt
    refused 2 'line 2 is empty' logdet a.mtx --constraints c.txt
}

test_constraints_from_r() {
    needs_data
    run invert "$data/cases/two_parts.mtx" --constraints "$data/cases/two_parts_constraints.mtx" \
        --select diag -o x.txt
    table 6 1 'i % 3 == 2 ? 2 / 9 : 5 / 9' >expected.txt
    agree x.txt expected.txt 1e-13
}

test_solves_and_samples_keep_to_them() {
    walk 5 >a.mtx
    table 5 1 '(i == 5) - (i == 1)' >b.txt
    echo 15 >e.txt
    table 5 1 i >expected.txt
    run solve a.mtx --rhs b.txt --constraints sum --equals e.txt -o x.txt --check
    agree x.txt expected.txt 1e-13
    run sample a.mtx --constraints sum -o plain.txt --check
    run sample a.mtx --constraints sum --equals e.txt --mean b.txt -o x.txt --check --cores 1
    paste plain.txt b.txt | awk '{ printf "%.17g\n", $1 + $2 + 3 }' >expected.txt
    agree x.txt expected.txt 1e-12
}

test_a_shift_reaches_a_missing_diagonal() {
    printf '%%%%MatrixMarket matrix coordinate real symmetric\n3 3 2\n1 1 1\n3 1 1\n' >a.mtx
    refused 3 'missing or zero' logdet a.mtx
    run invert a.mtx --shift 2 --check
    holds '(.logdet | near(10 | log; 1e-14)) and (.trace | near(1.5; 1e-14)) and .shift == 2'
    run logdet a.mtx --shift 2 --check
    refused 3 'not positive definite' logdet dense:3,4,1 --shift -2
    run invert dense:3,4,1 --complex --shift 0.5 --constraints sum --check --select bta -o x.mtx
}

# The difference of two steps of a walk has their distance as its variance.
test_combinations() {
    local options
    walk 300 >a.mtx
    awk 'BEGIN { print "i j x"; for (k = 1; k <= 2000; k++) {
        from = 1 + k * 37 % 150; gap = k % 5 ? 1 : 1 + k % 149
        print k, from, 2; print k, from + gap, -2; print 4 * gap >"expected.txt" } }' >m.txt
    for options in '' '--order dissection' '--partitions 3 --tile 4' '--memory 200M --check'; do
        # shellcheck disable=SC2086 # several words
        run invert a.mtx --constraints sum --combinations m.txt -o v.txt $options
        holds '.combinations == 2000 and (.trace | near(89999 / 6; 1e-10))'
        agree v.txt expected.txt 1e-10
    done
    laplacian 4 complex >a.mtx
    table 4 4 'i == j' >m.txt
    run invert a.mtx --select diag -o expected.txt
    run invert a.mtx --combinations m.txt -o v.txt
    agree v.txt expected.txt 1e-14
}

test_bad_input() {
    local row
    walk 4 >a.mtx
    table 2 4 i >c.txt
    table 4 2 j >tall.txt
    printf '1\n3\n' >e.txt
    printf '0,1,2,3\n1,1,1,1\n' >pandas.csv
    refused 2 'inconsistent' logdet a.mtx --constraints c.txt --equals e.txt
    refused 2 'has 2 rows, but .* 1' logdet a.mtx --constraints sum --equals e.txt
    refused 2 'transposed' logdet a.mtx --constraints tall.txt
    refused 2 'pandas' logdet a.mtx --constraints pandas.csv
    refused 2 'needs --constraints' logdet a.mtx --equals e.txt
    refused 2 'takes a number' logdet a.mtx --shift nan
    refused 2 'not one' sample a.mtx --shift 1 --mean tall.txt
    refused 2 'does not take --mean' invert a.mtx --mean e.txt
    refused 2 'would overwrite' invert a.mtx --combinations c.txt -o c.txt
    for row in 1/4,1/4,1/4,1/4 TRUE,TRUE,FALSE,TRUE 'about 1,1,1,1'; do
        printf '%s\n0,1,0,1\n' "$row" >damaged.csv
        refused 2 'line 1' logdet a.mtx --constraints damaged.csv
    done
    printf 'i,j,x\n20000000,1,1\n' >long.csv
    refused 4 'memory' invert a.mtx --shift 1 --combinations long.csv --memory 100M
    laplacian 4 complex >complex.mtx
    refused 2 'is complex' invert a.mtx --shift 1 --combinations complex.mtx
}

test_older_abbreviations_keep_their_meaning() {
    run logdet dense:2,3,0 --com --me 1G
    holds .complex
}

run_cases
