#!/usr/bin/env bash
# Freezes a release's Python and R packages.
#
#     tests/release/record_packages.sh PYTHON R_LIBRARY FOLDER
#
# The interpreter has that release's package, with mpi4py and what its tests need. The R library is
# a folder into which its R package is installed.
set -euo pipefail
here=$(dirname "$0")
usage="usage: tests/release/record_packages.sh PYTHON R_LIBRARY FOLDER"
python=${1:?$usage} r_library=${2:?$usage} release=${3:?$usage}

STARPU_PERF_MODEL_DIR=$(mktemp -d)
export STARPU_PERF_MODEL_DIR
trap 'rm -rf "$STARPU_PERF_MODEL_DIR"' EXIT
mkdir -p "$release/python" "$release/r"
# Without it, compat.wrappers would be left out.
"$python" -c 'import mpi4py'
"$python" "$here/python_interface.py" >"$release/python/interface.json"
"$python" "$here/python_pickles.py" "$release/python"
R_LIBS=$r_library Rscript "$here/r_interface.R" >"$release/r/interface.tsv"
