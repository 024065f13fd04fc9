"""A chip's light across a suspend."""

import time
from pathlib import Path

import pytest

from tests.support.configs import toml, write_config
from tests.support.datasheets import case
from tests.vm.guest.observer import Observer
from tests.vm.guest.sleep import started_sleeping_ns, suspend
from tests.vm.guest.system import run
from tests.vm.guest.wire import EN_SET, Wire

CIRCUIT = case("AAT2803")
PANEL = toml(panel=CIRCUIT.table())
CONFIG = Path("/etc/wled-daemon/config.toml")
RELOAD = "systemctl kill --signal=HUP panel"


@pytest.fixture(scope="module")
def service():
    Path("/etc/dbus-1/system.d/test.conf").write_text(
        '<busconfig><policy user="root"><allow own="org.wleddaemon.Backlight1"/>'
        '<allow send_destination="org.wleddaemon.Backlight1"/></policy></busconfig>'
    )
    run("systemctl", "reload", "dbus")
    write_config(CONFIG.parent, PANEL)
    run("systemd-run", "-u", "panel", "-pType=notify", "/usr/local/bin/wled-daemon")
    return Observer(Wire(), CIRCUIT)


@pytest.fixture
def pin(service):
    """At level 2, which is 0.5 mA."""
    configure(PANEL)
    run("wledctl", "set", "2")
    service.assert_at(2)
    return service


def configure(text):
    CONFIG.write_text(text)
    run(*RELOAD.split())
    time.sleep(5)


def test_the_light_is_off_before_a_suspend_and_restored_after(pin):
    for _ in range(2):  # The second needs the lock to have been taken again.
        suspend()
        off, back = Wire().edges(EN_SET)[:2]
        assert (off.level, back.level) == (0, 1)
        assert off.ns < started_sleeping_ns() < back.ns
        pin.assert_at(2)
        assert set(pin.rests) == {(0,), (0.5,)}
        assert run("wledctl", "get") == "2\n"
    assert "Delay lock is active" not in run("journalctl", "-u", "systemd-logind")


def test_requests_in_a_sleep_hook_are_answered_at_once(pin):
    printed = suspend(
        before="wledctl -m off; echo $?; sleep 3; wledctl doctor | grep -c 'is suspending'",
        after="wledctl -m on; echo $?; wledctl set 3; wledctl info | grep Dimming",
    )
    top = len(CIRCUIT.ladders[0]) - 1
    assert printed == [
        *(f"panel,backlight,0,0%,{top}", "0", "1"),
        *(f"panel,backlight,0,0%,{top}", "0"),
        f"panel: level 0 of {top} (off), target 3",
        "  Dimming:     suspend",
    ]
    off, back = Wire().edges(EN_SET)[:2]
    assert back.ns - off.ns < 20e9  # A call that waited for the resume would take 25 s.
    pin.assert_at(3)


@pytest.mark.parametrize(
    "hook",
    [
        {"before": "systemctl restart systemd-logind"},
        {"after": "systemctl restart systemd-logind"},
        {"after": "systemctl restart panel"},
    ],
    ids=str,
)
def test_the_light_comes_back_after_a_restart_in_the_suspend(pin, hook):
    suspend(**hook)
    assert pin.look()[0] > 0
    run("wledctl", "set", "2")
    pin.assert_at(2)
    suspend()
    pin.assert_at(2)
    assert (0,) in pin.rests


def test_a_reload_that_changes_idle_can_meet_the_resume(pin):
    """The daemon is stopped while both arrive, and takes the signal to reload first."""
    CONFIG.write_text(PANEL + "[idle]\ndim_after_s = 6000")
    suspend(after=f"systemctl kill --signal=STOP panel; {RELOAD}")
    pin.assert_at(0)
    run("systemctl", "kill", "--signal=CONT", "panel")
    time.sleep(5)
    pin.assert_at(2)


def test_periods_that_begin_and_end_in_a_suspend_count_from_the_first_write_after_it(pin):
    """The hook sets the clock, as a real suspend would move it. 1 January 2038 is a Friday."""
    run("date", "-s", "2038-01-01 12:00")
    evening = '[[night]]\nfrom = "18:00"\nto = "08:00"\nmax_percent = 0\n'
    weekend = '[[night]]\nfrom = "00:00"\nto = "24:00"\ndays = ["sat"]\noff_after_s = 600\n'
    configure(PANEL + evening + weekend)
    for clock, woken, later in (
        ("01 23:00", 1, 1),
        ("02 07:00", 1, 0),
        ("02 12:00", 2, 0),
        ("03 12:00", 2, 2),
    ):
        pin.look()
        suspend(after=f"date -s '2038-01-{clock}'")
        pin.assert_at(woken)
        assert set(pin.rests) <= {(0,), CIRCUIT.currents((woken,))}
        time.sleep(610)
        pin.assert_at(later)
