"""setup, doctor and selftest with the shipped unit and bus policy, on real pins.

A start of the service is slow under emulation, so the tests run in order and share its state.
"""

import json
import os
import pwd
import shutil
import struct
import subprocess
from pathlib import Path

import gpiod
import pytest

from tests.support.configs import CHECKOUT, toml
from tests.support.datasheets import AAT3104_1, case
from tests.support.terminal import Terminal
from tests.vm.bringup.forked import wledctl
from tests.vm.guest.observer import Observer
from tests.vm.guest.wire import AUX, EN_SET, Wire

CONFIG = Path("/etc/wled-daemon/config.toml")
POLICY = Path("/usr/share/dbus-1/system.d/org.wleddaemon.Backlight1.conf")
DROP_IN = Path("/run/systemd/system/wled-daemon.service.d/test.conf")
FILES = {
    "config/config.toml": CONFIG.parent,
    "systemd/wled-daemon.service": "/usr/lib/systemd/system",
    "systemd/sysusers/wled-daemon.conf": "/usr/lib/sysusers.d",
    "systemd/tmpfiles/wled-daemon.conf": "/usr/lib/tmpfiles.d",
    "systemd/dbus/org.wleddaemon.Backlight1.conf": POLICY.parent,
    "systemd/dbus/org.wleddaemon.Backlight1.service": "/usr/share/dbus-1/system-services",
}
PANEL = ("--chip", "AAT3104-1", "--line", "EN_SET", "--loopback", "EN_SET_LOOP")


def shell(script):
    subprocess.run(["sh", "-ec", script], check=True)


def doctor(user=None):
    """The problems by name, each with its fix."""
    result = wledctl("doctor", "--json", user=user)
    problems = [it for it in json.loads(result.stdout)["checks"] if it["status"] == "problem"]
    assert result.returncode == bool(problems)
    return {it["name"]: "{message}; {fix}".format(**it) for it in problems}


@pytest.fixture(scope="module", autouse=True)
def installed():
    Wire().reset()
    for source, folder in FILES.items():
        Path(folder).mkdir(parents=True, exist_ok=True)
        shutil.copy(CHECKOUT / source, folder)
    Path("/usr/bin/wled-daemon").symlink_to(shutil.which("wled-daemon"))
    shell("systemd-sysusers --inline 'u guest -'; systemd-sysusers; systemctl reload dbus")
    shell("systemd-tmpfiles --create wled-daemon.conf")


@pytest.fixture
def wire():
    """With no cold boot, since the daemon goes on from test to test."""
    wire = Wire()
    wire.clear_faults()
    wire.clear()
    return wire


def test_setup_without_root_says_to_use_sudo():
    result = wledctl("setup", *PANEL, user="guest")
    assert result.returncode == 1
    assert "sudo" in result.stderr


def test_setup_asks_again_for_a_line_that_is_missing_or_held(wire, tmp_path):
    with (
        gpiod.request_lines(wire.gpiochip, {AUX: None}, consumer="doorbell"),
        Terminal("wledctl", "setup", "--config", tmp_path / "config.toml") as terminal,
    ):
        terminal.answer("Chip:", "AAT3104-1")
        terminal.answer("EN/SET", "EN_SAT")
        terminal.expect("did you mean 'EN_SET'?")
        terminal.answer("EN/SET", "AUX")
        terminal.expect("held by 'doorbell'")
        terminal.answer("EN/SET", "EN_SET")
        terminal.answer("jumpered", "wire:0")
        terminal.expect("already used")
        terminal.answer("jumpered", "")
        terminal.answer("rating", "")
        assert terminal.finish() == 0
    assert subprocess.run(["systemctl", "is-enabled", "-q", "wled-daemon"]).returncode
    assert wire.edges() == []


def test_setup_offers_the_pwm_devices_that_exist(tmp_path):
    command = "wledctl", "setup", "--config", tmp_path / "config.toml", "--chip", "AAT3103-4"
    with Terminal(*command) as terminal:
        terminal.answer("this machine has wire-pwm:0 to 1 (pwmchip0)", "wire-pwm:1")
        terminal.answer("rating", "")
        assert terminal.finish() == 0


def test_setup_and_doctor_name_a_chip_that_the_service_may_not_open(wire):
    result = wledctl("setup", *PANEL)
    assert result.returncode == 1
    assert f"is waiting for the pins: no permission to open {wire.gpiochip}" in result.stderr
    assert f"wled-daemon cannot open {wire.gpiochip}" in doctor()["permissions"]


def test_with_an_acl_setup_revives_the_service_and_lights_the_panel(wire):
    # As setfacl -m u:wled-daemon:rw writes it: owner, user, group, mask, others.
    user = pwd.getpwnam("wled-daemon").pw_uid
    entries = (1, 6, -1), (2, 6, user), (4, 0, -1), (16, 6, -1), (32, 0, -1)
    acl = b"\2\0\0\0" + b"".join(struct.pack("<HHi", *entry) for entry in entries)
    os.setxattr(wire.gpiochip, "system.posix_acl_access", acl)

    result = wledctl("setup", *PANEL)
    assert result.returncode == 0
    assert "panel: level 8 of 16" in result.stdout and "Try 'sudo wledctl set" in result.stdout
    Observer(wire, case("AAT3104-1")).assert_at(8)
    shell("systemctl is-enabled -q wled-daemon")


def test_doctor_finds_nothing_but_a_user_outside_video(wire):
    assert doctor() == {}
    assert list(doctor("guest")) == ["video group"]
    assert wledctl("selftest", user="guest").stderr.startswith("wledctl: only root and the group")
    assert wire.edges() == []


def test_selftest_counts_a_stall_and_restores_the_level(wire):
    observer = Observer(wire, case("AAT3104-1"))
    wire.stall(100)
    report = json.loads(wledctl("selftest", "--json").stdout)
    assert (report["ok"], report["simulated"], report["realtime"]) == (True, False, True)
    assert (report["retries"], sum(report["phase_counts"][15:])) == (1, 1)
    assert report["verification"] == {"kernel": 32}
    observer.assert_at(8)
    assert {rest[0] for rest in observer.rests} >= set(AAT3104_1)


def test_setup_may_take_the_lines_from_its_own_daemon():
    result = wledctl("setup", *PANEL, "--max-current-ma", "20", "--force", "--json")
    (light,) = json.loads(result.stdout)["lights"]
    assert (light["current"], light["levels"][-1]) == (14, 20)


def test_the_bench_test_would_show_a_chip_that_counts_on(wire):
    def counted_on():
        """The currents that such a chip would have latched since the log was cleared."""
        edges, code, currents = wire.edges(EN_SET), 0, []
        for edge, following in zip(edges, [*edges[1:], None], strict=True):
            code += edge.level
            if following is None or following.ns - edge.ns >= 500_000:
                code *= edge.level
                currents.append(AAT3104_1[(code - 1) % 16] if code else 0)
        return currents

    with Terminal("wledctl", "selftest") as terminal:
        terminal.expect("Run that bench test?")
        wire.clear()
        terminal.press("y\n")
        terminal.answer("press Enter", "")
        terminal.expect("Did the brightness change?")
        assert counted_on() == [0, 12, 0.5, 0, 20]
        terminal.press("y\n")
        assert terminal.finish() == 1
    print(terminal.text)
    assert "set reset_first = true" in terminal.text
    assert counted_on()[-1] == 14


def test_selftest_and_doctor_find_a_missing_jumper(wire):
    wire.remove_jumpers()
    result = wledctl("selftest")
    assert result.returncode == 1
    assert "check the jumper from EN_SET to EN_SET_LOOP" in result.stdout
    assert list(doctor()) == ["jumper"]


def test_selftest_fails_with_the_writes_and_keeps_the_remembered_level(wire):
    wledctl("off")
    wire.stall_every(2)
    result = wledctl("selftest")
    wire.clear_faults()
    assert result.returncode == 1
    assert "requests failed" in result.stdout
    assert json.loads(wledctl("--json").stdout)["target"] == 0
    assert "level 8 of" in wledctl("on").stdout


def test_doctor_finds_every_fault_at_once_and_starts_nothing(wire):
    CONFIG.chmod(0o600)
    DROP_IN.parent.mkdir()
    DROP_IN.write_text("[Service]\nLimitRTPRIO=10\n")
    POLICY.write_text(POLICY.read_text().replace('user="wled-daemon"', 'user="guest"'))
    shell("systemctl stop wled-daemon; systemctl daemon-reload")
    with gpiod.request_lines(wire.gpiochip, {EN_SET: None}, consumer="doorbell"):
        found = doctor()
    assert "held by 'doorbell'" in found["line"]
    assert f"chmod a+rX {CONFIG}" in found["permissions"]
    assert "LimitRTPRIO=40" in found["real time"]
    assert "does not let user wled-daemon own" in found["bus policy"]
    assert "is inactive" in found["service"]
    assert wire.edges() == []


def test_doctor_looks_at_who_may_export_a_pwm_channel(wire):
    CONFIG.write_text(toml(panel={"chip": "AAT3103-4", "pwm": "wire-pwm:0"}))
    CONFIG.chmod(0o644)
    assert "export" in doctor()["permissions"]
    shutil.chown(wire.pwmchip / "export", "wled-daemon")
    assert not doctor().keys() & {"line", "permissions"}
    assert not (wire.pwmchip / "pwm0").exists()
