# shellcheck shell=bash
# Unpacking Debian packages into the current folder, without installing them. It needs no root, and
# changes nothing on the host: apt keeps its lists and downloads in ./apt.

# open_cache FOLDER: enters FOLDER, and keeps other runs out of it until this one ends.
open_cache() {
  mkdir -p "$1"
  cd "$1" || return
  exec 9>lock
  flock 9
}

# use_architecture NAME: fetches the lists of packages, from the host's mirrors.
use_architecture() {
  rm -rf apt
  mkdir -p apt/{lists/partial,archives/partial,no-parts}
  touch apt/status
  # The host's settings say how to reach a mirror, but its hooks are not for this.
  apt-config dump | grep -vE '^(APT::Architecture|APT::Update::|DPkg::|Dir)' >apt/config
  cat >>apt/config <<END
APT::Architecture "$1";
APT::Architectures { "$1"; };
APT::Sandbox::User "$(id -un)";
Acquire::Languages "none";
Acquire::Retries "3";
Dir::Cache "$PWD/apt";
Dir::Etc::main "/dev/null";
Dir::Etc::parts "$PWD/apt/no-parts";
Dir::State "$PWD/apt";
Dir::State::status "$PWD/apt/status";
END
  export APT_CONFIG=$PWD/apt/config
  # A mirror that lacks the architecture matters only if a package is then missing.
  apt-get update -qq >&2 || true
}

# unpack_packages FOLDER [--with-dependencies] PACKAGE...: after use_architecture, once.
unpack_packages() {
  local folder=$1 fetch=(download) package
  shift

  if [[ $1 == --with-dependencies ]]; then
    fetch=(install --download-only --no-install-recommends -y)
    shift
  fi
  if ! (cd apt/archives && apt-get -qq "${fetch[@]}" "$@" >&2); then
    echo "The packages cannot be downloaded. Check that \"apt-get update\" works." >&2
    return 1
  fi
  for package in apt/archives/*.deb; do
    dpkg -x "$package" "$folder"
  done
  rm -rf apt
}
