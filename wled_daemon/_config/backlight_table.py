"""Reads and checks one [backlight.NAME] table, for a chip or for a kernel backlight."""

from typing import Literal

from wled_daemon import _limits
from wled_daemon._chips.chip import Chip, Circuit, Sel
from wled_daemon._chips.ladder import CURVES
from wled_daemon._chips.planners import planner_for, uncapped_ma
from wled_daemon._config.catalog import Catalog
from wled_daemon._config.kernel_table import KERNEL_KEYS, read_kernel
from wled_daemon._config.names import read_line, split_number
from wled_daemon._config.section import Section
from wled_daemon._config.settings import (
    BacklightConfig,
    ChipConfig,
    LineName,
    OutputConfig,
    PwmName,
    Wiring,
)
from wled_daemon._errors import ConfigError

_LIGHT_KEYS = ("curve", "restore", "default_percent", "fade_ms", "on_exit", "zero_is_off")
_EVERY_CHIPS_KEYS = ("chip", "max_current_ma", "min_current_ma", "active_low")
_PULSE_KEYS = ("line", "loopback", "reset_first")
_PWM_KEYS = ("pwm", "pwm_hz")
_SEL_KEYS = ("sel", "sel_line")
_FLASH_KEYS = ("flash_line", "flash_max_ms")
_CHIP_KEYS = (
    *_PULSE_KEYS,
    *_PWM_KEYS,
    *_SEL_KEYS,
    *_FLASH_KEYS,
    "sub",
    "rset_ohms",
    "ballast_ohms",
    "full_scale_ma",
)
BACKLIGHT_KEYS = (*_EVERY_CHIPS_KEYS, *_LIGHT_KEYS, *_CHIP_KEYS, *KERNEL_KEYS)

_STRAPS: tuple[Sel, ...] = ("low", "high")
_ON_EXIT: tuple[Literal["keep", "off"], ...] = ("keep", "off")
_DEFAULT_PWM_HZ = 25_000
# The config keys for the board's values, such as resistances, that determine the LED currents. Each
# key maps to a description, which the user sees in errors and in the questions of 'wledctl setup'.
BOARD_VALUES = {
    "rset_ohms": "the resistor on RSET, in ohms",
    "ballast_ohms": "the resistor on FB that senses the LED current, in ohms",
    "full_scale_ma": "the board's LED current at the top level, in mA",
}


def chip_keys(chip: Chip) -> tuple[str, ...]:
    """Return the config keys that this chip accepts besides the keys that every chip accepts."""
    return (
        *(_PWM_KEYS if chip.pwm else _PULSE_KEYS),
        *(_SEL_KEYS if chip.has_sel else ()),
        *(_FLASH_KEYS if chip.has_flash else ()),
        *(("sub",) if chip.has_sub else ()),
        *((chip.resistor.key,) if chip.resistor else ()),
        *(("full_scale_ma",) if chip.full_scale else ()),
    )


def read_backlight(name: str, table: Section, catalog: Catalog) -> BacklightConfig:
    if isinstance(table.raw("curve", ""), list):
        raise table.error(
            "curve",
            'must be "linear" or "perceptual"; [lux, percent] pairs belong under [ambient],'
            " as in curve = [[10, 20], [1000, 100]]",
        )
    return BacklightConfig(
        output=_read_output(name, table, catalog),
        curve=table.choice("curve", CURVES, "linear"),
        default_percent=table.number("default_percent", 0, 100, 50),
        fade_ms=table.integer("fade_ms", 0, _limits.FADE_MS, 0),
        on_exit=table.choice("on_exit", _ON_EXIT, "keep"),
        restore=table.flag("restore", default=True),
        zero_is_off=table.flag("zero_is_off", default=True),
    )


def _read_output(name: str, table: Section, catalog: Catalog) -> OutputConfig:
    if "kernel_device" in table:
        takes = ", ".join((*KERNEL_KEYS[1:], *_LIGHT_KEYS))
        why_not = f"is for a chip, and has no use beside kernel_device, which takes {takes}"
        _allow(table, KERNEL_KEYS, why_not)
        return read_kernel(name, table)
    if "chip" not in table:
        table.allow(BACKLIGHT_KEYS)
        raise table.error("chip", "is required, or kernel_device for a kernel driver's backlight")
    return _read_chip(name, table, catalog)


def _allow(table: Section, own: tuple[str, ...], why_not: str) -> None:
    """Refuse any key that this kind of light does not take. `own` lists the keys of its kind.

    `why_not` is the reason to give for a key that only another kind of light takes.
    """
    known = (*own, *_LIGHT_KEYS)
    for key in table.names():
        if key in BACKLIGHT_KEYS and key not in known:
            from wled_daemon._config.key_hints import meant_key

            meant = meant_key(key, known)
            raise table.error(key, why_not + (f"; did you mean {meant!r}?" if meant else ""))
    table.allow(known)


def _read_chip(name: str, table: Section, catalog: Catalog) -> ChipConfig:
    chip_name = table.name("chip", 'a chip, as in "AAT3104-1"')
    try:
        chip = catalog.find(chip_name)
    except ConfigError as error:
        raise table.error("chip", str(error)) from None
    own = (*chip_keys(chip), *_EVERY_CHIPS_KEYS)
    takes = ", ".join(key for key in own if key != "chip")
    _allow(table, own, f"the {chip.name} has no use for this key; it takes {takes}")
    if "flash_max_ms" in table and "flash_line" not in table:
        raise table.error("flash_max_ms", "has no use without flash_line")

    return ChipConfig(
        name=name,
        circuit=_circuit(table, chip),
        wiring=_wiring(table, chip),
        flash_max_ms=table.integer("flash_max_ms", 1, _limits.FLASH_MS, 250),
    )


def _circuit(table: Section, chip: Chip) -> Circuit:
    """Read the keys that decide the LED currents, and refuse values that the chip cannot drive."""
    if (key := chip.required_key) and key not in table:
        raise table.error(key, f"is required for the {chip.name}; it is {BOARD_VALUES[key]}")
    resistor = chip.resistor
    circuit = Circuit(
        chip=chip,
        ohms=table.number(resistor.key, 0.001, 1e7, resistor.default_ohms) if resistor else None,
        full_scale_ma=table.optional_number("full_scale_ma", 0.001, 1e5),
        max_ma=table.optional_number(
            "max_current_ma", 0.001, 1e5, for_none="for the default, leave the key out"
        ),
        sel=_sel(table, chip),
        sub=table.flag("sub"),
        reset_first=table.flag("reset_first"),
    )
    if resistor:
        full_ma = uncapped_ma(circuit)
        if full_ma > (resistor.rated_ma or _limits.UNRATED_MA):
            why = "which is more than such a chip drives"
            if resistor.rated_ma:
                why = f"and the {chip.name} is rated for {resistor.rated_ma:g} mA at most"
            raise table.error(
                resistor.key,
                f"{circuit.ohms:g} ohms would ask for {full_ma:g} mA, {why}; check the value,"
                " which is in ohms",
            )
    floored = circuit._replace(min_ma=table.number("min_current_ma", 0, 1e5, 0))
    for key, limited in (("max_current_ma", circuit), ("min_current_ma", floored)):
        try:
            planner_for(limited)
        except ConfigError as error:
            raise table.error(key, str(error)) from None
    return floored


def _sel(table: Section, chip: Chip) -> Sel:
    """Return how the chip's SEL pin is wired: fixed "low" or "high", or to a GPIO "line"."""
    if not chip.has_sel:
        return "low"
    if ("sel" in table) == ("sel_line" in table):
        raise table.error(
            "sel", f'the {chip.name} needs one of sel_line, or sel = "low" or "high" if strapped'
        )
    return "line" if "sel_line" in table else table.choice("sel", _STRAPS)


def _wiring(table: Section, chip: Chip) -> Wiring:
    def optional(key: str) -> LineName | None:
        return read_line(table, key) if key in table else None

    wiring = Wiring(
        loopback=optional("loopback"),
        sel_line=optional("sel_line"),
        flash_line=optional("flash_line"),
        active_low=table.flag("active_low"),
    )
    if not chip.pwm:
        return wiring._replace(line=read_line(table, "line"))
    device, channel = split_number(table.name("pwm", 'a PWM channel, as in "1f00098000.pwm:0"'))
    if channel is None:
        raise table.error("pwm", 'must be DEVICE:CHANNEL, as in "1f00098000.pwm:0"')
    hz = table.integer("pwm_hz", chip.pwm.above_hz + 1, chip.pwm.max_hz, _DEFAULT_PWM_HZ)
    return wiring._replace(pwm=PwmName(device, channel), pwm_hz=hz)
