#!/usr/bin/env bash
# What configure makes of libraries that are not the system's, or not the right ones.
#
#     tests/foreign/configure.sh BUILD_DIR [CASE...]
#
# BUILD_DIR/int32 has conda-forge's Scotch and SuiteSparse, and BUILD_DIR/int64 its wider Scotch.
# shellcheck source=tests/shell/harness.sh
. "$(dirname "$0")/../shell/harness.sh"
unset CONDA_PREFIX CMAKE_PREFIX_PATH MPICC

configures() {
    "$source_root/configure" --disable-dependency-tracking "$@" >out 2>err || fail "$(cat err)"
}

# stops PATTERN OPTION...
stops() {
    if "$source_root/configure" "${@:2}" >out 2>err; then fail "configure succeeds"; fi
    contains err "$1"
}

needs_conda_forge() {
    [[ -d $build/int32 && -d $build/int64 ]] || skip
}

needs_mpich() {
    needs_command mpicc.mpich
    pkg-config --exists mpich ompi-c || skip
}

test_wide_scotch_is_named() {
    needs_conda_forge
    stops 'int64: its integers have 64 bits' "--with-scotch=$build/int64"
}

test_scotch_whose_header_and_library_differ_is_named() {
    needs_conda_forge
    mkdir mixed
    ln -s "$build/int32/include" "$build/int64/lib" mixed
    stops "the library's have 64" "--with-scotch=$PWD/mixed"
}

test_scotch_that_fits_no_shared_library_is_named() {
    mkdir include lib
    echo 'enum { SCOTCH_VERSION = 7 }; typedef int SCOTCH_Num;
        int SCOTCH_contextInit(void *), SCOTCH_graphInit(void *);' >include/scotch.h
    echo 'int count; int SCOTCH_contextInit(void *p) { return count; }
        int SCOTCH_graphInit(void *p) { return count; }' | gcc -fPIE -c -x c - -o scotch.o
    ar rcs lib/libscotch.a scotch.o
    stops 'built without -fPIC' "--with-scotch=$PWD"
}

test_scotch_that_comes_with_suitesparse_is_checked() {
    needs_conda_forge
    mkdir -p both/{include,lib}
    ln -s "$build"/int32/include/suitesparse "$build"/int64/include/scotch.h both/include
    ln -s "$build"/int32/lib/lib{amd,camd,suitesparseconfig}.* "$build"/int64/lib/libscotch* both/lib
    stops "hides it in $PWD/both: its integers have 64 bits" --with-suitesparse=both
}

test_an_empty_prefix_does_not_fall_back_on_the_system() {
    stops 'no usable SuiteSparse: amd.h was not found' "--with-suitesparse=$PWD"
}

test_narrow_suitesparse_is_named() {
    mkdir -p include
    echo 'void amd_l2(int n);' >include/amd.h
    : >include/camd.h
    stops 'amd_l2 must take 64-bit integers' "--with-suitesparse=$PWD"
}

test_an_active_conda_environment_is_searched() {
    needs_conda_forge
    # This makes the system's Scotch unusable.
    mkdir -p spoilt/scotch
    : >spoilt/scotch/scotch.h
    CONDA_PREFIX=$build/int32 configures "CPPFLAGS=-I$PWD/spoilt"
    contains out "for Scotch\.\.\. $build/int32"
}

test_the_default_mpi_is_passed_over_if_it_is_not_starpus() {
    needs_mpich
    cp "$(pkg-config --variable=pcfiledir mpich)/mpich.pc" mpi-c.pc
    PKG_CONFIG_PATH=$PWD configures
    contains out 'MPI +yes \(ompi-c\)'
}

test_a_compiler_wrapper_gives_its_mpi() {
    needs_mpich
    configures MPICC=mpicc.openmpi
    contains out 'MPI +yes \(mpicc.openmpi\)'
    stops "mpicc.mpich is not StarPU-MPI's.*libmpich" --with-mpi MPICC=mpicc.mpich
}

test_given_mpi_flags_are_checked() {
    needs_mpich
    stops 'do not give both MPI and StarPU-MPI' --with-mpi "MPI_LIBS=$(pkg-config --libs ompi-c)"
    configures "MPI_CFLAGS=$(pkg-config --cflags ompi-c)" "MPI_LIBS=$(pkg-config --libs starpumpi-1.3 ompi-c)"
    contains out 'MPI +yes \(MPI_LIBS\)'
}

run_cases
