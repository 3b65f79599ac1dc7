#!/usr/bin/env bash
# Checks an installation as its users meet it. `make installcheck` runs this.
#
#     tests/install/run.sh BINDIR LIBDIR INCLUDEDIR DATADIR
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
# shellcheck source=tests/report.sh
source "$here/../report.sh"
bindir=$1 libdir=$2 includedir=$3 datadir=$4

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
export PKG_CONFIG_PATH=$libdir/pkgconfig${PKG_CONFIG_PATH:+:$PKG_CONFIG_PATH}
export STARPU_PERF_MODEL_DIR=$work/models
read -ra cflags <<<"$(pkg-config --cflags starpu_serinv)"
read -ra libs <<<"$(pkg-config --libs starpu_serinv)"

has_mpi() {
    pkg-config --print-requires starpu_serinv | grep -q starpumpi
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
    cp "$here/../../examples/$1.c" "$here/../../examples/common.h" . && chmod u+w ./*.[ch] &&
        cc "$1.c" -o "$1" "${cflags[@]}" "${libs[@]}" &&
        { [[ $1 == mpi_* ]] || env -u LD_LIBRARY_PATH "./$1"; }
}

static_library_links() {
    local static
    [[ -e $libdir/libstarpu_serinv.a ]] || return 77
    # Only this library is linked statically, so its dependencies' own private ones are not needed.
    static=$(sed -n 's/^Libs.private://p' "$libdir/pkgconfig/starpu_serinv.pc")
    # shellcheck disable=SC2086 # a list of flags
    cc "$here/../../examples/minimal.c" -o static "${cflags[@]}" \
        "${libs[@]/#-lstarpu_serinv/$libdir/libstarpu_serinv.a}" $static &&
        ! ldd static | grep libstarpu_serinv && ./static
}

# The link shows that the functions have C linkage.
header_compiles() {
    local header=$1 compiler=("${@:2}")
    printf '#include <%s>\nint main(void) { return !serinv_version(); }\n' "$header" |
        "${compiler[@]}" -DOMPI_SKIP_MPICXX - -o header "${cflags[@]}" "${libs[@]}"
}

main_header_stands_alone() {
    cc -std=c99 -pedantic -Wall -Wextra -Werror -fsyntax-only -x c "$includedir/starpu_serinv.h"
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
for path in "$here"/../../examples/*.c; do
    example=$(basename "$path" .c)
    check "install: $example builds with pkg-config alone" if_installed "$example" example_builds "$example"
done
for header in starpu_serinv.h starpu_serinv_starpu.h starpu_serinv_mpi.h; do
    check "install: $header as C++" if_installed "$header" header_compiles "$header" c++ -x c++
done
((failures == 0))
