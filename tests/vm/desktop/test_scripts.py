"""The same command lines through Debian's brightnessctl, on the device, and through wledctl."""

import pytest

from tests.support.configs import CHECKOUT
from tests.vm.guest.desk import Device, settle
from tests.vm.guest.system import LIGHT, MEMBER, attempt, read, run, set_level

pytestmark = pytest.mark.usefixtures("with_module")

TOOLS = ("brightnessctl", "wledctl")


def outcome(tool, lines):
    """The level at which the lines leave the light from level 8, and the last one's result."""
    set_level(8)
    for line in lines.split("; "):
        done = attempt(tool, *line.split(), user=MEMBER)
        settle(1)
    return read("Brightness"), done


def test_the_differences_are_those_that_the_manual_lists():
    """It runs first, while nothing is saved."""
    manual = (CHECKOUT / "docs/brightnessctl.md").read_text()
    rows = [line.split(" | ") for line in manual.splitlines() if line.startswith("| `")]
    differences = [row for row in rows if len(row) == 4]
    assert len(differences) >= 6
    for lines, *shown, _ in differences:
        for tool, cell in zip(TOOLS, shown, strict=True):
            level, done = outcome(tool, lines.strip("| `"))
            got = "fails" if done.returncode else f"level {level}"
            if cell.startswith("prints"):
                got = f"prints `{done.stdout.strip()}`"
            assert got == cell, (tool, lines, done.stdout)


@pytest.mark.parametrize(
    "lines",
    [
        "-s set 10%; -r",
        "--class=backlight -q s 3+; -c backlight s 1-",
        "-e4 -n2 set 5%+",
        "-n2 set 0",
        "-d panel s 100%",
    ],
)
def test_both_end_at_the_same_level(pin, lines):
    (theirs, _), (ours, done) = (outcome(tool, lines) for tool in TOOLS)
    assert (ours, done.returncode) == (theirs, 0)
    pin.assert_at(ours)


@pytest.mark.parametrize("lines", ["g", "m", "s 16; -c backlight -l -m"])
def test_both_print_the_same(lines):
    assert len({outcome(tool, lines)[1].stdout for tool in TOOLS}) == 1


def test_brightnessctls_step_up_brightens_during_a_fade_to_dark(pin):
    set_level(14)
    run("busctl", "call", *LIGHT, "Fade", "uu", 1, 3_600_000)
    run("brightnessctl", "set", "+1")
    settle()
    pin.assert_at(15)
    assert Device().levels == (15, 15)
