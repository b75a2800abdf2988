#!/usr/bin/env bash
# Builds for 64-bit ARM in build-aarch64: the given Ninja targets, or else the program and the
# plugin. build-aarch64/emulate then runs any of it in QEMU.
#
#   tests/arm/cross-build.sh [TARGET...]
set -euo pipefail
# shellcheck source=.ci/setup.sh
source "$(dirname "$0")/../../.ci/setup.sh"

if ! is_amd64_debian; then
  echo "The cross-build needs Debian on amd64. On ARM, build as usual." >&2
  exit 1
fi

folder=$root/build-aarch64
sysroot=$folder/sysroot/root

install_packages run arm
mapfile -t libraries < <(grep -E '^(lib|gstreamer|fonts|glib)' "$root/.ci/packages/run")
"$root/tests/arm/sysroot.sh" "$folder/sysroot" --with-dependencies "${libraries[@]}"

# An emulated program cannot start another, so GStreamer scans its plugins itself. BLAS and LAPACK,
# which FFmpeg needs, are linked into place only by an installation.
cat >"$folder/emulate" <<END
#!/bin/sh
export GST_REGISTRY_FORK=no GST_REGISTRY="$folder/tests/registry.bin"
libraries=/usr/lib/aarch64-linux-gnu
exec qemu-aarch64 -cpu cortex-a72 -L "$sysroot" \\
  -E LD_LIBRARY_PATH="\$LD_LIBRARY_PATH:\$libraries/blas:\$libraries/lapack" "\$@"
END
chmod +x "$folder/emulate"

if [[ ! -f $folder/build.ninja ]]; then
  printf "[constants]\nsysroot = '%s'\nemulate = '%s'\n" "$sysroot" "$folder/emulate" \
    >"$folder/paths.ini"
  configure build-aarch64 -Dtests=true -Dwerror=true \
    --cross-file "$folder/paths.ini" --cross-file "$root/tests/arm/aarch64.ini"
fi
ninja -C "$folder" "${@:-program}"
