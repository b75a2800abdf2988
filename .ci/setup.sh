# shellcheck shell=bash
# Installing and building, shared by ./run, ./run-tests and .ci/run. Talks on standard error only.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

is_amd64_debian() {
  [[ $(dpkg --print-architecture 2>/dev/null) == amd64 ]] && grep -qsx ID=debian /etc/os-release
}

# install_packages LIST...: installs what is missing from the named lists in .ci/packages.
install_packages() {
  local list package missing=() as_root=()

  if ! command -v dpkg-query >/dev/null; then
    echo "Not Debian: install the equivalents of the packages in .ci/packages yourself." >&2
    return
  fi
  for list in "$@"; do
    while read -r package; do
      dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null | grep -qx installed ||
        missing+=("$package")
    done < <(grep -v '^#' "$root/.ci/packages/$list")
  done
  ((${#missing[@]} > 0)) || return 0

  if ((EUID != 0)); then
    if ! command -v sudo >/dev/null; then
      echo "Packages are missing. As root, run: apt-get install ${missing[*]}" >&2
      return 1
    fi
    as_root=(sudo)
  fi
  echo "Installing ${missing[*]}" >&2
  "${as_root[@]}" apt-get update -qq >&2
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -qq -y --no-install-recommends "${missing[@]}" >&2 </dev/null

  # The tests start their own. Debian's would serve the whole network, from now on.
  for package in "${missing[@]}"; do
    if [[ $package =~ ^(coturn|kamailio)$ ]] && command -v systemctl >/dev/null; then
      "${as_root[@]}" systemctl --quiet disable "$package" >&2 || true
      [[ ! -d /run/systemd/system ]] || "${as_root[@]}" systemctl stop "$package" >&2 || true
    fi
  done
}

# quietly COMMAND...: shows the command's output only if it fails.
quietly() {
  local output

  output=$("$@" 2>&1 </dev/null) || {
    echo "$output" >&2
    return 1
  }
}

# configure FOLDER OPTION...: creates a build folder, or changes the options of an existing one.
configure() {
  local folder=$root/$1
  shift

  if [[ -f $folder/build.ninja ]]; then
    quietly meson configure "$folder" "$@"
  else
    echo "Building in $folder" >&2
    quietly meson setup "$folder" "$root" "$@"
  fi
}

# count_cases LOG...: prints "N passed, N failed". Meson counts programs; a case is a line of their
# TAP output. A program stops at its first failure.
count_cases() {
  awk '/^ok [0-9]+ / && !/# SKIP/ { passed++ }
       /^(Fail|Timeout): +[0-9]+ *$/ { failed += $2 }
       END { printf "%d passed, %d failed\n", passed, failed }' "$@"
}

# failed_programs LOG: the name of each test program that failed.
failed_programs() {
  awk '/^test: / { name = $NF } /^result: / && !/exit status 0$/ { print name }' "$1"
}

# passed_programs LOG: the part of the log that is about the others.
passed_programs() {
  awk '/^result: / { passed = /exit status 0$/ } /^Summary of Failures/ { exit } passed' "$1"
}

# may_repeat LOG: whether the failures could be the machine's, which may stall for minutes:
# they are few, and none is a crash, a GLib critical, a memory error or undefined behaviour.
may_repeat() {
  local count

  count=$(failed_programs "$1" | wc -l)
  ((count >= 1 && count <= 4)) &&
    ! grep -qE 'ERROR: (Address|Thread)Sanitizer|runtime error|-CRITICAL |SIGSEGV|wait status 0x8?[4678b] ' "$1"
}
