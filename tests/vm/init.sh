#!/busybox sh
# shellcheck shell=dash
# The virtual machine's first process. BusyBox's shell has its own mount, modprobe and so on.
set -e

/busybox mkdir -p /dev /proc /sys /run /tmp /usr /out
/busybox mount -t proc proc /proc
mount -t sysfs sysfs /sys
mount -t devtmpfs devtmpfs /dev
mkdir /dev/shm

ln -s kernel/lib /lib
modprobe -a virtio_pci virtio_console 9pnet_virtio 9p
rm /lib

share() {
  mkdir -p "$2"
  mount -t 9p -o "trans=virtio,msize=512000,$3" "host-$1" "$2"
}
share usr /usr ro,cache=loose
share checkout "$(cat /checkout)" ro,cache=loose
share build "$(cat /build)" ro,cache=loose
share out /out rw
ln -s usr/bin usr/sbin usr/lib usr/lib64 /

printf '%s\n' root:x:0:0::/tmp:/bin/sh >/etc/passwd
printf '%s\n' root:x:0: audio:x:29: video:x:44: >/etc/group
ip link set lo up
export HOME=/tmp PATH=/usr/sbin:/usr/bin MODPROBE_OPTIONS='-d /kernel'

mkdir /dev/virtio-ports
for port in /sys/class/virtio-ports/*; do
  ln -s "../${port##*/}" "/dev/virtio-ports/$(cat "$port/name")"
done

# For the names under /dev/v4l.
/lib/systemd/systemd-udevd --daemon

status=0
/bin/bash /command >/dev/virtio-ports/output 2>&1 || status=$?
echo $status >/out/status
poweroff -f
