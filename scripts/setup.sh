# shellcheck shell=bash
# Set-up that the other scripts share: packages, configuration and builds. All that it prints goes
# to standard error. SERINV_CONFIGURE_FLAGS adds options to every ./configure.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

say() {
    echo "starpu_serinv: $*" >&2
}

die() {
    say "$@"
    exit 1
}

have() {
    command -v "$1" >/dev/null
}

# A requirement is DEBIAN_PACKAGE=PROBE. The probe is a command, /pattern, <header>, module.pc or
# package.R.
readonly LIBRARY_NEEDS=(
    gcc=cc make=make pkg-config=pkg-config autoconf=autoconf automake=automake libtool=libtoolize
    'libc6-dev=<stdio.h>' libstarpu-dev=starpu libhwloc-dev=hwloc.pc libopenblas-dev=openblas.pc
    liblapacke-dev=lapacke.pc 'librandom123-dev=<Random123/philox.h>'
)
readonly BUILD_NEEDS=("${LIBRARY_NEEDS[@]}" libzip-dev=libzip.pc zlib1g-dev=zlib.pc libjansson-dev=jansson.pc)
readonly MPI_NEEDS=(libopenmpi-dev=mpicc openmpi-bin=mpirun)
# shellcheck disable=SC2034 # the sparse solvers that scripts/bench compares with
readonly PEER_NEEDS=('libsuitesparse-dev=<suitesparse/cholmod.h>' 'libmumps-seq-dev=<dmumps_c.h>')
# shellcheck disable=SC2034 # and R's selected inverse
readonly TMB_NEEDS=(r-cran-matrix=Matrix.R r-cran-tmb=TMB.R)

is_present() {
    case $1 in
    starpu) is_present starpu-1.4.pc || is_present starpu-1.3.pc ;;
    venv) python3 -c 'import ensurepip' ;;
    scipy) python3 -c 'import scipy' ;;
    /*) compgen -G "$1" ;;
    *.pc) pkg-config --exists "${1%.pc}" ;;
    *.R) Rscript -e "find.package('${1%.R}')" ;;
    '<'*) cc -E -x c - <<<"#include $1" ;;
    *) have "$1" ;;
    esac >/dev/null 2>&1
}

missing_packages() {
    local need
    for need; do
        is_present "${need#*=}" || echo "${need%%=*}"
    done
}

# Fails quietly where packages cannot be installed.
install_packages() {
    # apt waits for the lock of an installation, but not for that of an update.
    local apt=(flock /var/lib/apt env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=300)
    have apt-get || return
    if ((EUID != 0)); then
        have sudo || return
        apt=(sudo "${apt[@]}")
    fi
    say "installing $*"
    "${apt[@]}" update >&2 </dev/null || say "the package lists could not all be updated"
    "${apt[@]}" install --yes --no-install-recommends "$@" >&2 </dev/null
}

# want REQUIREMENT...: installs those that are missing, if it can.
want() {
    local missing
    mapfile -t missing < <(missing_packages "$@")
    ((${#missing[@]} == 0)) || install_packages "${missing[@]}" || true
}

# insist REQUIREMENT...: names those that are missing, and stops.
insist() {
    local missing
    mapfile -t missing < <(missing_packages "$@")
    ((${#missing[@]} == 0)) || die "please install these (Debian's names): ${missing[*]}"
}

need() {
    want "$@"
    insist "$@"
}

# give_up REQUIREMENT...: for when configure has failed. It looks in more places than the probes do,
# so it has the last word, but it names only the first thing that is missing.
give_up() {
    insist "$@"
    exit 1
}

# quietly LOG COMMAND...: shows the end of the command's output only if it fails.
quietly() {
    "${@:2}" >"$1" 2>&1 </dev/null && return
    tail -n 40 "$1" >&2
    die "$2 failed; see $1"
}

# StarPU 1.4 has a starpu-1.3.pc too.
packaged_worker_limit() {
    local flags
    read -ra flags <<<"$(pkg-config --cflags-only-I starpu-1.3)"
    cc -E -P "${flags[@]}" -x c - <<<$'#include <starpu_config.h>\nSTARPU_MAXCPUS' | tail -n 1
}

count_cores() {
    { lscpu --parse=socket,core 2>/dev/null || seq "$(nproc)"; } | grep -v '^#' | sort -u | wc -l
}

# private_starpu [OPTION]: prints the configure option that selects such a build of StarPU.
private_starpu() {
    local prefix
    want g++=g++ dpkg-dev=dpkg-source
    prefix=$("$root/scripts/build-starpu" "$@") || return
    echo "PKG_CONFIG_PATH=$prefix/lib/pkgconfig${PKG_CONFIG_PATH:+:$PKG_CONFIG_PATH}"
}

# Prints a configure option if the installed StarPU would leave GPUs or cores idle. One that the
# user has put on PKG_CONFIG_PATH is their choice.
starpu_for_this_machine() {
    [[ $(pkg-config --variable=prefix starpu-1.3 2>/dev/null) == /usr ]] || return 0
    if nvidia-smi --list-gpus 2>/dev/null | grep -q '^GPU' && private_starpu --cuda; then
        return
    fi
    (($(count_cores) <= $(packaged_worker_limit))) || private_starpu ||
        say "going on with the packaged StarPU, which cannot use every core"
}

# configure_in DIR OPTION...: configures afresh unless DIR already has these very options.
configure_in() {
    local dir=$1 options
    read -ra options <<<"${SERINV_CONFIGURE_FLAGS:-}"
    options+=("${@:2}")
    [[ ! -e $dir/Makefile || $(cat "$dir/options" 2>/dev/null) != "${options[*]}" ]] || return 0
    say "configuring ${dir#"$root"/}"
    mkdir -p "$dir"
    # Builds that start together take turns, since configure appears before the files that it needs.
    {
        ! have flock || flock 8
        [[ -x $root/configure ]] || quietly "$dir/setup.log" autoreconf --install "$root"
    } 8<"$root/configure.ac"
    [[ ! -e $dir/Makefile ]] || make -C "$dir" clean >/dev/null 2>&1 || true
    (cd "$dir" && quietly "$dir/setup.log" "$root/configure" "${options[@]}") || exit
    echo "${options[*]}" >"$dir/options"
}

# build_in DIR TARGET...
build_in() {
    local dir=$1
    # Automake's stamp stays newer than an unchanged config.h, which would always seem out of date.
    ! make -C "$dir" --question --old-file=stamp-h1 "${@:2}" >/dev/null 2>&1 || return 0
    say "building in ${dir#"$root"/}; the first time takes a minute or two"
    quietly "$dir/setup.log" make -C "$dir" "-j$(nproc)" "${@:2}"
}

# python_environment DIR PIP_ARGUMENT...: installs into a virtual environment, made if need be.
python_environment() {
    need python3-venv=venv
    "$1/bin/python" -m pip --version >/dev/null 2>&1 || python3 -m venv --clear "$1" >&2
    say "installing ${*:2} into ${1#"$root"/}"
    quietly "$1/pip.log" "$1/bin/python" -m pip install --disable-pip-version-check "${@:2}"
}

# make_variable DIR NAME [VARIABLE=VALUE...]. Make may first regenerate the Makefile, and say so.
make_variable() {
    make -s --no-print-directory -C "$1" --eval "value: ; @echo \$($2)" "${@:3}" value | tail -n 1
}

# Makes build/ ready for `make`, tuned for this machine.
configure_default() {
    local starpu
    want "${BUILD_NEEDS[@]}" "${MPI_NEEDS[@]}"
    starpu=$(starpu_for_this_machine)
    (configure_in "$root/build" --disable-static ${starpu:+"$starpu"}) || give_up "${BUILD_NEEDS[@]}"
}

# Makes build/starpu_serinv. Runs that start together, such as MPI ranks, take turns.
build_program() {
    mkdir -p "$root/build"
    {
        ! have flock || flock 9
        [[ -e $root/build/options && -e $root/build/Makefile ]] || configure_default
        build_in "$root/build" starpu_serinv
    } 9>"$root/build/lock"
}
