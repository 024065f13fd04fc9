"""What to do when the system refuses a device, or real-time priority."""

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
    """The service cannot be told to run as the service."""
    with suppress(KeyError):
        if pwd.getpwuid(os.geteuid()).pw_name == "wled-daemon":
            return UDEV_FIX
    return otherwise


def limits_allow(priority: int) -> bool:
    limit = resource.getrlimit(resource.RLIMIT_RTPRIO)[0]
    return limit == resource.RLIM_INFINITY or limit >= priority


def groups_may_refuse(root: Path = Path("/")) -> bool:
    """Such a kernel gives services no real time, whatever their limits. False if ruled out."""
    with suppress(OSError):
        if (root / "proc/sys/kernel/sched_rt_runtime_us").read_text().strip() == "-1":
            return False
    with suppress(OSError):
        return b"\nCONFIG_RT_GROUP_SCHED=y" in _kernel_config(root)
    return True


def _kernel_config(root: Path) -> bytes:
    import gzip  # Only a refusal pays for this import.

    with suppress(OSError):
        return gzip.decompress((root / "proc/config.gz").read_bytes())
    return (root / f"boot/config-{os.uname().release}").read_bytes()
