"""Runs armhf programs on the host under qemu-user, without changing the host.

From Linux 6.7 on, a user namespace has a binfmt_misc of its own. Each command gets a new
namespace, with qemu-arm registered there. The registration disappears with the namespace.
"""

from typing import Literal

Arch = Literal["amd64", "armhf"]

# This script runs its arguments in a new user namespace, where every user and group id maps to
# itself. Only a process outside the namespace may write such a map, so a background subshell does.
# unshare's own options for mapping ids would need /etc/subuid, even as root.
_UNSHARE = """
(
    while [ /proc/$$/ns/user -ef /proc/self/ns/user ]; do sleep 0.01; done
    for map in uid_map gid_map; do
        awk '{print $1, $1, $3}' /proc/self/$map >/proc/$$/$map || kill $$
    done
) &
exec unshare --user --mount sh -ec '
    until grep -q . /proc/self/gid_map; do sleep 0.01; done
    exec "$@"' sh "$@"
"""
# This script registers qemu-arm with binfmt_misc, then runs the command in "$@". The flag F in
# Debian's qemu-arm.conf makes the kernel open qemu-arm at once, so emulation works in a chroot too.
_REGISTER = """
if ! mount -t binfmt_misc binfmt /proc/sys/fs/binfmt_misc; then
    echo "Running armhf programs needs binfmt_misc in a user namespace: Linux 6.7 or later." >&2
    exit 1
fi
cat /usr/lib/binfmt.d/qemu-arm.conf >/proc/sys/fs/binfmt_misc/register
exec "$@"
"""


def emulation(arch: Arch) -> tuple[str, ...]:
    """Return the prefix that lets a command, and its children, run programs built for `arch`."""
    if arch == "amd64":
        return ()
    return "sh", "-ec", _UNSHARE, "sh", "sh", "-ec", _REGISTER, "sh"
