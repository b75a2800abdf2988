#!/usr/bin/env bash
# Tries the last commit as a new user would: builds the Debian package from a fresh clone, installs
# it, and runs the demo and a room with no privileges; then does ./run in another clone.
#
# Needs root. All of it happens in an overlay of this machine, which is thrown away.
set -euo pipefail

step() { printf '\n== %s\n' "$*"; }

# as USER [NAME=VALUE...] COMMAND...
as() {
  setpriv --reuid "$1" --regid "$(id -g "$1")" --init-groups --no-new-privs \
    env -i PATH=/usr/bin:/bin "${@:2}"
}

enter_overlay() {
  local scratch=$1 checkout=$2 root=$1/root

  mount -t tmpfs none "$scratch"
  mkdir "$scratch"/{changes,work,root}
  mount -t overlay none -o "lowerdir=/,upperdir=$scratch/changes,workdir=$scratch/work" "$root"
  mount --rbind /dev "$root/dev"
  mount --rbind /proc "$root/proc"
  mount -t tmpfs none "$root/run"
  mount -t tmpfs none "$root/tmp"
  cp --remove-destination /etc/resolv.conf /etc/hosts "$root/etc/"
  git clone -q "$checkout" "$root/tmp/quadmeet"
  git clone -q "$checkout" "$root/tmp/clone"
  cp "$0" "$root/tmp/try.sh"
  chroot "$root" /tmp/try.sh --inside
}

install_package() {
  export DEBIAN_FRONTEND=noninteractive
  cd /tmp/quadmeet
  if ! dpkg-checkbuilddeps || ! command -v lintian; then
    apt-get update -qq
    apt-get install -qq -y --no-install-recommends lintian
    apt-get build-dep -qq -y .
  fi
  dpkg-buildpackage --no-sign >../build.log 2>&1 || { tail -40 ../build.log && false; }
  cd /tmp
  rm -r quadmeet
  lintian --allow-root --fail-on error,warning quadmeet_*.changes
  apt-get install -qq -y --no-install-recommends ./quadmeet_*.deb
}

# With the user and the folders that the unit gives it.
try_service() {
  quadmeet init /etc/quadmeet/office.ini
  chgrp quadmeet /etc/quadmeet/office.ini
  chmod 640 /etc/quadmeet/office.ini
  systemd-analyze verify quadmeet@office.service
  install -d -o quadmeet -m 700 /{run,var/lib,var/cache}/quadmeet/office

  local service=(quadmeet RUNTIME_DIRECTORY=/run/quadmeet/office HOME=/var/lib/quadmeet/office
    XDG_CACHE_HOME=/var/cache/quadmeet/office)
  as "${service[@]}" timeout --preserve-status 15 quadmeet run /etc/quadmeet/office.ini &
  timeout 15 sh -c 'until quadmeet ctl --room office status 2>/dev/null; do sleep 0.5; done'
  as "${service[@]}" quadmeet ctl --room /etc/quadmeet/office.ini reload
  quadmeet ctl record
  wait $!
  test -s /var/lib/quadmeet/recordings/meeting-*.mkv
}

try_everything() {
  local demo=(demo --duration 3 --size 640x360)

  step "Build and install the package"
  install_package
  install -d -o nobody /tmp/home
  cd /tmp/home
  step "The installed demo"
  as nobody HOME=/tmp/home quadmeet "${demo[@]}" --output package.mkv
  test -s package.mkv
  man -w quadmeet
  step "A room as the service's user"
  try_service
  step "Purge"
  dpkg --purge quadmeet
  test -f /etc/quadmeet/office.ini
  step "./run in a fresh clone"
  /tmp/clone/run --version
  as nobody HOME=/tmp/home /tmp/clone/build/ui/quadmeet "${demo[@]}" --output clone.mkv
  test -s clone.mkv
  step "Passed"
}

case ${1:-} in
  --inside) try_everything ;;
  --enter) enter_overlay "$2" "$3" ;;
  *)
    scratch=$(mktemp -d)
    trap 'rmdir "$scratch"' EXIT
    unshare --mount "$0" --enter "$scratch" "$(git -C "$(dirname "$0")" rev-parse --show-toplevel)"
    ;;
esac
