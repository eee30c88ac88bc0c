# shellcheck shell=bash
# Shared by the scripts: goes to the project's root, and installs what is missing on Debian 12.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

# Installs those of the named Debian packages that are missing.
need_packages() {
  local missing=() package as_root=()
  for package in "$@"; do
    [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] ||
      missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  echo "Installing ${missing[*]}" >&2
  ((EUID == 0)) || as_root=(sudo)
  "${as_root[@]}" apt-get update -qq >&2
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
}

# The same for a file with a name on each line.
need_listed_packages() {
  local packages
  mapfile -t packages < <(grep -v '^#' "$1")
  need_packages "${packages[@]}"
}

need_build_tools() {
  need_listed_packages scripts/packages/build.txt
  command -v npm >/dev/null || need_packages npm
}

# Where environments and lint results are kept between runs, and between checkouts.
cache_dir=${XDG_CACHE_HOME:-$HOME/.cache}/leastaction

# Puts first on the PATH a Python environment with the given requirements. Debian's own Python
# packages are visible in it, unless a second argument says "isolated".
use_python() {
  local environment visible=(--system-site-packages)
  environment=$cache_dir/python-$(sha256sum <"$1" | cut -c 1-16)
  [[ ${2:-} == isolated ]] && visible=()
  mkdir -p "$cache_dir"
  (
    flock 9
    [[ -e $environment/complete ]] && exit
    need_packages python3-venv
    /usr/bin/python3 -m venv --clear "${visible[@]}" "$environment"
    "$environment/bin/pip" install --quiet --disable-pip-version-check -r "$1" >&2
    touch "$environment/complete"
  ) 9>"$environment.lock"
  export PATH=$environment/bin:$PATH
}

# build FOLDER [CMAKE OPTION...] [-- TARGET...]
build() {
  local folder=$1 options=()
  shift
  while (($#)) && [[ $1 != -- ]]; do
    options+=("$1")
    shift
  done
  (($#)) && shift
  cmake -S . -B "$folder" -G Ninja --log-level=WARNING "${options[@]}" >/dev/null
  ninja -C "$folder" -j "$(nproc)" "$@" >&2
}
