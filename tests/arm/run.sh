#!/usr/bin/env bash
# Cross-compiles for 64-bit ARM, and runs the kernels and the library under qemu-user.
#
#     tests/arm/run.sh BUILD_DIR
#
# The distribution's arm64 libraries are unpacked into BUILD_DIR, and nothing of them is installed.
set -euo pipefail
# shellcheck source=scripts/setup.sh
source "$(dirname "$0")/../../scripts/setup.sh"
# shellcheck source=tests/report.sh
source "$root/tests/report.sh"
build=$(realpath -m "${1:?usage: tests/arm/run.sh BUILD_DIR}")

readonly TRIPLET=aarch64-linux-gnu
readonly INCLUDE=$build/root/usr/include LIB=$build/root/usr/lib/$TRIPLET
readonly LOAD_PATH=$LIB:$LIB/openblas-pthread:$build/root/lib/$TRIPLET

unpack_libraries() {
    local package apt=(apt-get -q -y -o APT::Architecture=arm64 -o APT::Architectures=arm64
        -o Dir::State::status=/dev/null -o "Dir::State::Lists=$build/apt/lists" -o "Dir::Cache=$build/apt")
    mkdir -p "$build"/apt/{lists,archives}/partial
    # One repository without ARM packages fails the update, though the others may be enough.
    "${apt[@]}" update || true
    "${apt[@]}" install --download-only --no-install-recommends \
        lib{starpu,hwloc,openblas,lapacke,cmocka,zip,jansson}-dev librandom123-dev || return
    for package in "$build"/apt/archives/{lib,opencl,ocl,zlib}*.deb; do
        # The cross-compiler brings its own C library.
        [[ ${package##*/} == libc6* ]] || dpkg-deb --extract "$package" "$build/root" || return
    done
    # Links with absolute targets would lead out of the folder.
    find "$build/root" -lname '/*' -printf "$build/root%l\0%p\0" | xargs -0 -n 2 ln -sfn
    rm -rf "$build/apt" && touch "$build/root/complete"
}

# on PROCESSOR PROGRAM ARGUMENT...
on() {
    timeout --foreground 600 qemu-aarch64 -cpu "$1" -L "/usr/$TRIPLET" -E "LD_LIBRARY_PATH=$LOAD_PATH" "${@:2}"
}

# inverts PROCESSOR OUTPUT OPTION...
inverts() {
    on "$1" ./starpu_serinv invert dense:3,40,2 --tile 40 --partitions 1 --check -o "$2" "${@:3}"
}

# The bits tell which kernels ran.
wide_sve_is_left_to_blas() {
    inverts neoverse-n1 neon.mtx && inverts a64fx sve.mtx && SERINV_ISA=neon inverts a64fx narrowed.mtx &&
        cmp neon.mtx narrowed.mtx && ! cmp neon.mtx sve.mtx
}

mkdir -p "$build"
[[ -e $build/root/complete ]] || { say "unpacking the libraries for ARM" && quietly "$build/setup.log" unpack_libraries; }
PKG_CONFIG_SYSROOT_DIR=$build/root PKG_CONFIG_LIBDIR=$LIB/pkgconfig:$LIB/openblas-pthread/pkgconfig \
    configure_in "$build" "--host=$TRIPLET" --without-mpi --disable-shared CFLAGS=-O2 \
    "CPPFLAGS=-isystem $INCLUDE -isystem $INCLUDE/$TRIPLET" "LDFLAGS=-L$LIB -Wl,-rpath-link,$LOAD_PATH" \
    "BLAS_CFLAGS=-isystem $INCLUDE/$TRIPLET/openblas-pthread" "BLAS_LIBS=-L$LIB/openblas-pthread -lopenblas -llapacke"
# Only the kernels differ on this processor, so only they are optimised.
build_in "$build" libneon.la
build_in "$build" CFLAGS=-O0 starpu_serinv tests/test_{kernels,numerics}

cd "$build"
export SERINV_TEST_QUICK=1 STARPU_PERF_MODEL_DIR=$build/models
unset SERINV_ISA
check_cases "arm: test_kernels" on neoverse-n1 tests/test_kernels
# The cases with large blocks would take minutes.
for cases in 'try_few_*' 'try_tiny_*' 'try_small_*' '*right_hand*' '*bad_pivot*' '*lapack*'; do
    check_cases "arm: test_numerics" on neoverse-n1 tests/test_numerics "$cases"
done
check "arm: a dissection" on neoverse-n1 ./starpu_serinv invert spde:4,150,2 --order dissection --check
check "arm: a general matrix" on neoverse-n1 ./starpu_serinv invert dense:6,20,2 --general --complex --check
check "arm: wide SVE is left to BLAS" wide_sve_is_left_to_blas
((failures == 0))
