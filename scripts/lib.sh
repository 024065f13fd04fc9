# Shared functions for the bash scripts in this folder. Sourcing this file also changes the working
# directory to the repository's root.
# shellcheck shell=bash

cd "$(dirname "${BASH_SOURCE[0]}")/.." || exit

as_root() {
    if [ "$(id -u)" = 0 ]; then
        "$@"
    elif command -v sudo >/dev/null; then
        echo "Using sudo for: $*" >&2
        sudo "$@"
    else
        echo "There is no sudo here. Run this as root, then try again: $*" >&2
        return 1
    fi
}

# need_packages PKG...: install each named Debian package, unless it is already installed.
need_packages() {
    local package missing=()
    if ! command -v apt-get >/dev/null; then
        echo "This script installs its tools with apt, so it needs Debian 12 or 13." >&2
        return 1
    fi
    for package in "$@"; do
        dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null | grep -qx installed ||
            missing+=("$package")
    done
    [ ${#missing[@]} -gt 0 ] || return 0

    echo "Installing with apt: ${missing[*]}" >&2
    (
        # Make concurrent scripts take turns, because `apt-get update` fails if apt's lock is held.
        flock 9
        as_root apt-get -qq update >&2 ||
            echo "apt could not update every source; going on with the lists it has." >&2
        as_root env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=300 \
            install --no-install-recommends "${missing[@]}" >/dev/null
    ) 9<scripts/lib.sh
}

# offered PKG VERSION: succeed if apt offers PKG at VERSION or later. PKG need not be installed.
offered() {
    local candidate
    candidate=$(LC_ALL=C apt-cache policy "$1" | sed -n 's/^ *Candidate: \([0-9]\)/\1/p')
    [ -n "$candidate" ] && dpkg --compare-versions "$candidate" ge "$2"
}

# need_lab: install the tools that build and boot the test VMs.
need_lab() {
    need_packages cpio debian-archive-keyring e2fsprogs gcc-aarch64-linux-gnu git mmdebstrap mount \
        python3 qemu-system-arm qemu-system-x86 uidmap
}

# need_arm_lab: install what only the machine `arm` needs.
need_arm_lab() {
    need_packages device-tree-compiler qemu-user-static
}

# need_venv [EXTRAS]: install this project into .venv (pip's editable mode), and put .venv/bin on
# PATH. EXTRAS names groups of optional dependencies, such as "test".
need_venv() {
    local extras=${1:-}
    need_packages ca-certificates dbus-daemon gcc libc6-dev python3-cairo python3-dev \
        python3-evdev python3-gi python3-pydbus python3-systemd python3-venv systemd || return
    mkdir -p .venv
    (flock 9 && update_venv "$extras") 9>.venv/lock || return
    export PATH="$PWD/.venv/bin:$PATH"
}

# update_venv EXTRAS: install this project into .venv with pip, unless .venv is up to date. Each
# install adds a line to .venv/installed, with a hash of the build's input files and the EXTRAS.
update_venv() {
    local extras=$1 stamp=.venv/installed sources digest
    mapfile -t sources < <(find wled_daemon -name '*.c' | LC_ALL=C sort)
    digest=$({ pwd -P; cat pyproject.toml setup.py bin/* "${sources[@]}"; } | sha256sum | cut -c-16)
    # Also check that the compiled C extension exists: `git clean` can delete it but keep .venv.
    if grep -qsx "$digest ${extras:-.*}" "$stamp" &&
        [ -n "$(find wled_daemon -name '*.so')" ]; then
        return
    fi

    echo "Installing the checkout into .venv${extras:+, with the extras: $extras}" >&2
    grep -qs "^$digest " "$stamp" || rm -f "$stamp"
    /usr/bin/python3 -m venv --system-site-packages .venv &&
        .venv/bin/python -m pip install --quiet --disable-pip-version-check \
            --editable ".${extras:+[$extras]}" >&2 &&
        echo "$digest $extras" >>"$stamp"
}
