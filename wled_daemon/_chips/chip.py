"""What a chip file says, and what a board adds to it."""

from typing import Literal, NamedTuple

Protocol = Literal["absolute", "relative", "addressed", "easyscale", "pwm"]
Basis = Literal["datasheet", "drivers", "inferred"]
Sel = Literal["line", "low", "high"]
Table = tuple[float, ...]

EXAMPLE_MA = 20


class Frames(NamedTuple):
    """EasyScale's further rules."""

    address: int
    short_max_ns: int  # Of a bit's short phase. That of its long one is `low_max_ns`.
    bit_min_ns: int
    entry_low_min_ns: int
    entry_window_ns: int  # The first high and the shortest entry low must fit into it.
    entry_wait_ns: int = 0  # The shortest high between the entry and the first frame.


class Timing(NamedTuple):
    """The rules on EN/SET. A phase between its maximum and its timeout has no known result."""

    off_ns: int  # A low this long shuts the chip down and resets it.
    phase_min_ns: int = 0
    low_max_ns: int = 0
    high_max_ns: int = 0  # 0 on chips that do not latch, where a high may last for ever.
    latch_ns: int = 0
    first_high_min_ns: int = 0  # After a shutdown.
    frames: Frames | None = None


class Currents(NamedTuple):
    """The chip's tables, each in the order in which the chip counts.

    They are in mA per channel once they have been scaled to the board.
    """

    codes: Table = ()  # With SEL low, on a chip that has the pin. For PWM, one for each duty.
    sel_high: Table = ()
    sub: Table = ()
    scales: tuple[Table, ...] = ()
    low_main: Table = ()
    low_sub: Table = ()

    @property
    def largest(self) -> float:
        return max(self.codes + self.sel_high + self.sub + sum(self.scales, ()))

    def times(self, factor: float) -> "Currents":
        """Scale every table, to the four digits that a datasheet would print."""

        def scale(table: Table) -> Table:
            return tuple(nominal(ma * factor) for ma in table)

        return Currents(
            codes=scale(self.codes),
            sel_high=scale(self.sel_high),
            sub=scale(self.sub),
            scales=tuple(map(scale, self.scales)),
            low_main=scale(self.low_main),
            low_sub=scale(self.low_sub),
        )


class Resistor(NamedTuple):
    """A board resistor to which all currents are inversely proportional."""

    key: str  # Its name in the config.
    default_ohms: float | None
    table_ohms: float  # The value for which the tables hold. For a table in mV, that is 1.
    rated_ma: float | None  # The most that the chip may be asked for, if that is known.


class FullScale(NamedTuple):
    """Of a chip whose tables are only ratios: the current at the largest, set by the board."""

    default_ma: float | None


class PwmLimits(NamedTuple):
    duty_percent: tuple[int, ...]
    above_hz: int
    max_hz: int


class Chip(NamedTuple):
    name: str
    protocol: Protocol
    timing: Timing
    currents: Currents
    aliases: tuple[str, ...] = ()
    variant: str = ""  # What tells it from other chips with its part number.
    source: str = ""
    basis: Basis | None = None  # Where its currents and its way of counting come from.
    timing_basis: Basis | None = None  # That of its least certain time limit.
    resistor: Resistor | None = None
    full_scale: FullScale | None = None
    pwm: PwmLimits | None = None
    default_max_ma: float | None = None
    # Of the full scale that a board sets. Outside of them a config loads, with a warning.
    recommended_min_ma: float | None = None
    recommended_max_ma: float | None = None
    has_flash: bool = False
    more_registers: bool = False  # Stray edges may select one, and only a shutdown undoes that.
    lowest_code: int = 0  # Those below it are never sent.

    @property
    def required_key(self) -> str | None:
        """The config key without which its currents are not known."""
        if self.resistor and not self.resistor.default_ohms:
            return self.resistor.key
        return "full_scale_ma" if self.full_scale and not self.full_scale.default_ma else None

    @property
    def has_sel(self) -> bool:
        return bool(self.currents.sel_high)

    @property
    def has_sub(self) -> bool:
        return bool(self.currents.sub or self.currents.low_sub)


class Circuit(NamedTuple):
    """A chip as it sits on a board."""

    chip: Chip
    ohms: float | None = None
    max_ma: float | None = None
    sel: Sel = "low"
    sub: bool = False
    reset_first: bool = False
    full_scale_ma: float | None = None
    min_ma: float = 0

    @property
    def currents(self) -> Currents:
        """Where neither the board nor the chip file sets them, they are those of an example."""
        chip, factor = self.chip, 1.0
        if chip.resistor and (ohms := self.ohms or chip.resistor.default_ohms):
            factor = chip.resistor.table_ohms / ohms
        elif chip.resistor or chip.full_scale:
            default_ma = chip.full_scale and chip.full_scale.default_ma
            factor = (self.full_scale_ma or default_ma or EXAMPLE_MA) / chip.currents.largest
        return chip.currents.times(factor)

    @property
    def cap_ma(self) -> float:
        return self.max_ma or self.chip.default_max_ma or float("inf")


def nominal(ma: float) -> float:
    """Round, so that a current copied from our output compares equal to the level it names."""
    return float(f"{ma:.4g}")
