"""What is told of a board's pins. The emulated Raspberry Pi runs this on a real kernel."""

import pytest

from wled_daemon._errors import suggest_pin
from wled_daemon._hardware.pinmux import pin_user
from wled_daemon._hardware.raspberry_pi import boot_hazard


def write(root, files):
    for name, data in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_bytes(data if isinstance(data, bytes) else data.encode())


@pytest.mark.parametrize(
    ("offset", "user"), [(1, "ff160000.i2c"), (2, None), (3, None), (4, "ff1a0000.spi"), (5, None)]
)
def test_debugfs_names_the_device_on_any_soc(tmp_path, offset, user):
    folder = "kernel/debug/pinctrl/pinctrl-rockchip-pinctrl"
    pins = "".join(f"pin {32 + n} (gpio1-{n}) {n}:gpio1 \n" for n in range(6))
    owners = """
pin 1 (gpio0-1): ff130000.serial (GPIO UNCLAIMED) function uart2 group uart2-xfer
pin 33 (gpio1-1): ff160000.i2c (GPIO UNCLAIMED) function i2c1 group i2c1-xfer
pin 34 (gpio1-2): (MUX UNCLAIMED) (GPIO UNCLAIMED)
pin 35 (gpio1-3): pinctrl (GPIO UNCLAIMED) (HOG) function leds group led
pin 36 (gpio1-4): device ff1a0000.spi function spi0 group spi0-clk
pin 37 (gpio1-5): keys (GPIO UNCLAIMED) function gpio_in group gpio1-5
"""
    files = {f"{folder}/pins": f"pin 1 (gpio0-1) 1:gpio0 \n{pins}", f"{folder}/pinmux-pins": owners}
    write(tmp_path, files | {"kernel/debug/pinctrl/pinctrl-maps": ""})
    assert pin_user("/dev/gpiochip1", "gpio1", offset, tmp_path) == user


@pytest.mark.parametrize(("offset", "user"), [(14, "1f00030000.serial"), (2, None), (17, None)])
def test_a_pi_5s_device_tree_names_a_device_that_has_a_driver(tmp_path, offset, user):
    chip = "bus/gpio/devices/gpiochip0/of_node"
    files = {
        f"{chip}/uart0/phandle": b"\0\0\0\7",
        f"{chip}/uart0/pin_txd/function": "uart0\0",
        f"{chip}/uart0/pin_txd/pins": "gpio14\0",
        f"{chip}/i2c1/phandle": b"\0\0\0\5",
        f"{chip}/i2c1/function": "i2c1\0",
        f"{chip}/i2c1/pins": "gpio2\0gpio3\0",
        "bus/amba/devices/1f00030000.serial/of_node/pinctrl-0": b"\0\0\0\1\0\0\0\7",
        "bus/amba/devices/1f00030000.serial/driver": "",
        "bus/platform/devices/1f00074000.i2c/of_node/pinctrl-0": b"\0\0\0\5",
    }
    write(tmp_path, files)
    assert pin_user("/dev/gpiochip0", "pinctrl-rp1", offset, tmp_path) == user


def test_which_pins_of_a_pi_light_the_leds_at_boot():
    assert [n for n in range(28) if boot_hazard(n, active_low=False)] == list(range(9))
    assert [n for n in range(28) if boot_hazard(n, active_low=True)] == list(range(9, 28))
    assert "pull-down" not in boot_hazard(2, active_low=False)


def test_another_number_is_never_suggested():
    assert suggest_pin("GPIO14", ["GPIO24", "GPIO1", "GPIO4"], "no") == "no"
    assert suggest_pin("pwmchip0", ["pwmchip2"], "no") == "no"
    assert suggest_pin("GPOI14", ["GPIO24", "GPIO14"], "no") == "did you mean 'GPIO14'?"
