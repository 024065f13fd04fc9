"""A keyboard to press, a backlight device to write to, and the service behind both."""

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
    """Guest time leaps only once the guest has nothing left to do."""
    time.sleep(seconds)


def configure(extra="", **backlights):
    text = toml(**backlights or {"panel": PANEL}) + extra
    if CONFIG.read_text() != text:
        CONFIG.write_text(text)
        os.kill(int(process().name), signal.SIGHUP)
        settle()


def set_power(on):
    run("busctl", "call", *LIGHT, "SetPower", "b", int(on))


def load_module(loaded):
    if loaded != Path("/sys/module/wled_backlight").exists():
        run("modprobe" if loaded else "rmmod", "wled-backlight")
        settle()


def process():
    return Path("/proc", _PROCESSES.read_text().strip())


def open_inputs():
    targets = []
    for fd in (process() / "fd").iterdir():
        with suppress(FileNotFoundError):
            targets.append(str(fd.readlink()))
    return [target for target in targets if target.startswith("/dev/input")]


def wake_ups_in(seconds):
    """Those of the main thread. The watchdog accounts for up to four in every 10 s."""
    status = process() / "status"

    def count():
        return int(status.read_text().split("\nvoluntary_ctxt_switches:")[1].split()[0])

    before = count()
    time.sleep(seconds)
    return count() - before


class Keyboard(Gadget):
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
    """device["brightness"] reads or writes that file."""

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
