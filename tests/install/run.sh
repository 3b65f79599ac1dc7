#!/usr/bin/env bash
# Checks an installation as its users meet it. `make installcheck` runs this.
#
#     tests/install/run.sh BINDIR LIBDIR INCLUDEDIR DATADIR
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
# shellcheck source=tests/report.sh
source "$here/../report.sh"
bindir=$1 libdir=$2 includedir=$3 datadir=$4 examples=$here/../../examples

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
export PKG_CONFIG_PATH=$libdir/pkgconfig${PKG_CONFIG_PATH:+:$PKG_CONFIG_PATH}
export STARPU_PERF_MODEL_DIR=$work/models
read -ra cflags <<<"$(pkg-config --cflags starpu_serinv)"
read -ra libs <<<"$(pkg-config --libs starpu_serinv)"

has_mpi() {
    [[ -e $includedir/starpu_serinv_mpi.h ]]
}

program_runs() {
    env -u LD_LIBRARY_PATH "$bindir/starpu_serinv" invert dense:4,20,2 --check
}

manual_names_every_command() {
    local command
    for command in invert logdet solve sample info convert bench calibrate; do
        grep -qw "$command" "$datadir/man/man1/starpu_serinv.1" || return
    done
}

manual_renders() {
    command -v groff || return 77
    ! groff -man -Tutf8 -t -ww -z "$datadir/man/man1/starpu_serinv.1" 2>&1 | grep .
}

completion_completes() {
    # shellcheck disable=SC2016 # the inner shell expands these
    PATH=$bindir:$PATH bash -c 'source "$1"
        COMP_WORDS=(starpu_serinv inv) COMP_CWORD=1 COMP_LINE="starpu_serinv inv" COMP_POINT=17
        "$(complete -p starpu_serinv | sed -E "s/.*-F ([^ ]+).*/\1/")" starpu_serinv inv starpu_serinv
        [[ ${COMPREPLY[*]} == invert ]]' \
        bash "$datadir/bash-completion/completions/starpu_serinv.bash"
}

exports_are_the_listed_ones() {
    local absent='^$'
    has_mpi || absent='mpi_|ppobta|communicator'
    diff <(grep -vE "$absent" "$here/exported-symbols.txt") \
        <(nm -D --defined-only "$libdir/libstarpu_serinv.so" | awk '{ print $3 }' | LC_ALL=C sort)
}

example_builds() {
    cp "$examples/$1.c" "$examples/common.h" . && chmod u+w ./*.[ch] &&
        cc -Wall -Wextra -Werror "$1.c" -o "$1" "${cflags[@]}" "${libs[@]}" &&
        { [[ $1 == mpi_* ]] || env -u LD_LIBRARY_PATH "./$1"; }
}

static_library_links() {
    local static
    [[ -e $libdir/libstarpu_serinv.a ]] || return 77
    # Only this library is linked statically, so its dependencies' own private ones are not needed.
    static=$(sed -n 's/^Libs.private://p' "$libdir/pkgconfig/starpu_serinv.pc")
    # shellcheck disable=SC2086 # a list of flags
    cc "$examples/minimal.c" -o static "${cflags[@]}" \
        "${libs[@]/#-lstarpu_serinv/$libdir/libstarpu_serinv.a}" $static &&
        ! ldd static | grep libstarpu_serinv && ./static
}

# The link shows that the functions have C linkage.
header_compiles() {
    local header=$1 compiler=("${@:2}")
    printf '#include <%s>\nint main(void) { return !serinv_version(); }\n' "$header" |
        "${compiler[@]}" - -o header "${cflags[@]}" "${libs[@]}"
}

main_header_stands_alone() {
    cc -std=c99 -pedantic -Wall -Wextra -Werror -fsyntax-only -x c "$includedir/starpu_serinv.h"
}

runs_on_two_ranks() {
    mpirun --version | grep -q 'Open MPI' || return 77
    env -u LD_LIBRARY_PATH timeout -k 5 120 "$here/../../scripts/mpirun-here" -np 2 "$1"
}

cxx_mpi_program_builds() {
    c++ "$here/ranks.cpp" -o ranks "${cflags[@]}" "${libs[@]}" && runs_on_two_ranks ./ranks
}

fortran_example_builds() {
    command -v gfortran || return 77
    gfortran "$examples/from_fortran.f90" -o from_fortran "${libs[@]}" && env -u LD_LIBRARY_PATH ./from_fortran
}

# cmake_builds PROJECT PROGRAM...: given the prefix alone.
cmake_builds() {
    local program build=cmake-${1##*/}
    command -v cmake && command -v gfortran || return 77
    env -u PKG_CONFIG_PATH cmake -S "$1" -B "$build" "-DCMAKE_PREFIX_PATH=${includedir%/*}" || return
    for program in "${@:2}"; do
        cmake --build "$build" --target "$program" || return
        case $program in
        ranks) runs_on_two_ranks "$build/$program" ;;
        *) env -u LD_LIBRARY_PATH "$build/$program" ;;
        esac || return
    done
}

# if_installed NAME COMMAND...: skips what is named after MPI, in an installation without it.
if_installed() {
    [[ $1 != *mpi* ]] || has_mpi || return 77
    "${@:2}"
}

check "install: the program runs from anywhere" program_runs
check "install: the manual names every command" manual_names_every_command
check "install: the manual renders" manual_renders
check "install: bash completion" completion_completes
check "install: exported symbols" exports_are_the_listed_ones
check "install: static library" static_library_links
check "install: starpu_serinv.h needs no other package" main_header_stands_alone
for path in "$examples"/*.c; do
    example=$(basename "$path" .c)
    check "install: $example builds with pkg-config alone" if_installed "$example" example_builds "$example"
done
for header in starpu_serinv.h starpu_serinv_starpu.h starpu_serinv_mpi.h; do
    check "install: $header as C++" if_installed "$header" header_compiles "$header" c++ -x c++
done
check "install: a C++ MPI program builds with pkg-config alone" if_installed mpi cxx_mpi_program_builds
check "install: the Fortran example builds with pkg-config alone" fortran_example_builds
check "install: CMake builds the C examples" cmake_builds "$examples" minimal own_task
check "install: CMake builds the Fortran example" cmake_builds "$here" from_fortran
check "install: CMake builds a C++ MPI program" if_installed mpi cmake_builds "$here" ranks
((failures == 0))
