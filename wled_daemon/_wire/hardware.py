"""Claims real GPIO lines and PWM channels.

Importing this module raises HardwareError unless gpiod 2.2 or later is installed.
"""

import logging
from collections.abc import Collection
from contextlib import ExitStack

from wled_daemon._config.settings import ChipConfig, Config
from wled_daemon._errors import ConfigError
from wled_daemon._hardware.gpio_lines import find_line
from wled_daemon._hardware.pwm_channels import find_channel
from wled_daemon._wire.board import Board
from wled_daemon._wire.gpio import GpioPin
from wled_daemon._wire.loopback.checker import Loopback
from wled_daemon._wire.pwm import SysfsPwm

_log = logging.getLogger(__name__)


class RealHardware:
    """Provides this machine's real pins. Implements the `Hardware` protocol of board.py."""

    def check(self, config: Config, running: Collection[ChipConfig]) -> None:
        ours = {find_line(name).identity for old in running for name in old.wiring.lines.values()}
        users: dict[str, str] = {}
        for backlight in config.chips:
            table, wiring = f"backlight.{backlight.name}", backlight.wiring
            lines = {key: find_line(name) for key, name in wiring.lines.items()}
            pins = {key: line.identity for key, line in lines.items()}
            if wiring.pwm:
                pins["pwm"] = str(find_channel(wiring.pwm))
            # Refuse a pin that the config uses twice under different names, such as "GPIO4" and
            # "gpiochip0:4". Validating the config file alone cannot detect that.
            for key, pin in pins.items():
                if (first := users.setdefault(pin, f"{table}.{key}")) != f"{table}.{key}":
                    raise ConfigError(
                        f"{config.path}: {table}.{key}: {pin} is already used by {first}"
                    )
            if wiring.loopback and lines["loopback"].chip_path != lines["line"].chip_path:
                raise ConfigError(
                    f"{config.path}: {table}.loopback: must be on the same GPIO chip as line"
                )
            for line in lines.values():
                if line.identity not in ours:
                    line.require_free()

    def claim(self, config: ChipConfig) -> Board:
        wiring = config.wiring
        lines = {key: find_line(name) for key, name in wiring.lines.items()}
        for line in lines.values():
            if caution := line.caution():
                _log.warning("%s: %s", config.name, caution, extra={"WLED_LIGHT": config.name})
        with ExitStack() as on_error:

            def optional(key: str) -> GpioPin | None:
                if key not in lines:
                    return None
                pin = GpioPin(lines[key])
                on_error.callback(pin.release)
                return pin

            sel, flash = optional("sel_line"), optional("flash_line")
            if wiring.pwm:
                board = Board(SysfsPwm(wiring.pwm, wiring.pwm_hz, wiring.active_low), sel, flash)
            else:
                pin = GpioPin(lines["line"], wiring.active_low, lines.get("loopback"))
                board = Board(pin, sel, flash)
                if wiring.loopback:
                    board = board._replace(
                        loopback=Loopback(pin, config.name, str(wiring.loopback))
                    )
            on_error.pop_all()
        return board
