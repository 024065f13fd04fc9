"""xfce4-power-manager on Xorg: its keys, and its own idle dimming."""

from pathlib import Path

import pytest
from evdev.ecodes import KEY_LEFTSHIFT

from tests.vm.guest import session_checks as checks
from tests.vm.guest.desk import UP, Device, configure, settle
from tests.vm.guest.seat import doctor, in_session, logged_in, wait_for_name
from tests.vm.guest.system import wait_until

pytestmark = pytest.mark.usefixtures("xfce", "with_module")

_SESSION = """
dbus-update-activation-environment --systemd DISPLAY XAUTHORITY
exec xfce4-power-manager --debug
"""
_XORG = """Section "Device"
    Identifier "display"
    Driver "modesetting"
    Option "AccelMethod" "none"
EndSection
"""
NEVER = 9  # As a time to dim after.

panel = Device()


def set_option(name, value):
    where = ("--channel", "xfce4-power-manager", "--property", f"/xfce4-power-manager/{name}")
    in_session("xfconf-query", *where, "--create", "--type", "uint", "--set", value)


@pytest.fixture(scope="module")
def xfce(keyboard):
    Path("/etc/X11/xorg.conf").write_text(_XORG)
    server = ("/usr/lib/xorg/Xorg", "vt7", "-keeptty", "-extension", "GLX")
    variables = {"XDG_CURRENT_DESKTOP": "XFCE", "NO_AT_BRIDGE": 1}
    with logged_in("x11", "xinit", "/bin/sh", "-c", _SESSION, "--", *server, **variables):
        wait_for_name("org.xfce.PowerManager")
        settle(20)
        yield


@pytest.fixture
def dimming(keyboard):
    """Call it to have Xfce dim to level 2, after 30 s without input."""

    def start():
        keyboard.press(KEY_LEFTSHIFT)
        set_option("brightness-level-on-ac", 13)
        set_option("brightness-on-ac", 30)

    yield start
    set_option("brightness-on-ac", NEVER)
    keyboard.press(KEY_LEFTSHIFT)
    settle()


def test_the_down_key_stops_at_level_1_without_zero_is_off(pin, keyboard):
    checks.the_down_key_ends_in_darkness_only_with_zero_is_off(pin, keyboard)
    keyboard.press(UP)
    wait_until(lambda: panel["actual_brightness"] > 1)


def test_its_dimming_leaves_a_sleeping_panel_dark(pin, keyboard, dimming):
    checks.dimming_leaves_a_sleeping_panel_dark(pin, keyboard, dimming)


def test_its_dimming_at_night_keeps_the_days_level(pin, keyboard, dimming):
    checks.dimming_at_night_keeps_the_days_level(pin, keyboard, dimming)


def test_doctor_warns_of_two_dimmers_only_while_both_dim(dimming):
    configure("[idle]\ndim_after_s = 3000\n")
    assert doctor()["dimmers"].startswith("ok")
    dimming()
    settle(10)  # xfconfd saves its settings.
    assert doctor()["dimmers"].startswith("warning: both Xfce and [idle] dim")
