# Set-up shared by the scripts in this folder. Source it from bash; it changes to the checkout.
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

# need_packages PKG...: install those of the Debian packages that are missing.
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
        flock 9 # Scripts that run side by side take turns: an update does not wait for its lock.
        as_root apt-get -qq update >&2 ||
            echo "apt could not update every source; going on with the lists it has." >&2
        as_root env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=300 \
            install --no-install-recommends "${missing[@]}" >/dev/null
    ) 9<scripts/lib.sh
}

# offered PKG VERSION: whether apt has the package, installed or not, in that version or a later one.
offered() {
    local candidate
    candidate=$(LC_ALL=C apt-cache policy "$1" | sed -n 's/^ *Candidate: \([0-9]\)/\1/p')
    [ -n "$candidate" ] && dpkg --compare-versions "$candidate" ge "$2"
}

# need_lab: install what builds and boots the VMs.
need_lab() {
    need_packages cpio debian-archive-keyring e2fsprogs gcc-aarch64-linux-gnu git mmdebstrap mount \
        python3 qemu-system-arm qemu-system-x86 uidmap
}

# need_venv [EXTRAS]: install the checkout into .venv, editable, and put .venv/bin on PATH.
need_venv() {
    local extras=${1:-}
    need_packages ca-certificates dbus-daemon gcc libc6-dev python3-cairo python3-dev \
        python3-evdev python3-gi python3-pydbus python3-systemd python3-venv systemd || return
    mkdir -p .venv
    (flock 9 && update_venv "$extras") 9>.venv/lock || return
    export PATH="$PWD/.venv/bin:$PATH"
}

# The stamp has a line for each set of extras that is installed from the present sources.
update_venv() {
    local extras=$1 stamp=.venv/installed sources digest
    mapfile -t sources < <(find wled_daemon -name '*.c' | LC_ALL=C sort)
    digest=$({ pwd -P; cat pyproject.toml setup.py bin/* "${sources[@]}"; } | sha256sum | cut -c-16)
    # `git clean` can take the built extension and leave the environment.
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
