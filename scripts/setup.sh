# Sourced by ./pafnuty and ./dev, which set $root. Everything here prints to stderr only.
# `prepare` leaves a current library in lib/ and the path of Deno in $deno.

DENO_VERSION=2.9.6
LIBRARY=$root/lib/libpafnuty.so
BUILT_FROM=$root/lib/sources.cksum
CUDA_STAMP=$root/lib/cuda
CUDA=${PAFNUTY_CUDA:-}
CUDA=${CUDA^^}
# `./dev check` turns it on, so that its own strict build has the same objects.
WERROR=${PAFNUTY_WERROR:-OFF}
# Only the archive of `./dev package` has this. It comes with Deno and every library.
CARRIED=$root/lib/carried.txt
# Whoever cannot write in the checkout keeps the tools in their own cache.
TOOLS=$root/.tools
[ -w "$root" ] || TOOLS=${PAFNUTY_CACHE:-${XDG_CACHE_HOME:-${HOME:-}/.cache}/pafnuty}/tools-v1
PINNED_DENO=$TOOLS/deno-$DENO_VERSION/deno
export DENO_NO_UPDATE_CHECK=1
# Under mpirun or srun: this process's index, and the seconds in which a launcher ends all once one has failed.
LAUNCHED_AS=${OMPI_COMM_WORLD_RANK:-${PMIX_RANK:-${PMI_RANK:-${SLURM_STEP_NUM_TASKS:+${SLURM_PROCID:-}}}}}
ENDING=5
has_lock= has_waited=

say() { printf 'pafnuty: %s\n' "$*" >&2; }
# The first rank gets the time to fail first, and the launcher to end the others before they speak.
die() { [ "${LAUNCHED_AS:-0}" = 0 ] || sleep $ENDING; say "$@"; exit 1; }
have() { command -v "$1" >/dev/null 2>&1; }

# Runs a command, and shows what it printed only if it fails.
quietly() {
  local output
  output=$("$@" 2>&1 </dev/null) || { printf '%s\n' "$output" >&2; return 1; }
}

# Runs a function while no other set-up of this checkout does.
exclusively() {
  mkdir -p "$TOOLS" 2>/dev/null && [ -w "$TOOLS" ] ||
    die "set-up has to write in $TOOLS. Run it once as the owner of $root, or set PAFNUTY_CACHE."
  ({ flock -n 9 || { has_waited=1 && flock 9; }; } && has_lock=1 && "$@") 9>"$TOOLS/lock" >&2 || exit 1
}

install_packages() {
  [ $# -gt 0 ] || return 0
  have apt-get || die "install the equivalents of these Debian packages, then run this again: $*"
  local apt=(env DEBIAN_FRONTEND=noninteractive apt-get -o DPkg::Lock::Timeout=600)
  if [ "$(id -u)" != 0 ]; then
    have sudo && sudo -n true 2>/dev/null ||
      die "some packages are missing. Run this, then try again:
  sudo apt-get update && sudo apt-get install -y $*"
    apt=(sudo -n "${apt[@]}")
  fi
  say "installing $*"
  # One unreachable package source fails the update, although the rest may serve.
  quietly "${apt[@]}" update || true
  quietly "${apt[@]}" install -y --no-install-recommends "$@" || die "could not install $*"
}

# The pinned Deno, or else one on PATH that is at least as new.
find_deno() {
  for deno in "$root/lib/deno" "$root/.tools/deno-$DENO_VERSION/deno" "$PINNED_DENO"; do
    [ -x "$deno" ] && return 0
  done
  deno=$(command -v deno) || return 1
  local name version rest
  read -r name version rest < <("$deno" --version 2>/dev/null)
  [ "$name" = deno ] && printf '%s\n' "$DENO_VERSION" "$version" | sort -C -V
}

fetch_deno() {
  local processor download=$TOOLS/download
  case $(uname -sm) in
    'Linux x86_64') processor=x64 ;;
    'Linux aarch64') processor=arm64 ;;
    *) die "Pafnuty runs on Linux, x86-64 or arm64, and this is $(uname -sm)" ;;
  esac
  say "fetching Deno $DENO_VERSION"
  rm -rf "$download" "${PINNED_DENO%/*}"
  mkdir -p "$download"
  # This is the package from which the npm package `deno` takes its executable.
  (cd "$download" && quietly npm pack "@deno/linux-$processor-glibc@$DENO_VERSION" && tar -xzf ./*.tgz) ||
    die "could not fetch Deno through npm. Put Deno $DENO_VERSION or later on PATH and try again."
  chmod +x "$download/package/deno" && mv "$download/package" "${PINNED_DENO%/*}" && rm -rf "$download"
}

source_checksums() { (cd "$root" && find csrc -type f -exec cksum {} + | LC_ALL=C sort); }

# ON, OFF, or FAILED if nvcc was tried in vain.
built_with() { [ -f "$CUDA_STAMP" ] && echo "$(<"$CUDA_STAMP")"; }

# ON or OFF. A machine with no GPU does not wait for nvcc, but keeps the CUDA of a library that has it.
cuda_choice() {
  case $CUDA in
    ON | OFF) echo "$CUDA" && return ;;
    '') [ -e /dev/nvidiactl ] || [ -e /dev/dxg ] || [ "$(built_with)" = ON ] || { echo OFF && return; } ;;
  esac
  have "${CUDACXX:-nvcc}" || [ -x "${CUDA_PATH:-/usr/local/cuda}/bin/nvcc" ] && echo ON || echo OFF
}

library_is_current() {
  [ -f "$LIBRARY" ] && [ -f "$BUILT_FROM" ] && [ "$(source_checksums)" = "$(<"$BUILT_FROM")" ] || return 1
  case $CUDA in
    ON) [ "$(built_with)" = ON ] ;;
    OFF) [ "$(built_with)" != ON ] ;;
    *) [ "$(built_with)" != OFF ] || [ ! -w "$root" ] || [ "$(cuda_choice)" = OFF ] ;;
  esac
}

missing_build_packages() {
  local compiler=${CXX:-c++}
  have "$compiler" || echo g++
  have cmake || echo cmake
  have make || echo make
  echo '#include <hwy/detect_targets.h>' | $compiler ${CXXFLAGS:-} -E -x c++ - >/dev/null 2>&1 || echo libhwy-dev
  ! lacks_library libopenblas.so.0 || echo libopenblas0
}

# Without apt it is left to the program, which may find the library elsewhere.
lacks_library() { [[ $(PATH=$PATH:/sbin ldconfig -p 2>/dev/null) != *"$1"* ]] && have apt-get; }

# The library's own package has another name in each release, and this one depends on it.
missing_libxc() { [ -f "$CARRIED" ] || ! lacks_library libxc.so || echo libxc-dev; }

# Arguments: those of `pafnuty dft`.
missing_dft_packages() {
  local argument table=cp2k-data
  for argument; do
    case $argument in
      --help | -h) return ;;
      --pseudo | --pseudo=* | --all-electron) table= ;;
    esac
  done
  missing_libxc
  [ -f /usr/share/cp2k/GTH_POTENTIALS ] || ! have apt-get || echo $table
}

compile_library() {
  quietly cmake -S "$root/csrc" -B "$root/build" -G 'Unix Makefiles' "-DPAFNUTY_CUDA=$1" "-DPAFNUTY_WERROR=$WERROR" &&
    quietly cmake --build "$root/build" --parallel "$(nproc)"
}

build_library() {
  local checksums build=$root/build cache=$root/build/CMakeCache.txt cuda=$(cuda_choice) sum size file
  checksums=$(source_checksums)
  say "building the native library$([ "$cuda" = OFF ] || echo ", with CUDA")"
  # CMake cannot reuse the build folder of a checkout that has moved.
  [ ! -f "$cache" ] || grep -qxF "CMAKE_HOME_DIRECTORY:INTERNAL=$root/csrc" "$cache" || rm -rf "$build"
  # Make goes by dates, and a changed file can be older than its object.
  if [ -f "$BUILT_FROM" ]; then
    grep -vxFf "$BUILT_FROM" <<<"$checksums" | while read -r sum size file; do touch -c "$root/$file"; done
  fi
  if ! compile_library "$cuda"; then
    # CMake would keep this nvcc, although the remedy may be another.
    [ "$cuda" = OFF ] || rm -f "$cache"
    [ "$cuda" = ON ] && [ "$CUDA" != ON ] && compile_library OFF || die "the build failed"
    say "the CUDA code did not build, so this library is for the CPU. To try again, set PAFNUTY_CUDA=ON."
    cuda=FAILED
  fi
  # Renaming leaves a running program's copy of the library intact.
  mkdir -p "$root/lib" && cp "$build/libpafnuty.so" "$LIBRARY.new" && mv "$LIBRARY.new" "$LIBRARY" &&
    echo "$cuda" >"$CUDA_STAMP" && printf '%s\n' "$checksums" >"$BUILT_FROM"
}

# The loader has a library without our build if one is named or carried, and otherwise fills the user's cache.
needs_build() {
  [ -z "${PAFNUTY_LIBRARY:-}" ] && [ ! -f "$CARRIED" ] && ! library_is_current || return 1
  [ -w "$root" ] && return 0
  [ ! -f "$LIBRARY" ] || die "$LIBRARY is out of date. Run pafnuty doctor once as the folder's owner."
  return 1
}

is_installed() { [ "$(dpkg-query -W -f '${db:Status-Status}' "$1" 2>/dev/null)" = installed ]; }

# The rank that builds may be bound to one core, and the others only wait.
take_launchers_cores() {
  local mask
  mask=$(taskset -p $PPID 2>/dev/null) && taskset -p "${mask##* }" $BASHPID >/dev/null 2>&1
}

# Looks again at what is missing, since another run may have held the lock first.
set_up() {
  local packages=() package
  for package; do
    [ -n "$has_waited" ] && is_installed "$package" || packages+=("$package")
  done
  if [ -n "$LAUNCHED_AS" ]; then
    # Work that is left after a wait is what another rank has just failed at.
    [ -z "$has_waited" ] || { [ ${#packages[@]} = 0 ] && find_deno && ! needs_build; } || sleep $ENDING
    take_launchers_cores
  fi
  ! needs_build || packages+=($(missing_build_packages))
  find_deno || have npm || packages+=(npm ca-certificates)
  install_packages "${packages[@]}"
  find_deno || fetch_deno || return 1
  ! needs_build || build_library
}

# Arguments: further Debian packages to install.
prepare() {
  [[ $CUDA =~ ^(AUTO|ON|OFF|)$ ]] || die "PAFNUTY_CUDA must be AUTO, ON or OFF"
  [ $# = 0 ] && find_deno && ! needs_build && return 0
  exclusively set_up "$@"
  find_deno || die "Deno is still missing after the set-up"
}
