"""/sys/class/backlight, as desktops and their tools use it."""

import os
import select
import socket
import struct
import time
from pathlib import Path

import pytest

from tests.support.datasheets import case
from tests.vm.guest.desk import (
    CLASS,
    PANEL,
    UP,
    Device,
    configure,
    set_power,
    settle,
    wake_ups_in,
)
from tests.vm.guest.observer import Observer
from tests.vm.guest.system import CONFIG, MEMBER, NAME, OUTSIDER, ROOT, read, refused, run
from tests.vm.guest.wire import EN_SET2, Wire

pytestmark = pytest.mark.usefixtures("with_module")

NODE = Path("/dev/wled-backlight")
NETLINK_KOBJECT_UEVENT = 15
panel = Device()


@pytest.mark.system
def test_brightnessctl_and_light_change_the_pin(pin):
    run("brightnessctl", "set", "+10%", user=MEMBER)
    settle()
    pin.assert_at(10)
    run("env", "HOME=/tmp", "light", "-S", "25", user=MEMBER)
    settle()
    pin.assert_at(4)
    assert read("Brightness") == 4


@pytest.mark.system
def test_logind_changes_the_pin_for_a_session_on_the_seat(pin):
    run("systemctl", "stop", "getty@tty1")
    run(
        *("systemd-run", "--wait", f"--uid={OUTSIDER}", "-p", "PAMName=login"),
        *("-p", "TTYPath=/dev/tty1", "-E", "XDG_SEAT=seat0", "-E", "XDG_VTNR=1"),
        *("busctl", "call", "org.freedesktop.login1", "/org/freedesktop/login1/session/auto"),
        *("org.freedesktop.login1.Session", "SetBrightness", "ssu", "backlight", "panel", 13),
    )
    settle()
    pin.assert_at(13)


@pytest.mark.system
def test_wledctl_shows_in_sysfs_with_a_notification_and_no_echo(pin):
    writes = read("Statistics")["writes"]
    with (
        socket.socket(socket.AF_NETLINK, socket.SOCK_DGRAM, NETLINK_KOBJECT_UEVENT) as uevents,
        (panel.path / "actual_brightness").open() as actual,
    ):
        uevents.bind((0, 1))
        actual.read()
        run("wledctl", "set", "12")
        assert panel.levels == (12, 12)
        assert select.select([], [], [actual], 0)[2]
        assert uevents.recv(4096, socket.MSG_DONTWAIT).startswith(
            b"change@/devices/platform/wled-backlight/backlight/panel\0"
        )
    settle()
    pin.assert_at(12)
    assert read("Statistics")["writes"] == writes + 1
    assert wake_ups_in(9) <= 4


@pytest.mark.system
def test_1000_quick_writes_are_never_pulled_back_and_end_on_the_last(pin):
    with (panel.path / "brightness").open("r+b", buffering=0) as file:
        for n in range(1000):
            level = n * 7 % 16 + 1
            os.pwrite(file.fileno(), b"%d" % level, 0)
            if n % 10 == 0:
                time.sleep(n / 1e6)  # So that the daemon's reports fall at all sorts of moments.
            assert int(os.pread(file.fileno(), 8, 0)) == level
    settle()
    pin.assert_at(level)
    assert panel.levels == (level, level)


def test_a_slider_stays_put_while_the_chip_fades(pin):
    configure(panel=PANEL | {"fade_ms": 4000})
    pin.look()
    panel["brightness"] = 12
    assert panel["brightness"] == 12
    assert panel["actual_brightness"] < 12
    settle()
    pin.look()
    assert pin.rests == [(16,), (18,), (20,), (22,)]
    assert panel.levels == (12, 12)


@pytest.mark.system
def test_bl_power_keeps_the_light_dark_until_it_or_another_route_says_otherwise(pin):
    panel["bl_power"] = 4
    pin.assert_at(0)
    assert panel.levels == (8, 0)
    panel["brightness"] = 5
    pin.assert_at(0)
    panel["bl_power"] = 0
    pin.assert_at(5)

    panel["bl_power"] = 4
    set_power(True)
    assert (panel["bl_power"], panel.levels) == (0, (5, 5))
    set_power(False)
    assert (panel["bl_power"], panel.levels) == (4, (0, 0))


@pytest.mark.parametrize("command", ["off", "sleep"])
def test_bl_power_shows_a_dark_panel_and_0_lights_it(pin, command):
    run("wledctl", command)
    assert panel["bl_power"] == 4
    panel["bl_power"] = 0
    pin.assert_at(8)
    run("wledctl", command)
    run("systemctl", "restart", "wled-daemon")
    panel["brightness"] = 9
    pin.assert_at(9)
    assert panel["bl_power"] == 0


def test_a_level_that_is_written_while_the_daemon_is_down_lights_a_light_that_was_off(pin):
    set_power(False)
    run("systemctl", "stop", "wled-daemon")
    panel["brightness"] = 10
    run("systemctl", "start", "wled-daemon")
    settle()
    pin.assert_at(10)


def test_without_zero_is_off_a_down_key_stops_at_level_1(pin):
    configure(panel=PANEL | {"zero_is_off": False})
    for _ in range(3):
        run("brightnessctl", "set", "30%-")
        settle(1)
    pin.assert_at(1)
    assert panel.levels == (1, 1)
    run("wledctl", "set", "0")
    pin.assert_at(0)


def test_bl_power_still_turns_the_light_on_after_a_reload_to_another_ladder(pin):
    panel["bl_power"] = 1
    configure(panel=PANEL | {"max_current_ma": 20})
    pin.assert_at(0)
    panel["bl_power"] = 0
    pin.assert_at(8)


def test_a_scripts_fade_to_0_is_one_off(pin):
    for level in range(7, -1, -1):
        (panel.path / "brightness").write_text(str(level))
        time.sleep(0.1)
    pin.assert_at(0)
    set_power(True)
    pin.assert_at(8)


def test_a_write_of_0_turns_a_sleeping_panel_off(pin):
    run("wledctl", "sleep")
    run("brightnessctl", "set", "0")
    settle()
    run("wledctl", "wake")
    pin.assert_at(0)
    assert read("Target") == 0


def test_the_device_and_its_write_wait_with_the_daemon_for_a_corrected_line(pin):
    good = CONFIG.read_text()
    with (panel.path / "brightness").open() as file:
        run("systemctl", "stop", "wled-daemon")
        panel["brightness"] = 11
        CONFIG.write_text(good.replace("EN_SET", "NO_SUCH_LINE"))
        run("systemctl", "start", "wled-daemon")
        settle(20)
        assert "waiting for the pins" in refused("wledctl", "get")
        CONFIG.write_text(good)
        settle(10)
        pin.assert_at(11)
        assert file.read() == "11\n"


def test_a_failed_write_reads_as_off_until_a_retry_works(pin):
    Wire().stall_every(3, us=200)
    panel["brightness"] = 3
    assert panel.levels == (0, 0)
    Wire().clear_faults()
    settle(10)
    pin.assert_at(3)
    assert panel.levels == (3, 3)


def test_a_lifted_light_shows_where_it_is():
    circuit = case("AAT2803+sub=True")
    duo = Observer(Wire(), circuit, EN_SET2)
    configure(panel=PANEL, duo=circuit.table(line="EN_SET2"))
    main, sub = Device("duo"), Device("duo_sub")
    main["brightness"] = 10
    sub["brightness"] = 1
    lifted = circuit.ladders[1].index(4.1)
    assert sub.levels == (lifted, lifted)
    main["brightness"] = 0
    assert sub.levels == (1, 1)
    duo.assert_at(0, 1)


@pytest.mark.system
def test_the_device_outlives_the_daemon_and_keeps_a_write_for_it(pin):
    with (panel.path / "brightness").open() as file:
        run("systemctl", "stop", "wled-daemon")
        panel["brightness"] = 11
        assert panel.levels == (11, 8)
        run("systemctl", "start", "wled-daemon")
        settle()
        pin.assert_at(11)
        assert set(pin.rests) <= {(14,), (20,)}
        assert file.read() == "11\n"  # On a removed device this would fail.


@pytest.mark.system
def test_devices_follow_the_config(pin):
    def types():
        return {path.name: (path / "type").read_text().strip() for path in CLASS.iterdir()}

    configure(panel=PANEL | {"max_current_ma": 20}, power=PANEL | {"line": "EN_SET2"})
    assert types() == {"panel": "platform", "power": "raw"}
    assert (panel["max_brightness"], panel.levels) == (11, (8, 8))
    configure()
    assert types() == {"panel": "platform"}
    assert panel["max_brightness"] == 16
    pin.assert_at(8)


@pytest.mark.system
def test_only_the_daemon_and_root_create_devices_and_only_video_writes_to_them():
    run("test", "-w", NODE, user="wled-daemon")
    assert "Permission denied" in refused("tee", NODE, user=MEMBER)
    for name in ("brightness", "bl_power"):
        run("tee", panel.path / name, user=MEMBER)
        assert "Permission denied" in refused("tee", panel.path / name, user=OUTSIDER)


@pytest.mark.system
def test_the_module_refuses_malformed_records():
    def record(name=b"other", kind=1, top=16, brightness=8, actual=8):
        return struct.pack("=32s6I", name, kind, top, brightness, actual, 0, 0)

    names = [record(name) for name in (b"", b"../x", b"x" * 32)]
    numbers = [record(kind=0), record(kind=9), record(top=2**31)]
    levels = [record(brightness=17), record(actual=17)]
    with NODE.open("wb", buffering=0) as node:
        for bad in (*names, *numbers, *levels, record()[:-1]):
            with pytest.raises(OSError, match="Invalid argument"):
                node.write(bad)
        node.write(record())
        assert Device("other").levels == (8, 8)
        node.write(record(top=0, brightness=0, actual=0))
    assert [path.name for path in CLASS.iterdir()] == ["panel"]


def test_a_simulated_daemon_touches_neither_devices_nor_keys(pin, plug_in, tmp_path):
    keyboard = plug_in()
    config = tmp_path / "config.toml"
    config.write_text('[backlight.model]\nchip = "AAT3104-1"\nline = "GPIO17"\n')
    run("systemctl", "stop", "wled-daemon")
    run(
        "systemd-run",
        "-u",
        "model",
        "-p",
        "Type=notify",
        "wled-daemon",
        "--simulate",
        "--config",
        config,
    )
    try:
        keyboard.press(UP)
        assert run("busctl", "get-property", NAME, f"{ROOT}/model", NAME, "Brightness") == "u 8\n"
        assert [path.name for path in CLASS.iterdir()] == ["panel"]
    finally:
        run("systemctl", "stop", "model")
        run("systemctl", "start", "wled-daemon")
