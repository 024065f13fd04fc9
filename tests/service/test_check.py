"""wled-daemon --check says what the automatic tables will really do."""

import time
from datetime import datetime

import pytest

from tests.support.configs import toml, write_config
from wled_daemon._config.load import load_config
from wled_daemon._linux import drm
from wled_daemon._service.check import describe

CHIP = {"chip": "AAT3104-1", "line": 17}
PANEL = toml(panel=CHIP)
ON_OFF = toml(panel=CHIP | {"max_current_ma": 0.5})
TWO = PANEL + toml(lid=CHIP | {"line": 18})
MISSING = toml(panel={"kernel_device": "absent"})
NIGHT = '[night]\ndays = "weekend"\n'
NIGHTS = '[[night]]\ndays = "weekend"\noff_after_s = {}\n' * 2


@pytest.mark.parametrize(
    ("config", "said", "unsaid"),
    [
        (
            f"{PANEL}[idle]\noff_after_s = 1\n{NIGHT}off_after_s = 600",
            "night: panel goes dark after 1 s without activity, as [idle]'s time is the shorter",
            "600",
        ),
        (
            f"{PANEL}[idle]\noff_after_s = 600\n{NIGHT}off_after_s = 1",
            "night: panel goes dark after 1 s without activity\n  on Saturday, Sunday, from 00:00",
            "shorter",
        ),
        (f"{PANEL}[idle]\n{NIGHT}off_after_s = 1", "and by a night's off_after_s", "shorter"),
        (f"{PANEL}[idle]\ndim_after_s = 5\ndim_percent = 0", "dims to level 1 after 5 s", "0%"),
        (f"{PANEL}[idle]\ndim_after_s = 5\ndim_percent = 2", "dims to level 1 after 5 s", "2%"),
        (f"{MISSING}[idle]\ndim_after_s = 5\ndim_percent = 0", "dims to level 1", "0%"),
        (f"{PANEL}[idle]\ndim_after_s = 5", "dims to 30% of its level after 5 s", "only at"),
        (f"{PANEL}[idle]\ndim_after_s = 5\ndim_percent = 100", "does not dim", "dims to"),
        (f"{ON_OFF}[idle]\ndim_after_s = 5", "does not dim, as it only switches on and off", "30%"),
        (f"{ON_OFF}{NIGHT}max_percent = 20", "is not capped, as it only switches", "20%"),
        (f"{PANEL}{NIGHTS.format(600, 1)}", "where periods overlap, the lowest cap and", "shorter"),
        (f"{PANEL}{NIGHTS.format(15, 15)}", "goes dark after 15 s", "overlap"),
        (f"{ON_OFF}[ambient]", "cannot follow the light sensor", "lux"),
        (f"{PANEL}{NIGHT}max_percent = 1", "shows level 1", "1%"),
        (
            f"{PANEL}[idle]\ndim_percent = 10",
            "as dim_after_s is not set, it dims to 10% of its level (dim_percent) only at 'wledctl",
            "without activity",
        ),
        (
            f"{PANEL}[idle]\ndim_after_s = 5\noff_after_s = 5",
            "as dim_after_s equals off_after_s",
            "level after",
        ),
        (f"{PANEL}[idle]\nwake_desktop = true", "a press of KEY_WAKEUP", "blanked"),
        (f"{PANEL}[idle]\nwake_desktop = true\nswallow_touch = false", "has no effect", "KEY"),
        (f"{PANEL}{NIGHT}off_after_s = 1", "wakes it, and presses nothing", "leaves out"),
        (f"{TWO}{NIGHT}off_after_s = 1", "off_after_s leaves out lid, but its touch", "unless"),
        (
            f"{TWO}[idle]",
            "is swallowed too while panel is dark; list that touchscreen in",
            "unless",
        ),
        (f"{TWO}[idle]\nignore = ['a']", "unless ignore lists that touchscreen", "; list"),
        (f"{TWO}[idle]\nlight = ['lid', 'panel']", "idle: lid sleeps", "leaves out"),
        (f"{PANEL}{NIGHT}max_percent = 9", "ends on Monday 2026-12-28 at 00:00", "begins"),
        (
            f"{PANEL}[night]\ndays = ['weekdays', 'weekend']\nmax_percent = 9",
            "never ends",
            "begins",
        ),
    ],
)
def test_it_describes_the_effect_and_not_the_key(tmp_path, monkeypatch, config, said, unsaid):
    monkeypatch.setattr(drm, "connected", list)
    monkeypatch.setattr(time, "time", lambda: datetime(2026, 12, 26, 12).timestamp())  # A Saturday.
    text = "\n".join(describe(load_config(write_config(tmp_path, config))))
    assert said in text and unsaid not in text
