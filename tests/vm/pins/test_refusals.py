"""What stands in the way of a start gives one line, and no pin moves."""

import os
import subprocess

import gpiod
import pytest

from tests.support.configs import toml, write_config
from tests.support.service import Bus, Daemon
from tests.vm.guest.forked import Forked

PANEL = {"chip": "AAT3104-1", "line": "EN_SET"}
OTHER = {"chip": "AAT3104-1", "line": "EN_SET2"}


@pytest.fixture
def refusal(wire, bus, tmp_path):
    def refusal(config, status=1, bus=bus, prefix=()):
        path = write_config(tmp_path, config)
        wire.clear()
        done = bus.run(*prefix, "wled-daemon", "--bus", "session", "--config", path)
        assert (done.returncode, len(done.stderr.splitlines())) == (status, 1), done.stderr
        assert wire.edges() == wire.pwm_states() == []
        return done.stderr

    return refusal


@pytest.mark.parametrize(
    ("keys", "status", "words"),
    [
        (OTHER | {"line": "EN_SETT2"}, 1, "no GPIO line 'EN_SETT2'; did you mean 'EN_SET2'?"),
        (OTHER | {"line": "wir:2"}, 1, "did you mean 'wire'?"),
        (OTHER | {"line": "wire:10"}, 1, "offsets are 0 to 9"),
        (OTHER | {"line": "/dev/null:0"}, 1, "cannot be claimed"),
        (OTHER | {"line": "wire:0"}, 78, "already used by backlight.panel.line"),
        ({"chip": "AAT3103-4", "pwm": "wirepwm:0"}, 1, "did you mean 'wire-pwm'?"),
        ({"chip": "AAT3103-4", "pwm": "wire-pwm:2"}, 1, "channels are 0 to 1"),
    ],
)
def test_a_second_backlight_that_is_wrong_keeps_the_first_untouched(refusal, keys, status, words):
    assert words in refusal(toml(panel=PANEL, other=keys), status)


def test_a_busy_line_names_its_holder(refusal, wire):
    with gpiod.request_lines(wire.gpiochip, {4: None}, consumer="door bell"):
        assert "EN_SET2 is held by 'door bell'" in refusal(toml(panel=PANEL, other=OTHER))


def test_no_permission(refusal, wire):
    os.chown(wire.gpiochip, 1, 1)
    try:
        drop_rights = ("setpriv", "--bounding-set=-dac_override,-dac_read_search")
        assert "no permission to open /dev/gpiochip" in refusal(toml(a=PANEL), prefix=drop_rights)
    finally:
        os.chown(wire.gpiochip, 0, 0)


def test_a_second_daemon_on_the_same_bus_or_on_another(start_daemon, refusal):
    pwm = {"chip": "AAT3103-4", "pwm": "wire-pwm:0"}
    start_daemon(toml(panel=PANEL, dial=pwm))
    assert "another wled-daemon is running" in refusal(toml(other=OTHER))
    other_bus = Bus()
    try:
        assert "held by 'wled-daemon'" in refusal(toml(panel=PANEL), bus=other_bus)
        assert "another wled-daemon holds it" in refusal(toml(dial=pwm), bus=other_bus)
    finally:
        other_bus.close()


def test_a_first_write_that_the_kernel_refuses_is_no_successful_start(wire, bus, tmp_path):
    (wire.pwmchip / "export").write_text("0")
    period = wire.pwmchip / "pwm0/period"
    (tmp_path / "period").write_text("0")
    subprocess.run(["mount", "--bind", tmp_path / "period", period], check=True)
    config = toml(dial={"chip": "AAT3103-4", "pwm": "wire-pwm:0"})
    daemon = Daemon(bus, tmp_path, config, spawn=Forked)
    try:  # The kernel never gets the period, and so takes no duty.
        with pytest.raises(AssertionError, match="can no longer be driven"):
            daemon.start()
    finally:
        daemon.close()
        subprocess.run(["umount", period], check=True)
    assert daemon.process.wait() == 1
    assert "READY=1" not in daemon.notifications
    assert "at level" not in daemon.log
