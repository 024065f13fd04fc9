"""Linux's own GPIO driver and device tree for a Raspberry Pi 3, whose console is on GPIO14."""

import json
import subprocess
from pathlib import Path

import pytest

from tests.support.datasheets import case
from tests.support.terminal import Terminal
from wled_daemon._config.settings import LineName
from wled_daemon._errors import HardwareError
from wled_daemon._hardware.gpio_lines import find_line


def doctor(bus, path):
    result = bus.run("wledctl", "--bus", "session", "doctor", "--json", "--config", path)
    return {it["name"]: it for it in json.loads(result.stdout)["checks"]}


@pytest.mark.parametrize("name", ["AAT3104-1", "AAT3132"])
def test_every_level(drive, name):
    _, light, pin = drive(name, line="GPIO17")
    top = len(case(name).ladders[0]) - 1
    for level in (*range(top + 1), *range(top - 1, -1, -1)):
        assert light.SetBrightness(level) == level
        pin.assert_at(level)
    assert (light["Realtime"], light["Verification"]) == (True, "timed")


def test_doctor_finds_nothing_wrong(drive, bus):
    daemon, _, _ = drive("AAT3104-1", line="GPIO17")
    checks = doctor(bus, daemon.config_path)
    assert {it["status"] for it in checks.values()} == {"ok", "skipped"}
    assert [checks[name]["status"] for name in ("line", "wiring", "service")] == ["ok"] * 3


def test_a_number_finds_a_line_that_is_named_by_its_function(drive, wire):
    wire.offset = 10
    _, light, pin = drive("AAT3104-1", line=10)
    pin.assert_at(light.SetBrightness(3))


@pytest.mark.parametrize("name", ["GPIO14", "gpio14", "TXD1"])
def test_the_names_of_line_14(name):
    assert find_line(LineName(name)).identity == "/dev/gpiochip0:14"


@pytest.mark.parametrize(
    ("name", "advice"),
    [
        ("GPI014", "did you mean 'GPIO14'"),
        ("GPIO_14", "'GPIO14'"),
        ("GPIO64", "out of GPIO0 to GPIO5"),
    ],
)
def test_no_other_pin_is_suggested(name, advice):
    with pytest.raises(HardwareError, match=advice):
        find_line(LineName(name))


def test_a_chip_by_the_name_of_a_link_to_it():
    Path("/dev/gpiochip4").symlink_to("gpiochip0")
    try:
        for name in (("gpiochip4", 17), ("/dev/gpiochip4", 17), ("gpiochip0", 17), ("GPIO17",)):
            assert find_line(LineName(*name)).identity == "/dev/gpiochip0:17"
    finally:
        Path("/dev/gpiochip4").unlink()


@pytest.mark.parametrize("source", ["debugfs", "device tree"])
def test_only_the_uarts_pins_are_in_use(source):
    hidden = "/sys/kernel/debug" if source == "device tree" else "/sys/firmware"
    subprocess.run(["mount", "-t", "tmpfs", "none", hidden], check=True)
    try:
        cautions = {n: find_line(LineName(f"GPIO{n}")).caution() for n in (2, 10, 14, 15, 17)}
    finally:
        subprocess.run(["umount", hidden], check=True)
    assert [n for n in cautions if cautions[n]] == [14, 15]
    assert "in use by 3f215040.serial" in cautions[14]


def test_setup_asks_before_it_takes_the_console(tmp_path):
    path = tmp_path / "config.toml"
    with Terminal("wledctl", "setup", "--config", path, "--chip", "AAT3104-1") as terminal:
        terminal.answer("EN/SET", "14")
        terminal.answer("jumpered", "")
        terminal.answer("rating", "")
        terminal.expect("Warning: GPIO14 is in use by 3f215040.serial")
        terminal.answer("anyway?", "")
        assert terminal.finish() == 1
    assert not path.exists()


def test_setup_and_doctor_warn_of_a_pin_that_is_pulled_up(bus, tmp_path):
    path = tmp_path / "config.toml"
    result = bus.run("wledctl", "setup", "--config", path, "--chip", "AAT3104-1", "--line", "5")
    assert result.returncode == 0
    assert "full scale through the boot, because GPIO5 is pulled up" in result.stderr
    wiring = doctor(bus, path)["wiring"]
    assert (wiring["status"], "4.7 kΩ" in wiring["fix"]) == ("warning", True)


def test_the_daemon_warns_as_it_takes_a_pin_from_a_device(drive, wire):
    wire.offset = 15
    daemon, _, pin = drive("AAT3104-1", line="GPIO15")
    assert "GPIO15 is in use by 3f215040.serial" in daemon.log
    pin.assert_at(8)
