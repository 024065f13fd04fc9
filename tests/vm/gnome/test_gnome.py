"""Mutter and gsd-power: GNOME's own idle dimming."""

from pathlib import Path

import pytest
from evdev.ecodes import KEY_LEFTSHIFT

from tests.vm.guest import session_checks as checks
from tests.vm.guest.desk import configure, settle
from tests.vm.guest.seat import (
    doctor,
    in_session,
    logged_in,
    start_service,
    wait_for_name,
)

pytestmark = pytest.mark.usefixtures("gnome", "with_module")

POWER = "org.gnome.settings-daemon.plugins.power"


def set_dimming(on):
    in_session("gsettings", "set", POWER, "idle-dim", str(on).lower())


@pytest.fixture(scope="module")
def gnome(keyboard):
    mutter = ("mutter", "--wayland", "--no-x11")
    with logged_in("wayland", *mutter, MUTTER_DEBUG_FORCE_KMS_MODE="simple"):
        wait_for_name("org.gnome.Mutter.IdleMonitor")
        set_dimming(False)
        in_session("gsettings", "set", POWER, "idle-brightness", 10)
        in_session("gsettings", "set", POWER, "sleep-inactive-ac-type", "nothing")
        in_session("gsettings", "set", "org.gnome.desktop.session", "idle-delay", 60)
        start_service("python3", Path(__file__).with_name("session_manager.py"))
        wait_for_name("org.gnome.SessionManager")
        start_service("/usr/libexec/gsd-power", "--verbose", WAYLAND_DISPLAY="wayland-0")
        wait_for_name("org.gnome.SettingsDaemon.Power")
        settle(20)
        yield


@pytest.fixture
def dimming(keyboard):
    """Call it to have GNOME dim, after 30 s without input."""

    def start():
        keyboard.press(KEY_LEFTSHIFT)
        set_dimming(True)

    yield start
    keyboard.press(KEY_LEFTSHIFT)
    set_dimming(False)
    settle()


def test_its_dimming_leaves_a_sleeping_panel_dark(pin, keyboard, dimming):
    checks.dimming_leaves_a_sleeping_panel_dark(pin, keyboard, dimming)


def test_its_dimming_at_night_keeps_the_days_level(pin, keyboard, dimming):
    checks.dimming_at_night_keeps_the_days_level(pin, keyboard, dimming)


def test_doctor_warns_of_two_dimmers_only_while_both_dim(dimming):
    configure("[idle]\ndim_after_s = 3000\n")
    assert doctor()["dimmers"].startswith("ok")
    dimming()
    assert doctor()["dimmers"].startswith("warning: both GNOME and [idle] dim")
