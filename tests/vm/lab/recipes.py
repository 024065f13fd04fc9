"""Holds the VM set-up steps that several test folders share."""

from .machine import Machine
from .packages import installer

# Pass this script to `installer`. It builds lab_display, a fake kernel backlight driver, and
# makes the driver load at boot. It also restores the daemon's default config, which lists no light.
INSTALL_DISPLAY = """
kernel=$(ls /lib/modules)
cd tests/vm/display
echo 'obj-m += lab_display.o' >Kbuild
make -s -C "/lib/modules/$kernel/build" M="$PWD" KCFLAGS=-Werror modules
install -D lab_display.ko "/lib/modules/$kernel/extra/lab_display.ko"
depmod "$kernel"
echo lab_display >/etc/modules-load.d/lab-display.conf
cp /usr/share/wled-daemon/config.toml /etc/wled-daemon/
"""


def session_machine(name: str, packages: str) -> Machine:
    """Describe a VM that has the desktop `packages` and runs the tests in tests/vm/`name`.

    It runs only if the command line names it.
    """
    return Machine(
        name,
        name,
        init="systemd",
        display=True,
        packages=(*packages.split(), "dbus-user-session", "kbd"),
        memory_gb=3,
        working_tree=False,
        prepare=installer("*.deb"),
        limit_s=900,
        by_default=False,
    )
