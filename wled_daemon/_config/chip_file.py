"""Turns a chip file into a Chip, and refuses tables of currents that cannot be used safely."""

from itertools import chain, pairwise, product
from typing import get_args

from wled_daemon._chips import easyscale
from wled_daemon._chips.addressed import DATA_MAX
from wled_daemon._chips.chip import (
    Basis,
    Chip,
    Currents,
    FullScale,
    Protocol,
    PwmLimits,
    Resistor,
    Table,
)
from wled_daemon._chips.planners import PLANNERS
from wled_daemon._config.chip_timing import TIMING_KEYS, read_timing
from wled_daemon._config.section import Layout, Section

FORMAT = 1

_MAX_ENTRY = 100_000
_ABOUT_KEYS = ("name", "aliases", "variant", "source", "basis", "timing_basis")
_KEYS = ("format", *_ABOUT_KEYS, "protocol", "flash", "timing", "current")
_PROTOCOL_KEYS = {"absolute": ("more_registers",), "easyscale": ("address",)}
_FORMULA_KEYS = ("rset_gain", "rset_mv")
_RANGE_KEYS = ("recommended_min_ma", "recommended_max_ma")
_UNIT_KEYS = {
    "mA": ("rset_ohms", "rated_ma", *_RANGE_KEYS),
    "mV": ("ballast_ohms", "rated_ma", *_RANGE_KEYS),
    "ratio": ("full_scale_ma", *_RANGE_KEYS),
    "rset": (*_FORMULA_KEYS, "rset_ohms", "rated_ma", *_RANGE_KEYS),
}
_TABLE_KEYS: dict[Protocol, tuple[str, ...]] = {
    "absolute": ("codes", "sel_high"),
    "relative": ("codes", "sub"),
    "addressed": ("scales", "low_main", "low_sub"),
    "easyscale": ("codes", "lowest_code"),
    "pwm": ("codes", "duty_percent"),
}
_CURRENT_KEYS = ("unit", "default_max_ma")
_LAYOUT: Layout = {
    "": (*_KEYS, *chain(*_PROTOCOL_KEYS.values())),
    "[timing]": TIMING_KEYS,
    "[current]": (*_CURRENT_KEYS, *chain(*_UNIT_KEYS.values(), *_TABLE_KEYS.values())),
}


def read_chip(file: Section) -> Chip:
    file = file.with_layout(_LAYOUT)
    if file.integer("format", 1, 1000) != FORMAT:
        raise file.error("format", f"this version of wled-daemon reads only format {FORMAT}")
    file.allow(_KEYS + _PROTOCOL_KEYS.get(str(file.raw("protocol", "")).strip().casefold(), ()))
    protocol = file.choice("protocol", PLANNERS)
    current = file.section("current")
    unit = current.choice("unit", _UNIT_KEYS, "mA")
    current.allow((*_CURRENT_KEYS, *_UNIT_KEYS[unit], *_TABLE_KEYS[protocol]))
    tables = _addressed_tables(current) if protocol == "addressed" else _counted_tables(current)
    least_ma, most_ma = (_optional(current, key) for key in _RANGE_KEYS)
    if least_ma and most_ma and least_ma > most_ma:
        raise current.error("recommended_min_ma", "must not be above recommended_max_ma")

    return Chip(
        name=file.text("name"),
        aliases=file.texts("aliases"),
        variant=file.text("variant") if "variant" in file else "",
        source=file.text("source") if "source" in file else "",
        basis=_basis(file, "basis"),
        timing_basis=_basis(file, "timing_basis") or _basis(file, "basis"),
        protocol=protocol,
        timing=read_timing(file, protocol),
        currents=tables,
        resistor=_resistor(current, unit, tables),
        full_scale=FullScale(_optional(current, "full_scale_ma")) if unit == "ratio" else None,
        pwm=_pwm(file.section("timing"), current, tables.codes) if protocol == "pwm" else None,
        default_max_ma=_optional(current, "default_max_ma"),
        recommended_min_ma=least_ma,
        recommended_max_ma=most_ma,
        has_flash=file.flag("flash"),
        more_registers=file.flag("more_registers"),
        lowest_code=_lowest_code(current, tables.codes) if protocol == "easyscale" else 0,
    )


def _basis(file: Section, key: str) -> Basis | None:
    return file.choice(key, get_args(Basis)) if key in file else None


def _optional(current: Section, key: str, high: float = _MAX_ENTRY) -> float | None:
    return current.number(key, 0.001, high) if key in current else None


def _resistor(current: Section, unit: str, tables: Currents) -> Resistor | None:
    """Return the board resistor that sets the chip's currents, or None if there is none."""
    if unit == "ratio" or (unit == "mA" and not any(key in current for key in _UNIT_KEYS[unit])):
        return None
    key = "ballast_ohms" if unit == "mV" else "rset_ohms"
    if unit == "mA":
        table_ohms = current.number(key, 0.001, 1e7)
    elif unit == "rset":
        gain, mv = (current.number(name, 0.001, _MAX_ENTRY) for name in _FORMULA_KEYS)
        table_ohms = gain * mv / tables.largest
    else:
        table_ohms = 1.0
    return Resistor(key, _optional(current, key, 1e7), table_ohms, _optional(current, "rated_ma"))


def _lowest_code(current: Section, codes: Table) -> int:
    if len(codes) > easyscale.CODES:
        raise current.error("codes", f"a frame has room for only {easyscale.CODES}")
    lowest = current.integer("lowest_code", 0, len(codes) - 1, 0)
    if not any(codes[lowest:]):
        raise current.error("lowest_code", "leaves no code that is lit")
    return lowest


def _table(current: Section, key: str, length: int | None = None) -> Table:
    """Read a list of currents, of which at least one must be above 0."""
    table = current.numbers(key, 0, _MAX_ENTRY)
    if length is not None and len(table) != length:
        raise current.error(key, f"must have {length} entries, not {len(table)}")
    if not any(table):
        raise current.error(key, "needs at least one entry above 0")
    if min(filter(None, table)) < 1e-6:
        raise current.error(key, "has an entry too small to be a current; write 0 for off")
    return table


def _counted_tables(current: Section) -> Currents:
    """Read the tables that list one current per brightness code.

    Every protocol except "addressed" uses such tables.
    """
    codes = _table(current, "codes")
    sel_high = _table(current, "sel_high", len(codes)) if "sel_high" in current else ()
    if sel_high and not all(0 < low <= high for low, high in zip(codes, sel_high, strict=True)):
        raise current.error("sel_high", "each code must be lit, and no dimmer than with SEL low")
    sub = _table(current, "sub", len(codes)) if "sub" in current else ()
    if sub and set(product({0, *codes}, {0, *sub})) - {(0, 0), *zip(codes, sub, strict=True)}:
        raise current.error("sub", "each pair of a main and a sub current, 0 too, needs a code")
    return Currents(codes=codes, sel_high=sel_high, sub=sub)


def _addressed_tables(current: Section) -> Currents:
    """Read the tables of LED currents for an "addressed" chip, in normal and low-current mode."""
    scales = current.number_rows("scales", 0, _MAX_ENTRY)
    if not 0 < len(scales) < DATA_MAX:
        raise current.error("scales", f"must hold 1 to {DATA_MAX - 1} scales")
    for scale in scales:
        if len(scale) != DATA_MAX or scale[-1] or any(a <= b for a, b in pairwise(scale)):
            raise current.error("scales", f"each must fall through {DATA_MAX} entries to 0")
    for smaller, larger in pairwise(sorted(scales)):
        if any(a > b for a, b in zip(smaller, larger, strict=True)):
            raise current.error("scales", "a larger scale must be no dimmer at any code")

    main, sub = _table(current, "low_main", DATA_MAX), _table(current, "low_sub", DATA_MAX)
    needed = {pair for ma in main + sub for pair in ((ma, 0.0), (0.0, ma), (ma, ma))}
    if needed | {(0, 0)} != {(0, 0), *zip(main, sub, strict=True)}:
        raise current.error("low_sub", "each low current must appear on main, on sub and on both")
    if max(main) >= min(scale[-2] for scale in scales):
        raise current.error("low_main", "the low currents must lie below every scale")
    return Currents(scales=scales, low_main=main, low_sub=sub)


def _pwm(timing: Section, current: Section, codes: Table) -> PwmLimits:
    """Read a PWM chip's frequency range, and the duty cycle for each current in `codes`."""
    duties = current.numbers("duty_percent", 1, 100)
    if len(duties) < 2 or not all(a < b for a, b in pairwise(duties)) or any(d % 1 for d in duties):
        raise current.error("duty_percent", "must be two or more whole numbers, ascending")
    if len(codes) != len(duties) or not all(a < b for a, b in pairwise(codes)):
        raise current.error("codes", "must ascend, with one entry for each of duty_percent")
    above_hz = timing.integer("above_hz", 0, 1_000_000)
    return PwmLimits(
        tuple(map(int, duties)), above_hz, timing.integer("max_hz", above_hz + 1, 2_000_000)
    )
