"""What a chip file says, and what a board adds to it."""

from typing import Literal, NamedTuple

Protocol = Literal["absolute", "relative", "addressed", "pwm"]
Sel = Literal["line", "low", "high"]
Table = tuple[float, ...]


class Timing(NamedTuple):
    """The rules on EN/SET. A phase between its maximum and its timeout has no known result."""

    off_ns: int  # A low this long shuts the chip down and resets it.
    phase_min_ns: int = 0
    low_max_ns: int = 0
    high_max_ns: int = 0  # 0 on chips that do not latch, where a high may last for ever.
    latch_ns: int = 0


class Currents(NamedTuple):
    """The chip's tables in mA per channel, each in the order in which the chip counts."""

    codes: Table = ()  # With SEL low, on a chip that has the pin. For PWM, one for each duty.
    sel_high: Table = ()
    sub: Table = ()
    scales: tuple[Table, ...] = ()
    low_main: Table = ()
    low_sub: Table = ()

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
    default_ohms: float
    table_ohms: float  # The value for which the tables hold. For a table in mV, that is 1.
    rated_ma: float  # The most that the chip may be asked for.


class Pwm(NamedTuple):
    duty_percent: tuple[int, ...]
    above_hz: int
    max_hz: int


class Chip(NamedTuple):
    name: str
    protocol: Protocol
    timing: Timing
    currents: Currents
    aliases: tuple[str, ...] = ()
    source: str = ""
    resistor: Resistor | None = None
    pwm: Pwm | None = None
    default_max_ma: float | None = None
    has_flash: bool = False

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

    @property
    def currents(self) -> Currents:
        resistor = self.chip.resistor
        factor = resistor.table_ohms / (self.ohms or resistor.default_ohms) if resistor else 1.0
        return self.chip.currents.times(factor)

    @property
    def cap_ma(self) -> float:
        return self.max_ma or self.chip.default_max_ma or float("inf")


def nominal(ma: float) -> float:
    """Round, so that a current copied from our output compares equal to the level it names."""
    return float(f"{ma:.4g}")
