"""However the service ends, and whyever a light was dimmed, the light is left lit."""

import shutil
import signal
import threading
from contextlib import contextmanager
from pathlib import Path

import pytest

from tests.vm.guest.desk import settle
from tests.vm.guest.sleep import suspend
from tests.vm.guest.surroundings import blank
from tests.vm.guest.system import CONFIG, FILES, NAME, ROOT, UNIT, refused, run, unit, wait_until
from tests.vm.lit.lights import LEVELS, end_process, tell_all

ALL_DAY = '[[night]]\nlight = "{}"\nfrom = "00:00"\nto = "24:00"\nmax_percent = 20\n'
IN_HOOK = Path("/run/in-hook")


@contextmanager
def stop():
    run("systemctl", "stop", UNIT)
    yield


@contextmanager
def disable():
    run("systemctl", "disable", "--now", UNIT)
    yield
    run("systemctl", "enable", UNIT)


@contextmanager
def kill(number=signal.SIGKILL, result="signal"):
    invocation = unit("InvocationID")
    end_process(number)
    run("systemctl", "stop", UNIT)
    assert (unit("InvocationID"), unit("Result")) == (invocation, result)  # It has not restarted.
    yield


def watchdog():
    return kill(signal.SIGSTOP, "watchdog")


@contextmanager
def failed_start():
    CONFIG.write_text(CONFIG.read_text() + "[idel]\n")
    refused("systemctl", "restart", UNIT)
    assert unit("ExecMainStatus") == "78"
    yield


@contextmanager
def removal():
    run("dpkg", "--remove", "wled-daemon")
    yield
    (package,) = FILES.glob("wled-daemon_*.deb")
    run("dpkg", "--install", shutil.copy(package, "/var/tmp"))


def reasons(light):
    return run("busctl", "get-property", NAME, f"{ROOT}/{light}", NAME, "Dimming")


@contextmanager
def idle(start):
    lights = start()
    tell_all("dim")
    yield lights, LEVELS


@contextmanager
def sleep(start):
    lights = start()
    tell_all("sleep")
    yield lights, LEVELS


@contextmanager
def night(start):
    lights = start()
    CONFIG.write_text(CONFIG.read_text() + "".join(map(ALL_DAY.format, LEVELS)))
    run("systemctl", "reload", UNIT)
    settle(2)
    capped = lights.levels()
    tell_all("sleep")
    yield lights, capped


@contextmanager
def display(start, light):
    lights = start(f'[idle]\nlight = "{light}"\nfollow_display = true\n')
    blank(True)
    settle(2)
    try:
        yield lights, {light: LEVELS[light]}
    finally:
        blank(False)


@contextmanager
def in_suspend(start):
    lights = start()
    hook = f"touch {IN_HOOK}; while [ -e {IN_HOOK} ]; do sleep 1; done"
    sleeper = threading.Thread(target=suspend, args=(hook,))
    sleeper.start()
    wait_until(IN_HOOK.exists)
    try:
        yield lights, LEVELS
    finally:
        IN_HOOK.unlink()
        sleeper.join()


REASONS = {
    "idle": ("idle", idle),
    "sleep": ("sleep", sleep),
    "night": ("night", night),
    "display of a driver": ("display", lambda start: display(start, "panel")),
    "display of a chip": ("display", lambda start: display(start, "absolute")),
    "suspend": ("suspend", in_suspend),
}


@pytest.mark.parametrize("end", [stop, disable, kill, watchdog, failed_start, removal])
@pytest.mark.parametrize("why", REASONS)
def test_the_panel_is_lit(start, why, end):
    reason, dim = REASONS[why]
    with dim(start) as (lights, expected):
        dimmed = lights.levels()
        assert all(f'"{reason}"' in reasons(name) for name in expected)
        assert all(dimmed[name] < level for name, level in expected.items())
        with end():
            assert all(expected.values()) and lights.levels() == LEVELS | expected


@pytest.mark.parametrize("end", [stop, kill, failed_start])
def test_a_light_that_a_request_has_turned_off_stays_off(start, end):
    lights = start()
    tell_all("off")
    run("wledctl", "-d", "absolute", "on")
    tell_all("sleep")
    settle(2)
    with end():
        assert lights.levels() == {"panel": 0, "absolute": LEVELS["absolute"], "easyscale": 0}


@pytest.mark.parametrize(("end", "lit"), [(stop, False), (kill, True), (failed_start, True)])
def test_on_exit_is_for_a_stop_alone(start, end, lit):
    lights = start(on_exit="off")
    tell_all("sleep")
    with end():
        assert lights.levels() == (LEVELS if lit else dict.fromkeys(LEVELS, 0))


@pytest.mark.parametrize("end", [kill, failed_start])
def test_a_lit_chip_is_not_touched(start, end):
    lights = start()
    lights.levels()
    with end():
        assert (lights.levels(), lights.edges) == (LEVELS, [])
