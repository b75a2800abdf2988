#!/usr/bin/env bash
# Unpacks Debian's kernel, the modules that the tests use, and BusyBox into FOLDER, once.
#
#   tests/vm/prepare.sh FOLDER
set -euo pipefail
PATH=$PATH:/usr/sbin
# shellcheck source=.ci/unpack.sh
source "$(dirname "$0")/../../.ci/unpack.sh"

modules=(virtio_pci virtio_console 9pnet_virtio 9p bochs vivid snd-aloop snd-dummy)

open_cache "$1"
[[ -f modules && $(<modules) == "${modules[*]}" ]] && exit

if [[ $(dpkg --print-architecture 2>/dev/null) != amd64 ]]; then
  echo "The virtual machine runs this system's own programs, so it needs Debian on amd64." >&2
  exit 1
fi

rm -rf modules unpacked root
use_architecture amd64
kernel=$(apt-cache depends linux-image-amd64 | awk '/Depends: linux-image/ { print $2 }') || true
unpack_packages unpacked "${kernel:-linux-image-amd64}" busybox-static

release=${kernel#linux-image-}
depmod -b unpacked "$release"
mkdir -p root/kernel
modprobe -C /dev/null -d unpacked -S "$release" --show-depends -a "${modules[@]}" |
  sed -n 's|^insmod .*/unpacked/\([^ ]*\).*|\1|p' | sort -u |
  (cd unpacked && xargs cp --parents -t ../root/kernel lib/modules/"$release"/modules.{order,builtin*})
depmod -b root/kernel "$release"
cp unpacked/bin/busybox root/
mv "unpacked/boot/vmlinuz-$release" vmlinuz

rm -rf unpacked
echo "${modules[*]}" >modules
