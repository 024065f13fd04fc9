"""Explains two permission errors, and their fixes: opening a device, and real-time priority."""

import os
import pwd
import resource
from contextlib import suppress
from pathlib import Path

UDEV_FIX = "install the udev rules of wled-daemon, then run 'sudo udevadm trigger'"
GROUPS_CAUSE = "the kernel's RT group scheduling (CONFIG_RT_GROUP_SCHED) refuses SCHED_FIFO"
GROUPS_FIX = (
    "add rt_group_sched=0 to the kernel's command line (Linux 6.16 and later), or put"
    " kernel.sched_rt_runtime_us=-1 in /etc/sysctl.d/wled-daemon.conf, and reboot"
)


def device_fix(otherwise: str) -> str:
    """Return advice for the user after permission to open a device was denied.

    If this process runs as the systemd service's user, the advice is to install the udev rules.
    For any other user, the advice is the argument `otherwise`, such as "run as the service".
    """
    with suppress(KeyError):
        if pwd.getpwuid(os.geteuid()).pw_name == "wled-daemon":
            return UDEV_FIX
    return otherwise


def limits_allow(priority: int) -> bool:
    """Return whether RLIMIT_RTPRIO allows the real-time `priority`."""
    limit = resource.getrlimit(resource.RLIMIT_RTPRIO)[0]
    return limit == resource.RLIM_INFINITY or limit >= priority


def groups_may_refuse(root: Path = Path("/")) -> bool:
    """Return True unless the kernel's real-time group scheduling is known to be off.

    That feature denies real-time priority to services, whatever their RLIMIT_RTPRIO.
    """
    with suppress(OSError):
        if (root / "proc/sys/kernel/sched_rt_runtime_us").read_text().strip() == "-1":
            return False
    with suppress(OSError):
        return b"\nCONFIG_RT_GROUP_SCHED=y" in _kernel_config(root)
    return True


def _kernel_config(root: Path) -> bytes:
    import gzip  # Imported late: needed only after real-time priority was refused.

    with suppress(OSError):
        return gzip.decompress((root / "proc/config.gz").read_bytes())
    return (root / f"boot/config-{os.uname().release}").read_bytes()
