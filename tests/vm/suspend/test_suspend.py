"""A suspend through the real logind. pm_test makes the kernel come back by itself."""

import json
import subprocess
from pathlib import Path

from tests.support.configs import toml, write_config
from tests.support.datasheets import case
from tests.support.service import wait_until
from tests.vm.guest.observer import Observer
from tests.vm.guest.wire import EN_SET


def run(*command):
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


def inhibits():
    return "wled-daemon" in run("systemd-inhibit", "--list")


def started_sleeping_ns():
    last = run("journalctl", "-o", "json", "-n1", "-g", "Performing sleep operation")
    return int(json.loads(last)["__MONOTONIC_TIMESTAMP"]) * 1000


def test_the_light_is_off_before_a_suspend_and_restored_after(wire, tmp_path):
    circuit = case("AAT2803")
    pin = Observer(wire, circuit)
    Path("/sys/power/pm_test").write_text("freezer")
    Path("/sys/module/suspend/parameters/pm_test_delay").write_text("0")
    Path("/etc/dbus-1/system.d/test.conf").write_text(
        '<busconfig><policy user="root"><allow own="org.wleddaemon.Backlight1"/>'
        '<allow send_destination="org.wleddaemon.Backlight1"/></policy></busconfig>'
    )
    run("systemctl", "reload", "dbus")
    config = write_config(tmp_path, toml(panel=circuit.table()))
    run("systemd-run", "-pType=notify", "/usr/local/bin/wled-daemon", "--config", config)
    run("wledctl", "set", "0.5mA")

    for turn in (1, 2):  # The second needs the lock to have been taken again.
        wait_until(inhibits)
        pin.assert_at(2)
        run("systemctl", "suspend")
        wait_until(lambda turn=turn: run("dmesg").count("PM: suspend exit") == turn)
        wait_until(lambda: run("wledctl", "get") == "2\n")
        off, back = wire.edges(EN_SET)[:2]
        assert (off.level, back.level) == (0, 1)
        assert off.ns < started_sleeping_ns() < back.ns
        pin.assert_at(2)
        assert set(pin.rests) == {(0,), (0.5,)}
    assert "Delay lock is active" not in run("journalctl", "-u", "systemd-logind")
