#!/usr/bin/env bash
# Runs a command in a virtual machine, with its output and its exit status.
#
#   tests/vm/boot.sh BUILD-FOLDER COMMAND [ARGUMENT...]
#
# The machine has no network, and sees /usr, the checkout and the build folder read-only. What it
# leaves, such as its kernel's log and its last screen, is in BUILD-FOLDER/vm/COMMAND.
set -euo pipefail

caller=$PWD
here=$(cd "$(dirname "$0")" && pwd)
checkout=$(cd "$here/../.." && pwd)
build=$(cd "$1" && pwd)
shift
cache=$build/vm/cache
out=$build/vm/$(basename "$1")

"$here/prepare.sh" "$cache"
rm -rf "$out"
mkdir -p "$out/root"
cd "$out"

# Of the rest of this system, only what the programs in /usr cannot do without.
cp -a "$cache/root" .
cp "$here/init.sh" root/init
for path in /etc/{alternatives,fonts,ld.so.cache} /var/cache/fontconfig; do
  [[ ! -e $path ]] || (cd / && cp -dR --parents "${path#/}" "$out/root")
done
printf '%s\n' "$checkout" >root/checkout
printf '%s\n' "$build" >root/build
{
  printf 'export %q\n' "G_TEST_SRCDIR=$checkout" "G_TEST_BUILDDIR=$build" \
    "GST_PLUGIN_PATH=$build/plugins" "GST_REGISTRY=$build/tests/registry.bin" GST_REGISTRY_UPDATE=no
  printf 'cd %q && exec' "$caller"
  printf ' %q' "$@"
} >root/command
(cd root && find . | ./busybox cpio -o -H newc -R 0:0 2>/dev/null) >initramfs
trap 'rm -rf root initramfs monitor.in monitor.out' EXIT

if [[ -r /dev/kvm && -w /dev/kvm && -z ${QM_NO_KVM:-} ]]; then
  processor=(-accel kvm -cpu host -smp 2)
else
  # The clock counts instructions, so cards and cameras wait for a slow or busy host.
  processor=(-accel tcg -cpu max -icount shift=0)
fi

shares=()
share() { shares+=(-virtfs "local,mount_tag=host-$1,path=${2//,/,,},security_model=none,multidevs=remap$3"); }
share usr /usr ,readonly=on
share checkout "$checkout" ,readonly=on
share build "$build" ,readonly=on
share out "$out" ''

# What the machine writes to its port "monitor" goes to QEMU's, which can photograph the screen.
mkfifo monitor.in
ln -s /dev/null monitor.out

setpriv --pdeathsig KILL qemu-system-x86_64 "${processor[@]}" "${shares[@]}" -m 1024 \
  -nodefaults -no-reboot -nic none -display none -device VGA,xres=640,yres=480 \
  -kernel "$cache/vmlinuz" -initrd initramfs \
  -append 'console=ttyS0 panic=-1 mitigations=off cryptomgr.notests vt.global_cursor_default=0' \
  -serial file:kernel.log -device virtio-serial \
  -chardev pipe,id=monitor,path=monitor -mon monitor \
  -chardev file,id=requests,path=monitor.in -device virtserialport,name=monitor,chardev=requests \
  -chardev file,id=output,path=/dev/stdout -device virtserialport,name=output,chardev=output | cat

if [[ ! -s status ]]; then
  echo "The machine stopped before the command did. The end of $out/kernel.log:" >&2
  tail -n 30 kernel.log >&2
  exit 1
fi
exit "$(<status)"
