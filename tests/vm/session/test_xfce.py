"""xfce4-power-manager on Xorg: its keys, and its own idle dimming."""

from pathlib import Path

import pytest
from evdev.ecodes import KEY_LEFTSHIFT

from tests.support.manual import recipe
from tests.vm.desktop.desk import DOWN, PANEL, UP, Device, configure, settle
from tests.vm.desktop.test_night import set_clock
from tests.vm.package.system import read, run, set_level, wait_until
from tests.vm.session.seat import doctor, in_session, logged_in, wait_for_level, wait_for_name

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
    set_level(1)
    keyboard.press(DOWN)
    wait_for_level(panel, 0)
    pin.assert_at(0)

    configure(panel=PANEL | {"zero_is_off": False})
    set_level(2)
    pin.assert_at(2)
    for _ in range(3):
        keyboard.press(DOWN)
    settle()
    pin.assert_at(1)
    assert (0,) not in pin.rests
    keyboard.press(UP)
    wait_until(lambda: panel["actual_brightness"] > 1)


def test_its_dimming_leaves_a_sleeping_panel_dark(pin, keyboard, dimming):
    dimming()
    run("wledctl", "sleep")
    wait_for_level(panel, 0)
    pin.assert_at(0)
    wait_until(lambda: read("Target") == 2)
    settle()
    pin.assert_at(0)
    assert not pin.edges

    keyboard.press(KEY_LEFTSHIFT)
    wait_for_level(panel, 8)
    pin.assert_at(8)


def test_its_dimming_at_night_keeps_the_days_level(pin, keyboard, dimming):
    set_clock(12)
    configure(recipe("A bedside panel", "toml"))  # 22:00 to 07:00, at level 4.
    set_level(14)
    set_clock(23)
    pin.assert_at(4)
    dimming()
    wait_for_level(panel, 2)
    pin.assert_at(2)
    keyboard.press(KEY_LEFTSHIFT)
    wait_for_level(panel, 4)
    pin.assert_at(4)
    set_clock(8)
    pin.assert_at(14)


def test_doctor_warns_of_two_dimmers_only_while_both_dim(dimming):
    configure("[idle]\ndim_after_s = 3000\n")
    assert doctor()["dimmers"].startswith("ok")
    dimming()
    settle(10)  # xfconfd saves its settings.
    assert doctor()["dimmers"].startswith("warning: both Xfce and [idle] dim")
