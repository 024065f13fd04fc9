"""What is said about a line that is not there, or not free, with stand-ins for the GPIO chips."""

from contextlib import nullcontext
from pathlib import Path
from types import SimpleNamespace

import pytest

from wled_daemon._config.settings import LineName
from wled_daemon._errors import HardwareError
from wled_daemon._hardware import gpio_lines

PI = ("pinctrl-rp1", ["ID_SDA", "ID_SCL", *(f"GPIO{n}" for n in range(2, 28)), "-", "FAN_PWM"])
EXPANDER = ("pca9555", [None] * 16)


@pytest.fixture
def machine(tmp_path, monkeypatch):
    def build(*chips):
        def open_chip(path):
            node = Path(path).name
            label, names = chips[int(node.removeprefix("gpiochip"))]
            chip = SimpleNamespace(
                path=path,
                get_info=lambda: SimpleNamespace(name=node, label=label, num_lines=len(names)),
                get_line_info=lambda offset: SimpleNamespace(name=names[offset], used=False),
            )
            return nullcontext(chip)

        for n in range(len(chips)):
            (tmp_path / f"gpiochip{n}").touch()
        monkeypatch.setattr(gpio_lines, "_DEV", tmp_path)
        monkeypatch.setattr(gpio_lines.gpiod, "Chip", open_chip)

    return build


def refusal(*name):
    with pytest.raises(HardwareError) as caught:
        gpio_lines.find_line(LineName(*name))
    return str(caught.value)


def test_a_wrong_line_gets_the_lines_that_there_are(machine):
    machine(PI, EXPANDER)
    chips = "the chips and their offsets are 'pinctrl-rp1' (0 to 29), 'pca9555' (0 to 15)"
    assert refusal("GPIO64") == (
        "there is no GPIO line 'GPIO64'; name the one that is wired, out of GPIO0 to GPIO29,"
        f" ID_SDA, ID_SCL, FAN_PWM; or write CHIP:OFFSET, where {chips}"
    )
    assert refusal("bcm", 4) == f"there is no GPIO chip 'bcm'; {chips}"
    assert refusal("GPIO_1").endswith("did you mean 'GPIO1'?")
    assert gpio_lines.find_line(LineName("GPIO1")).offset == 1


def test_lines_without_names_are_offered_by_offset(machine):
    machine(EXPANDER)
    assert "no line has a name here, so write CHIP:OFFSET" in refusal("GPIO17")


def test_a_long_list_is_cut_and_a_run_ends_at_a_gap(machine):
    machine(("soc", [*(f"PIN_{n}" for n in range(11, 99, 2)), "PA1", "PA2", "PA3", "PA5", "PB6"]))
    message = refusal("GPIO4")
    assert "out of PA1 to PA3, PA5, PB6, PIN_11, PIN_13," in message
    assert "PIN_27 and 35 more; or" in message


def test_a_device_that_is_no_gpio_chip(tmp_path):
    (tmp_path / "file").touch()
    assert "check that this is a GPIO chip" in refusal(str(tmp_path / "file"), 0)


def test_the_caution_promises_the_pin_to_nobody(machine, monkeypatch):
    machine(PI)
    monkeypatch.setattr(gpio_lines, "pin_user", lambda *line: "spi0")
    caution = gpio_lines.find_line(LineName("GPIO9")).caution()
    assert caution.startswith("GPIO9 is in use by spi0, and whichever") and "starts last" in caution
