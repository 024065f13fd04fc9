"""However the service ends, and whyever a light was dimmed, the light is left lit."""

import threading
from contextlib import contextmanager
from pathlib import Path

import pytest

from tests.support.configs import toml
from tests.vm.guest.desk import settle
from tests.vm.guest.panel import Panel
from tests.vm.guest.sleep import suspend
from tests.vm.guest.surroundings import blank
from tests.vm.guest.system import CONFIG, NAME, ROOT, UNIT, run, wait_until
from tests.vm.lit.endings import disable, failed_start, kill, removal, stop, watchdog
from tests.vm.lit.lights import LEVELS, call, config

ALL_DAY = '[[night]]\nlight = "{}"\nfrom = "00:00"\nto = "24:00"\nmax_percent = 20\n'
FOUR_LEVELS = LEVELS | {"second": 150}
IN_HOOK = Path("/run/in-hook")


@pytest.fixture(scope="module")
def second_panel():
    Panel(1).bind("other")
    yield Panel(1)
    Panel(1).unbind()


@contextmanager
def dimmed(reasons):
    """Run the four lights at their levels, and then give each its reason to show less."""
    extra = {"night": ALL_DAY, "display": '[idle]\nlight = "{}"\nfollow_display = true\n'}
    text = config().replace('"auto"', '"10-0045"') + toml(second={"kernel_device": "other"})
    text += "".join(extra.get(reason, "").format(name) for name, reason in reasons.items())
    CONFIG.write_text(text)
    run("systemctl", "reload-or-restart", UNIT)
    for name, level in FOUR_LEVELS.items():
        call(name, "Adjust", "sda{sv}", "level", level, 1, "wake", "b", 0)
        if method := {"idle": "Dim", "sleep": "Sleep"}.get(reasons[name]):
            call(name, method)
    with in_suspend() if "suspend" in reasons.values() else blanked():
        settle(2)
        for name, reason in reasons.items():
            found = run("busctl", "get-property", NAME, f"{ROOT}/{name}", NAME, "Dimming")
            assert found == f'as 1 "{reason}"\n'
        yield


@contextmanager
def blanked():
    blank(True)
    try:
        yield
    finally:
        blank(False)


@contextmanager
def in_suspend():
    hook = f"touch {IN_HOOK}; while [ -e {IN_HOOK} ]; do sleep 1; done"
    sleeper = threading.Thread(target=suspend, args=(hook,))
    sleeper.start()
    wait_until(IN_HOOK.exists)
    try:
        yield
    finally:
        IN_HOOK.unlink()
        sleeper.join()


# Each reason meets a chip and a kernel backlight.
SCENES = [
    {"panel": "display", "second": "idle", "absolute": "night", "easyscale": "sleep"},
    {"panel": "sleep", "second": "night", "absolute": "display", "easyscale": "idle"},
    dict.fromkeys(FOUR_LEVELS, "suspend"),
]


def cases():
    """Yield each scene with each ending.

    `disable` and `removal` are a stop by other commands, and take long under emulation. So they
    meet the further scenes only on the machine that also runs the tests marked `thorough`.
    """
    for reasons in SCENES:
        for end in (stop, disable, kill, watchdog, failed_start, removal):
            is_extra = end in (disable, removal) and reasons is not SCENES[0]
            name = "-".join((*reasons.values(), end.__name__))
            yield pytest.param(
                reasons, end, id=name, marks=[pytest.mark.thorough] if is_extra else []
            )


@pytest.mark.parametrize(("reasons", "end"), list(cases()))
def test_every_light_is_lit(since_boot, second_panel, reasons, end):
    def levels():
        return since_boot.levels() | {"second": second_panel.value}

    with dimmed(reasons):
        before = levels()
        assert all(before[name] < level for name, level in FOUR_LEVELS.items())
        capped = {name: before[name] for name in reasons if reasons[name] == "night"}
        with end():
            assert all(capped.values()) and levels() == FOUR_LEVELS | capped
