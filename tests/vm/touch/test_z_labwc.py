"""The manual's recipe for Raspberry Pi OS's desktop, under labwc with wev as the application."""

import shlex
import subprocess
from contextlib import ExitStack, contextmanager
from pathlib import Path

import pytest

from tests.support.manual import blocks
from tests.vm.guest.desk import settle
from tests.vm.guest.seat import RUNTIME, doctor, logged_in
from tests.vm.guest.system import MEMBER, as_user, run, wait_until
from tests.vm.touch.clients import Printout
from tests.vm.touch.wake_key import restart_with

TABLE, _, AUTOSTART = blocks("docs/recipes.md", "Raspberry Pi OS's desktop")
SWAYIDLE = AUTOSTART.replace(" 60 ", " 10 ").replace(" 300 ", " 20 ").rstrip("& \n")
# Raspberry Pi OS's own "Screen Blanking" is a second swayidle, with a longer time.
BLANKING = "swayidle -w timeout 30 'wlopm --off \\*' resume 'wlopm --on \\*'"
TO_DARK, TO_BLANK = 24, 34


@pytest.fixture(scope="module")
def wev(screen):
    """Yield what the application receives: "down" for a touch, and "XF86WakeUp" for the key."""
    run("systemctl", "restart", "systemd-logind")
    path = RUNTIME / "wev"
    command = f"sh -c 'exec stdbuf -oL wev >{path}'"
    with logged_in("wayland", "labwc", "-s", command, WLR_RENDERER="pixman"):
        wait_until(lambda: path.exists() and "configure" in path.read_text())
        settle(20)
        yield Printout(path, r"(?:wl_touch\] |state: 1 \(pressed\)\s+sym: )(down|XF86WakeUp)")


@contextmanager
def running(command):
    variables = f"XDG_RUNTIME_DIR={RUNTIME}", "WAYLAND_DISPLAY=wayland-0"
    with subprocess.Popen([*as_user(MEMBER), "env", *variables, *shlex.split(command)]) as process:
        try:
            yield
        finally:
            process.terminate()


def is_blanked():
    (connector,) = Path("/sys/class/drm").glob("card*-*")
    return (connector / "enabled").read_text() != "enabled\n"


def tap(screen, wev):
    """Tap the application's window, and return the events that it receives."""
    screen.tap()
    settle(2)
    return wev.new_events()


def test_without_the_key_the_panel_sleeps_only_once_and_doctor_says_why(panel, screen, wev):
    restart_with("[idle]")
    with running(SWAYIDLE):
        settle(TO_DARK)
        assert (panel.value, tap(screen, wev), panel.value) == (0, [], 200)
        settle(TO_DARK)
        assert panel.value == 200
    findings = doctor()
    assert findings["wake key"].startswith("warning: labwc runs without wake_desktop")
    assert "a Wayland inhibitor, such as a film's under labwc, is not seen" in findings["idle"]


def test_the_panel_sleeps_again_after_each_waking_touch(panel, screen, wev):
    restart_with(TABLE)
    with running(SWAYIDLE):
        for _ in range(2):
            settle(TO_DARK)
            assert (panel.value, tap(screen, wev), panel.value) == (0, ["XF86WakeUp"], 200)
        assert tap(screen, wev) == ["down"]


@pytest.mark.parametrize("commands", [[BLANKING, SWAYIDLE], [BLANKING]], ids=["both", "blanking"])
def test_one_touch_lights_a_blanked_display_and_presses_nothing(panel, screen, wev, commands):
    restart_with(TABLE)
    with ExitStack() as stack:
        for command in commands:
            stack.enter_context(running(command))
        for _ in range(2):
            settle(TO_BLANK)
            assert (panel.value, is_blanked()) == (0, True)
            assert (tap(screen, wev), panel.value, is_blanked()) == (["XF86WakeUp"], 200, False)
        assert tap(screen, wev) == ["down"]


def test_a_panel_that_was_just_woken_does_not_blank_seconds_later(panel, screen, wev):
    restart_with(TABLE)
    with running(BLANKING), running(SWAYIDLE):
        settle(TO_DARK + 2)
        assert (panel.value, is_blanked(), tap(screen, wev)) == (0, False, ["XF86WakeUp"])
        settle(6)
        assert (panel.value, is_blanked()) == (200, False)
