"""A machine with systemd comes up whole, and keeps its disk over a reboot."""

import subprocess
from pathlib import Path

import pytest

from tests.vm.guest.wire import EN_SET, Wire

BOOT_ID = Path("/proc/sys/kernel/random/boot_id")
WRITTEN_AT_SHUTDOWN = Path("/var/lib/last-boot-id")


def output(*command: str) -> str:
    return subprocess.check_output(command, text=True)


def test_logind_answers_on_the_system_bus() -> None:
    login = ("org.freedesktop.login1", "/org/freedesktop/login1", "org.freedesktop.login1.Manager")
    assert '"seat0"' in output("busctl", "call", *login, "ListSeats")


def test_no_unit_has_failed() -> None:
    assert output("systemctl", "--failed", "--no-legend") == ""


def test_a_gpio_change_is_logged(wire: Wire) -> None:
    # Through sysfs, which is the same on Debian 12 and 13, as gpiod is not.
    gpio = Path("/sys/class/gpio")
    number = next(gpio.glob("gpiochip*/base")).read_text().strip()
    (gpio / "export").write_text(number)
    (gpio / "EN_SET/direction").write_text("high")
    (gpio / "unexport").write_text(number)
    wire.cold_boot()
    assert [edge.level for edge in wire.edges(EN_SET)] == [1, 0]


def test_pwm_states_are_logged_and_forgotten_at_a_cold_boot(wire: Wire) -> None:
    (wire.pwmchip / "export").write_text("1")
    for name, value in [("period", 40_000), ("duty_cycle", 10_000), ("enable", 1)]:
        (wire.pwmchip / "pwm1" / name).write_text(str(value))
    states = [state[1:] for state in wire.pwm_states()]
    assert states == [(1, 40_000, 0, 0), (1, 40_000, 10_000, 0), (1, 40_000, 10_000, 1)]
    wire.cold_boot()
    (wire.pwmchip / "export").write_text("1")
    assert (wire.pwmchip / "pwm1/period").read_text() == "0\n"


def test_a_service_runs_until_shutdown() -> None:
    stop = f"ExecStopPost=dd if={BOOT_ID} of={WRITTEN_AT_SHUTDOWN}"
    output("systemd-run", "--unit=witness", "--property", stop, "sleep", "infinity")
    assert output("systemctl", "is-active", "witness") == "active\n"
    assert not WRITTEN_AT_SHUTDOWN.exists()


@pytest.mark.boot(2)
def test_what_it_wrote_at_shutdown_is_there_in_the_next_boot() -> None:
    before, now = WRITTEN_AT_SHUTDOWN.read_text(), BOOT_ID.read_text()
    assert len(before) == len(now)
    assert before != now
