"""sway on the display, with its own bindings of the brightness keys and with ours."""

import time
from contextlib import contextmanager
from pathlib import Path

import pytest

from tests.support.configs import CHECKOUT
from tests.vm.guest import session_checks as checks
from tests.vm.guest.desk import UP, Device, configure, settle
from tests.vm.guest.seat import RUNTIME, logged_in, wait_for_level
from tests.vm.guest.system import set_level, wait_until

pytestmark = pytest.mark.usefixtures("with_module")

panel = Device()


@contextmanager
def sway(bindings):
    config, started = Path("/run/sway.conf"), RUNTIME / "started"
    config.write_text(f"xwayland disable\nswaybg_command -\n{bindings}\nexec touch {started}\n")
    with logged_in("wayland", "sway", "--config", config, WLR_RENDERER="pixman"):
        wait_until(started.exists)
        settle()
        yield


def test_the_stock_down_key_blacks_out_the_screen_only_with_zero_is_off(pin, keyboard):
    lines = Path("/etc/sway/config").read_text().splitlines()
    with sway("\n".join(line for line in lines if "MonBrightness" in line)):
        checks.the_down_key_ends_in_darkness_only_with_zero_is_off(pin, keyboard)
        keyboard.press(UP)
        wait_for_level(panel, 2)
        pin.assert_at(2)


def test_our_bindings_keep_up_with_a_held_key(pin, keyboard):
    configure("[keys]\nenabled = false\n")
    with sway((CHECKOUT / "config/desktop/sway.conf").read_text()):
        set_level(1)
        keyboard.press(UP)
        wait_for_level(panel, 2)
        pin.assert_at(2)

        # sway repeats after 0.6 s, 25 times a second. The top level would hide a late step.
        keyboard.hold(UP, 1)
        released_ns = time.monotonic_ns()
        settle(20)
        level = panel["actual_brightness"]
        pin.assert_at(level)
        late_s = (pin.edges[-1].ns - released_ns) / 1e9
        assert late_s < 0.5
        assert 4 <= level < 16
