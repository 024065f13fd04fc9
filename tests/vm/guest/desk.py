"""Helpers for tests that use the installed service as a desktop environment does.

The helpers configure and inspect the service, press keys on a virtual keyboard, and read and write
the files in /sys/class/backlight.
"""

import os
import signal
import time
from contextlib import suppress
from pathlib import Path

from evdev import ecodes

from tests.support.configs import toml
from tests.vm.guest.devices import Gadget
from tests.vm.guest.system import CONFIG, LIGHT, run

UP, DOWN = ecodes.KEY_BRIGHTNESSUP, ecodes.KEY_BRIGHTNESSDOWN
CLASS = Path("/sys/class/backlight")
_PROCESSES = Path("/sys/fs/cgroup/system.slice/wled-daemon.service/cgroup.procs")
PANEL = {"chip": "AAT3104-1", "line": "EN_SET"}


def settle(seconds=5):
    """Sleep, to give the daemon and the rest of the VM time to finish their pending work.

    The VM's clock skips ahead whenever the VM is idle, so the sleep costs little real time.
    """
    time.sleep(seconds)


def configure(extra="", **backlights):
    """Write the service's config and reload the service, unless the config is unchanged.

    Each keyword NAME=dict becomes a [backlight.NAME] table. The default is `panel=PANEL`. `extra`
    is more TOML to append.
    """
    text = toml(**backlights or {"panel": PANEL}) + extra
    if CONFIG.read_text() != text:
        CONFIG.write_text(text)
        os.kill(int(process().name), signal.SIGHUP)
        settle()


def set_power(on):
    run("busctl", "call", *LIGHT, "SetPower", "b", int(on))


def load_module(loaded):
    """Load the wled-backlight kernel module, or unload it if `loaded` is false."""
    if loaded != Path("/sys/module/wled_backlight").exists():
        run("modprobe" if loaded else "rmmod", "wled-backlight")
        settle()


def process():
    """Return the running daemon's folder in /proc."""
    return Path("/proc", _PROCESSES.read_text().strip())


def open_inputs():
    """Return the paths of the input devices that the daemon has open."""
    targets = []
    for fd in (process() / "fd").iterdir():
        with suppress(FileNotFoundError):
            targets.append(str(fd.readlink()))
    return [target for target in targets if target.startswith("/dev/input")]


def wake_ups_in(seconds):
    """Return how often the daemon's main thread wakes up during the next `seconds`.

    Even an idle daemon has as many as four wake-ups in 10 s, to notify systemd's watchdog.
    """
    status = process() / "status"

    def count():
        return int(status.read_text().split("\nvoluntary_ctxt_switches:")[1].split()[0])

    before = count()
    time.sleep(seconds)
    return count() - before


class Keyboard(Gadget):
    """A virtual keyboard. By default it has only the two brightness keys and the letter A."""

    def __init__(self, keys=(UP, DOWN, ecodes.KEY_A)):
        super().__init__({ecodes.EV_KEY: keys, ecodes.EV_MSC: [ecodes.MSC_SCAN]})

    def send(self, key, value):
        self.report((ecodes.EV_MSC, ecodes.MSC_SCAN, key), (ecodes.EV_KEY, key, value))

    def hold(self, key, seconds):
        self.send(key, 1)
        time.sleep(seconds)
        self.send(key, 0)

    def press(self, key):
        self.hold(key, 0.05)
        settle(1)


class Device:
    """A device in /sys/class/backlight. Index it by file name, as in device["brightness"] = 5."""

    def __init__(self, name="panel"):
        self.path = CLASS / name

    def __getitem__(self, name):
        return int((self.path / name).read_text())

    def __setitem__(self, name, value):
        (self.path / name).write_text(str(value))
        settle(1)

    @property
    def levels(self):
        return self["brightness"], self["actual_brightness"]
