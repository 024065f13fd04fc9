"""Fakes /sys/class/backlight with plain files, for code that runs in the test's process."""

import pytest

from wled_daemon._linux import backlight_class as linux
from wled_daemon._linux import backlight_module


class BacklightClass:
    """A fake /sys/class/backlight. The folder `path` holds symlinks to devices under `root`."""

    def __init__(self, root):
        self.root = root
        self.path = root / "class"
        self.path.mkdir(parents=True)

    def add(self, name, max_brightness, ours=False):
        """Add a device at full brightness, and return its folder.

        If `ours` is true, the device belongs to this project's kernel module, wled-backlight.
        Otherwise the device belongs to another driver.
        """
        folder = self.root / ("ours" if ours else "theirs") / name
        folder.mkdir(parents=True)
        files = dict.fromkeys(("max_brightness", "brightness", "actual_brightness"), max_brightness)
        for file, value in (files | {"bl_power": 0}).items():
            (folder / file).write_text(f"{value}\n")
        (self.path / name).symlink_to(folder)
        return folder


@pytest.fixture
def backlight_class(tmp_path, monkeypatch):
    fake = BacklightClass(tmp_path / "sys")
    monkeypatch.setattr(linux, "CLASS", fake.path)
    monkeypatch.setattr(backlight_module, "SYSFS", fake.root / "ours")
    return fake
