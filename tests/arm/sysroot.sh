#!/usr/bin/env bash
# Unpacks Debian's arm64 packages into FOLDER/root, once.
#
#   tests/arm/sysroot.sh FOLDER [--with-dependencies] PACKAGE...
set -euo pipefail
# shellcheck source=.ci/unpack.sh
source "$(dirname "$0")/../../.ci/unpack.sh"

open_cache "$1"
shift
[[ -f packages && $(<packages) == "$*" ]] && exit

rm -rf packages root
use_architecture arm64
unpack_packages root "$@"

# Absolute links would lead to the host's files.
find root -type l -lname '/*' -printf '%l\0%p\0' |
  while read -rd '' target && read -rd '' link; do
    ln -sfnr "root$target" "$link"
  done
echo "$*" >packages
