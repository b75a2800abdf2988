#!/usr/bin/env bash
# Tries the last commit as a new user would: builds the Debian package from a fresh clone, installs
# it, and runs the demo with no privileges and a room under systemd; then does ./run in another clone.
#
# Needs root, and systemd-container. All of it happens in an overlay of this machine, which is thrown away.
set -euo pipefail

trial=/srv/trial
demo=(demo --duration 3 --size 640x360)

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
  cp --remove-destination /etc/resolv.conf /etc/hosts "$root/etc/"
  mkdir "$root$trial"
  git clone -q "$checkout" "$root$trial/quadmeet"
  git clone -q "$checkout" "$root$trial/clone"
  cp "$0" "$root$trial/try.sh"

  local container=(systemd-nspawn --quiet --register=no --keep-unit --link-journal=no
    --resolv-conf=off --console=pipe --directory "$root")

  "${container[@]}" "$trial/try.sh" --package
  step "A room under systemd, with no network"
  "${container[@]}" --private-network --boot -- "systemd.run=\"$trial/try.sh --service\"" \
    systemd.run_success_action=poweroff systemd.run_failure_action=poweroff \
    systemd.wants=basic.target quiet >/dev/null
  cat "$root$trial/service.log"
  test -f "$root$trial/service.passed"
  "${container[@]}" "$trial/try.sh" --clone
  step "Passed"
}

install_package() {
  export DEBIAN_FRONTEND=noninteractive
  cd "$trial/quadmeet"
  if ! dpkg-checkbuilddeps || ! command -v lintian; then
    apt-get update -qq
    apt-get install -qq -y --no-install-recommends lintian
    apt-get build-dep -qq -y .
  fi
  dpkg-buildpackage --no-sign >../build.log 2>&1 || { tail -40 ../build.log && false; }
  cd ..
  rm -r quadmeet
  lintian --allow-root --fail-on error,warning quadmeet_*.changes
  apt-get install -qq -y --no-install-recommends ./quadmeet_*.deb
}

enter_home() {
  install -d -o nobody /tmp/home
  cd /tmp/home
}

try_package() {
  step "Build and install the package"
  install_package
  step "The installed demo"
  enter_home
  as nobody HOME=/tmp/home quadmeet "${demo[@]}" --output package.mkv
  test -s package.mkv
  man -w quadmeet
}

# await_restarts COUNT
await_restarts() {
  timeout 90 sh -c "until systemctl -q is-active $unit &&
    [ \$(systemctl show -P NRestarts $unit) = $1 ]; do sleep 0.5; done"
  quadmeet ctl status
}

try_service() {
  local unit=quadmeet@office file=/etc/quadmeet/office.ini

  trap 'journalctl --no-pager -u quadmeet@office' EXIT
  cd "$trial"
  quadmeet init
  printf '[phone]\nlisten=127.0.0.1:5060\n[web]\nlisten=127.0.0.1:8080\n' >>room.ini
  install -m 640 -g quadmeet room.ini "$file"
  systemd-analyze verify "$unit.service"
  systemctl enable --now "$unit"
  quadmeet ctl record
  systemctl reload "$unit"

  step "A file with a mistake is refused"
  echo 'mistake=yes' >>"$file"
  if systemctl reload "$unit"; then false; fi
  install -m 640 -g quadmeet room.ini "$file"
  step "The watchdog leaves a working room alone"
  sleep 35
  await_restarts 0
  step "It starts again after a crash, and after a hang"
  systemctl kill --signal=KILL "$unit"
  await_restarts 1
  systemctl kill --signal=STOP "$unit"
  await_restarts 2
  systemctl stop "$unit"
  test "$(systemctl show -P Result "$unit")" = success
  test -s /var/lib/quadmeet/recordings/meeting-*.mkv
  touch service.passed
}

try_clone() {
  step "Purge"
  dpkg --purge quadmeet
  test -f /etc/quadmeet/office.ini
  step "./run in a fresh clone"
  "$trial/clone/run" --version
  enter_home
  as nobody HOME=/tmp/home "$trial/clone/build/ui/quadmeet" "${demo[@]}" --output clone.mkv
  test -s clone.mkv
}

case ${1:-} in
  --package) try_package ;;
  --service)
    exec >"$trial/service.log" 2>&1
    try_service
    ;;
  --clone) try_clone ;;
  --enter) enter_overlay "$2" "$3" ;;
  *)
    scratch=$(mktemp -d)
    trap 'rmdir "$scratch"' EXIT
    unshare --mount "$0" --enter "$scratch" "$(git -C "$(dirname "$0")" rev-parse --show-toplevel)"
    ;;
esac
