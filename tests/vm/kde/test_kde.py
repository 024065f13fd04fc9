"""KWin and PowerDevil, on connectors that KWin counts as built in, and on others."""

from contextlib import contextmanager

import pytest

from tests.support.manual import recipe
from tests.vm.guest.desk import DOWN, UP, Device, configure, settle
from tests.vm.guest.seat import (
    HOME,
    RUNTIME,
    doctor,
    in_session,
    logged_in,
    start_service,
    wait_for_level,
    wait_for_name,
)
from tests.vm.guest.surroundings import set_clock
from tests.vm.guest.system import FILES, run, wait_until

pytestmark = pytest.mark.usefixtures("keyboard", "with_module")

_CONNECTOR_TYPES = {"HDMI-A": 11, "DSI": 16, "DPI": 17}
_POWERDEVIL = "/usr/lib/x86_64-linux-gnu/libexec/org_kde_powerdevil"
_KWIN = {"KWIN_COMPOSE": "Q", "KWIN_DRM_USE_MODIFIERS": 0, "KWIN_FORCE_SW_CURSOR": 1}
_CLIENT = {"WAYLAND_DISPLAY": "wayland-0", "QT_QPA_PLATFORM": "wayland"}
_KDE = {"XDG_CURRENT_DESKTOP": "KDE", "XDG_SESSION_TYPE": "wayland", "LANG": "C.UTF-8"}
_BRIGHTNESS = (
    "org.kde.Solid.PowerManagement",
    "/org/kde/Solid/PowerManagement/Actions/BrightnessControl",
    "org.kde.Solid.PowerManagement.Actions.BrightnessControl",
)

panel = Device()


def slider():
    return int(in_session("busctl", "--user", "call", *_BRIGHTNESS, "brightness").split()[1])


def move_slider(value):
    in_session("busctl", "--user", "call", *_BRIGHTNESS, "setBrightness", "i", value)


def connect(connector):
    run("insmod", FILES / "connector.ko", f"type={_CONNECTOR_TYPES[connector]}")
    run("rmmod", "connector")
    run("rm", "-rf", HOME / ".config")  # KWin keeps the slider's place there.


@contextmanager
def kde():
    with logged_in("wayland", "kwin_wayland", "--drm", "--no-lockscreen", **_KWIN, **_KDE):
        wait_for_name("org.kde.KWin")
        wait_until((RUNTIME / "wayland-0").exists)
        # KWin moves a backlight only while a client draws.
        start_service("foot", "sh", "-c", "while date; do sleep 2; done", **_CLIENT, **_KDE)
        start_service(_POWERDEVIL, **_CLIENT, **_KDE)
        wait_for_name(_BRIGHTNESS[0])
        wait_until(lambda: _BRIGHTNESS[1] in in_session("busctl", "--user", "tree", _BRIGHTNESS[0]))
        settle()
        yield


@pytest.mark.parametrize("connector", ["DPI", "HDMI-A"])
def test_only_the_daemons_own_keys_reach_the_light_and_doctor_says_so(pin, keyboard, connector):
    connect(connector)
    with kde():
        before = slider()
        keyboard.press(DOWN)
        wait_until(lambda: slider() < before, 20)  # KDE has heard the key.
        move_slider(before // 4)
        settle()
        pin.assert_at(8)
        assert not pin.edges

        found, warning = doctor(), f"warning: KWin does not count {connector}-1 as built in"
        assert found["slider"].startswith(warning)
        assert found["keys"].startswith(warning)
        assert "set enabled = true under [keys]" in found["keys"]

        configure("[keys]\nenabled = true\n")
        for key, level in ((UP, 9), (UP, 10), (DOWN, 9)):
            keyboard.press(key)
            settle(3)
            pin.assert_at(level)
        assert doctor()["keys"].startswith("ok: the daemon reads them for panel")


def test_on_dsi_kwin_lifts_the_nights_cap_at_login_and_doctor_warns_of_it(pin, keyboard):
    set_clock(12)
    configure(recipe("A bedside panel", "toml"))  # 22:00 to 07:00, at level 4.
    connect("DSI")
    with kde():
        move_slider(10_000)
        wait_for_level(panel, 16)
        pin.assert_at(16)
        keyboard.press(DOWN)
        wait_for_level(panel, 15)
        pin.assert_at(15)

        found = doctor()
        assert found["keys"].startswith("ok: left to the desktop")
        assert found["slider"].startswith("ok")
        assert "overrides [night]" in found["dimmers"]

    set_clock(23)
    pin.assert_at(4)
    with kde():
        wait_for_level(panel, 15)
        pin.assert_at(15)
