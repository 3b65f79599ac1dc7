#!/usr/bin/env bash
# Runs the distributed tests under Open MPI's mpirun, on this machine alone.
#
#     tests/mpi/run.sh BUILD_DIR
set -euo pipefail
# shellcheck source=tests/report.sh
source "$(dirname "$0")/../report.sh"
build=${1:?usage: tests/mpi/run.sh BUILD_DIR}

if [[ ! -x $build/tests/mpi/test_distributed ]] || ! mpirun --version 2>&1 | grep -q 'Open MPI'; then
    echo "SKIP: mpi (needs a build with MPI, and Open MPI's mpirun)"
    exit
fi

# launch RANKS shm|tcp PROGRAM...
launch() {
    local transport=vader
    [[ $2 == shm ]] || transport=tcp
    # Open MPI itself never frees all that it allocates; the test counts the library's allocations.
    ASAN_OPTIONS=${ASAN_OPTIONS:-}:detect_leaks=0 OMPI_MCA_btl=self,$transport \
        timeout --foreground --kill-after=10 300 "$(dirname "$0")/../../scripts/mpirun-here" -np "$1" "${@:3}"
}

# distributed RANKS shm|tcp [--host] [PATTERN]
distributed() {
    local name="mpi, $1 ranks, $2"
    [[ ${3:-} != --host ]] || name+=", own StarPU"
    check_cases "$name" launch "$1" "$2" "$build/tests/mpi/test_distributed" "${@:3}"
}

check "examples/mpi_slices" launch 3 shm "$build/examples/mpi_slices"
check_cases "mpi, outsiders" launch 3 shm "$build/tests/mpi/test_outsiders"
distributed 2 shm
if [[ -n ${SERINV_TEST_QUICK:-} ]]; then
    distributed 3 tcp --host '*partition*'
else
    # Messages are slow between ranks that outnumber the cores, so these runs are shorter. They are
    # slower still with a program's own StarPU, whose workers never sleep.
    export SERINV_TEST_QUICK=1
    distributed 2 shm --host
    distributed 3 tcp
    distributed 4 shm
    distributed 4 tcp '*partition*'
    distributed 7 shm --host '*partition*'
    distributed 7 tcp '*_blocks'
fi
((failures == 0))
