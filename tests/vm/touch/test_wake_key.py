"""The wake key's device: when it exists, and what the daemon can do with it."""

from pathlib import Path

from evdev import ecodes as e

from tests.vm.guest.desk import configure, process, settle, wake_ups_in
from tests.vm.guest.devices import Application, SingleTouch, Touchscreen
from tests.vm.guest.panel import AUTO
from tests.vm.guest.seat import doctor
from tests.vm.guest.surroundings import blank
from tests.vm.guest.system import LIGHT, UNIT, journal, refused, run, unit
from tests.vm.touch.wake_key import restart_with, wake_key_nodes

WAKE = "[idle]\nwake_desktop = true\n"
PRESS = [(e.KEY_WAKEUP, 1), (e.KEY_WAKEUP, 0)]


def sleep():
    run("busctl", "call", *LIGHT, "Sleep")
    settle(1)


def test_the_device_exists_only_after_a_restart_with_the_key(panel):
    assert wake_key_nodes() == []
    configure(WAKE, panel=AUTO)
    advice = "needs a restart: 'sudo systemctl restart wled-daemon'"
    assert advice in unit("StatusText") and advice in journal("--priority=warning")[-1]["MESSAGE"]
    assert wake_key_nodes() == [] and "its input device is missing" in doctor()["wake key"]

    for _ in range(2):
        restart_with(WAKE)
        (node,) = wake_key_nodes()
    assert advice not in unit("StatusText") and doctor()["wake key"].startswith(f"ok: {node} ")
    group = Path("/sys/fs/cgroup/system.slice/wled-wake-key.service/cgroup.procs")
    assert not group.exists() or group.read_text() == ""
    assert wake_ups_in(10) <= 4  # Only the watchdog's.

    run("systemctl", "stop", UNIT)
    settle()
    assert wake_key_nodes() == []
    restart_with(WAKE)
    assert len(wake_key_nodes()) == 1
    restart_with("")
    assert wake_key_nodes() == []


def test_the_daemon_can_press_no_other_key(panel):
    uinput = Path("/dev/uinput")
    run("chgrp", "input", uinput)  # As the udev rules of some games and remappers do.
    uinput.chmod(0o660)
    restart_with(WAKE)
    as_daemon = ("setpriv", "--reuid=wled-daemon", "--regid=wled-daemon", "--init-groups")
    in_sandbox = ("nsenter", "--mount", f"--target={process().name}")
    run(*as_daemon, "sh", "-c", f": >{uinput}")
    refused(*in_sandbox, *as_daemon, "sh", "-c", f": >{uinput}")

    (node,) = wake_key_nodes()
    desktop = Application(node)
    code = f"import evdev; it = evdev.InputDevice('{node}')\n"
    code += "for key in range(1, 256): it.write(1, key, 1); it.write(1, key, 0); it.write(0, 0, 0)"
    sleep()
    run(*as_daemon, "python3", "-c", code)
    settle(2)
    assert desktop.presses() == PRESS
    assert panel.value == 0  # The wake key is no activity.


def test_each_swallowed_touch_is_one_press_and_no_other_input_is(panel, plug_in):
    screen, second_node = plug_in(kind=Touchscreen), plug_in(e.BTN_LEFT, kind=SingleTouch)
    keyboard = plug_in()
    restart_with(WAKE)
    desktop = Application(*wake_key_nodes())
    for _ in range(2):
        sleep()
        screen.down(100, 100)
        second_node.press()
        screen.drag(1, step=20)
        screen.up()
        screen.tap()  # A bounce.
        assert (panel.value, desktop.presses()) == (200, PRESS)
    screen.tap()
    sleep()
    keyboard.press(e.KEY_A)
    assert (panel.value, desktop.presses()) == (200, [])


def test_a_blanked_display_gets_the_touch_if_the_key_is_ignored_or_gone(panel, plug_in):
    screen = plug_in(kind=Touchscreen)
    application = Application(screen.node)
    restart_with(WAKE + "follow_display = true")
    # The console would unblank at the key. A program that takes the key and does nothing is like
    # a compositor whose display was blanked by hand.
    desktop = Application(*wake_key_nodes())
    desktop.grab()
    try:
        blank(True)
        settle(2)
        screen.tap()
        assert (panel.value, application.touches(), desktop.presses()) == (0, [], PRESS)
        screen.tap(5, 5)
        assert (application.touches(), desktop.presses()) == ([(5, 5), "up"], [])

        blank(False)
        settle(2)
        blank(True)
        run("systemctl", "stop", "wled-wake-key")
        settle(2)
        screen.tap(7, 7)
        assert application.touches() == [(7, 7), "up"]
    finally:
        blank(False)
