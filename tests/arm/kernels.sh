#!/usr/bin/env bash
# Builds the kernel comparison for aarch64 in build-arm, and runs it in QEMU. It needs only GLib, so
# it does without Meson, which would ask for every library of the project.
#
#   tests/arm/kernels.sh [G_TEST ARGUMENT...]
set -euo pipefail
cd "$(dirname "$0")/../.."
# shellcheck source=.ci/setup.sh
source .ci/setup.sh

if ! is_amd64_debian; then
  echo "Skipped: the ARM emulation needs Debian on amd64. On ARM, ./run-tests covers NEON." >&2
  count_cases /dev/null
  exit
fi

folder=build-arm
sysroot=$folder/sysroot/root
libraries=$sysroot/usr/lib/aarch64-linux-gnu

install_packages arm
tests/arm/sysroot.sh "$folder/sysroot" libglib2.0-0 libglib2.0-dev libpcre2-8-0

compile=(aarch64-linux-gnu-gcc -std=gnu11 -D_GNU_SOURCE -Werror -Wall -Wextra -Wmissing-prototypes
  -Wshadow -Wvla -Wno-missing-field-initializers -Wno-unused-parameter
  -I. -isystem "$sysroot/usr/include/glib-2.0" -isystem "$libraries/glib-2.0/include")

# The kernels on trial are optimised as in a real build. The rest is emulated faster as scalars.
"${compile[@]}" -O3 -c mixer/readout/kernels-neon.c -o "$folder/neon.o"
"${compile[@]}" -O2 -fno-tree-vectorize tests/unit/readout/kernels.c "$folder/neon.o" \
  mixer/readout/{color,gather,kernels,kernels-c,taps}.c \
  -L"$libraries" -Wl,-rpath-link,"$libraries" -lglib-2.0 -lm -o "$folder/kernels"

# The oldest processor that we build for, so that a newer instruction is an error.
status=0
qemu-aarch64 -cpu cortex-a72 -L /usr/aarch64-linux-gnu -E LD_LIBRARY_PATH="$libraries" \
  "$folder/kernels" "$@" | tee "$folder/testlog.txt" || status=$?
((status == 0)) || echo "Fail: 1" >>"$folder/testlog.txt"
count_cases "$folder/testlog.txt"
exit "$status"
