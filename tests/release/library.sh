#!/usr/bin/env bash
# Programs written against a release still compile, link and run.
#
#     tests/release/library.sh BUILD_DIR RELEASE_FOLDER
set -uo pipefail
here=$(cd "$(dirname "$0")" && pwd)
# shellcheck source=tests/report.sh
source "$here/../report.sh"
build=$(realpath "${1:?usage: tests/release/library.sh BUILD_DIR RELEASE_FOLDER}")
release=$(realpath "${2:?usage: tests/release/library.sh BUILD_DIR RELEASE_FOLDER}")
name="release ${release##*/}"

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work" || exit
export STARPU_PERF_MODEL_DIR=$work/models

configured() {
    sed -n "s/^$1 = //p" "$build/Makefile"
}

read -ra cflags <<<"$(configured STARPU_CFLAGS) $(configured MPI_CFLAGS)"
read -ra libs <<<"$(configured STARPU_LIBS) $(configured MPI_LIBS) -lm -pthread"

# MPI_Comm is another type in another MPI.
has_open_mpi() {
    grep -q 'define SERINV_WITH_MPI' "$build/config.h" && mpirun --version 2>&1 | grep -q 'Open MPI'
}

binary_interface_is_kept() {
    local library=$build/.libs/libstarpu_serinv.so
    # Without it, abidiff would compare the symbols' names alone.
    [[ $(readelf --sections "$library") == *.debug_info* ]] ||
        { echo "the library was built without -g" && return 1; }
    : >absent
    has_open_mpi || printf '[suppress_function]\nname_regexp = mpi_|ppobta|communicator\n' >absent
    abidiff --no-default-suppression --suppressions absent --no-added-syms --no-architecture \
        --exported-interfaces-only "$release/library.abi" "$library"
}

# A program that prints the release's constants and the places of its structs' members. It sees what
# abidiff does not: macros, enums that no function takes, and members that were renamed.
write_probe() {
    echo '#include <stddef.h>'
    echo '#include <stdio.h>'
    cat headers.h
    printf '%s\n' '#define SHOW(x) printf("%s = %.17g\n", #x, (double)(x));'
    echo 'int main(void) {'
    cc -E -P -dD -I"$release/include" "${cflags[@]}" headers.h | grep -owE 'SERINV_[A-Z0-9_]+' |
        sort -u | grep -vxE 'SERINV_(API|VERSION)' | sed 's/.*/SHOW(&)/'
    awk -F "'" '/<class-decl / { type = $2 }
        /<var-decl / && type ~ /^serinv_/ { print "SHOW(offsetof(" type ", " $2 "))" }' \
        "$release/library.abi"
    echo 'return !*SERINV_VERSION; }'
}

constants_are_kept() {
    local header
    for header in "$release"/include/*.h; do
        [[ $header == *_mpi.h ]] && ! has_open_mpi || echo "#include <${header##*/}>"
    done >headers.h
    write_probe >probe.c &&
        cc -I"$release/include" "${cflags[@]}" probe.c -o released && ./released >released.txt &&
        cc -I"$here/../../include" "${cflags[@]}" probe.c -o current && ./current >current.txt &&
        grep -q '^SERINV_OK = ' released.txt && grep -q '^offsetof' released.txt &&
        diff released.txt current.txt
}

# Each example checks its own result.
example_runs() {
    local launcher=(timeout --foreground --kill-after=10 300)
    if [[ $1 == mpi_* ]]; then
        has_open_mpi || return 77
        launcher+=("$here/../../scripts/mpirun-here" -np 2)
    fi
    cc -I"$release/include" "${cflags[@]}" "$release/examples/$1.c" -o "$1" \
        -L"$build/.libs" -lstarpu_serinv "${libs[@]}" &&
        LD_LIBRARY_PATH=$build/.libs${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH} "${launcher[@]}" "./$1"
}

check "$name: symbols, signatures and layouts" binary_interface_is_kept
check "$name: constants and members" constants_are_kept
for path in "$release"/examples/*.c; do
    example=$(basename "$path" .c)
    check "$name: examples/$example" example_runs "$example"
done
((failures == 0))
