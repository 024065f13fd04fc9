"""Diagnoses why the system refuses a device or real-time priority, and gives the fix."""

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
    """Return the advice for a device that may not be opened.

    That is `otherwise`, unless we run as the service's user. Advice to run as the service would
    then be useless, so the udev rules are named instead.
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
    """Return whether the kernel's RT group scheduling may be on, or False if that is ruled out.

    With it, services get no real-time priority, whatever their limits.
    """
    with suppress(OSError):
        if (root / "proc/sys/kernel/sched_rt_runtime_us").read_text().strip() == "-1":
            return False
    with suppress(OSError):
        return b"\nCONFIG_RT_GROUP_SCHED=y" in _kernel_config(root)
    return True


def _kernel_config(root: Path) -> bytes:
    import gzip  # Imported late, since it is needed only after real time was refused.

    with suppress(OSError):
        return gzip.decompress((root / "proc/config.gz").read_bytes())
    return (root / f"boot/config-{os.uname().release}").read_bytes()
