#!/usr/bin/env bash
# What configure makes of an MPI that is not the default one, or not StarPU's.
#
#     tests/foreign/configure.sh BUILD_DIR [CASE...]
# shellcheck source=tests/shell/harness.sh
. "$(dirname "$0")/../shell/harness.sh"
unset MPICC

configures() {
    "$source_root/configure" --disable-dependency-tracking "$@" >out 2>err || fail "$(cat err)"
}

# stops PATTERN OPTION...
stops() {
    if "$source_root/configure" "${@:2}" >out 2>err; then fail "configure succeeds"; fi
    contains err "$1"
}

needs_mpich() {
    needs_command mpicc.mpich
    pkg-config --exists mpich ompi-c || skip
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
