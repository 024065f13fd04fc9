"""The types that describe a chip, as its chip file does, and the board on which it sits."""

from typing import Literal, NamedTuple

Protocol = Literal["absolute", "relative", "addressed", "easyscale", "pwm"]
Basis = Literal["datasheet", "drivers", "inferred"]  # Where a chip's figures come from.
Sel = Literal["line", "low", "high"]  # How SEL is wired: to a GPIO line, or strapped low or high.
Table = tuple[float, ...]  # A series of currents, such as one for each code.

EXAMPLE_MA = 20  # The full scale that is assumed when neither config nor chip file gives one.


class Frames(NamedTuple):
    """The address and the further time limits of an EasyScale chip.

    The entry is the high and the low that switch the chip from PWM mode to taking frames.
    """

    address: int
    # The limit of a bit's short phase. That of its long phase is `Timing.low_max_ns`.
    short_max_ns: int
    bit_min_ns: int
    entry_low_min_ns: int
    entry_window_ns: int  # The time into which the first high and the shortest entry low must fit.
    entry_wait_ns: int = 0  # The shortest high between the entry and the first frame.


class Timing(NamedTuple):
    """The time limits of the phases (the lows and highs) on a chip's EN/SET pin.

    A phase that is longer than its maximum, but shorter than `off_ns` or `latch_ns`, has an unknown
    effect.
    """

    off_ns: int  # A low this long shuts the chip down and resets it.
    phase_min_ns: int = 0
    low_max_ns: int = 0
    high_max_ns: int = 0  # 0 on chips that do not latch, where a high may last for ever.
    latch_ns: int = 0  # A high this long makes the chip apply the pulses that it has counted.
    first_high_min_ns: int = 0  # The shortest first high after a shutdown.
    frames: Frames | None = None


class Currents(NamedTuple):
    """A chip's tables of currents, each in the order in which the chip counts.

    They are in mA per channel once they have been scaled to the board.
    """

    # The current of each code (with SEL low, if the chip has that pin), or of each PWM duty.
    codes: Table = ()
    sel_high: Table = ()  # The current of each code with SEL high.
    sub: Table = ()  # The current of a relative chip's second group of LEDs at each code.
    scales: tuple[Table, ...] = ()  # An addressed chip's selectable tables.
    low_main: Table = ()  # An addressed chip's main group in low-current mode.
    low_sub: Table = ()  # Its sub group in that mode.

    @property
    def largest(self) -> float:
        return max(self.codes + self.sel_high + self.sub + sum(self.scales, ()))

    def times(self, factor: float) -> "Currents":
        """Return the tables multiplied by `factor`, rounded to four digits as in a datasheet."""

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

    key: str  # The config key that gives the resistance.
    default_ohms: float | None
    table_ohms: float  # The resistance for which the tables hold; 1 for a table in mV.
    rated_ma: float | None  # The chip's highest rated current, if known.


class FullScale(NamedTuple):
    """Marks a chip whose tables are only ratios, so that the board sets its highest current."""

    default_ma: float | None  # That current, if the config has no `full_scale_ma`.


class PwmLimits(NamedTuple):
    """The duty cycles for which a PWM chip's currents are listed, and its range of frequencies."""

    duty_percent: tuple[int, ...]
    above_hz: int
    max_hz: int


class Chip(NamedTuple):
    """One model of LED driver chip, as its chip file describes it."""

    name: str
    protocol: Protocol
    timing: Timing
    currents: Currents
    aliases: tuple[str, ...] = ()
    variant: str = ""  # What distinguishes this chip from others with the same part number.
    source: str = ""  # The documents that the figures come from, in words.
    basis: Basis | None = None  # Where its currents and its way of counting come from.
    timing_basis: Basis | None = None  # Where its least certain time limit comes from.
    resistor: Resistor | None = None
    full_scale: FullScale | None = None
    pwm: PwmLimits | None = None
    default_max_ma: float | None = None
    # The recommended range of the full scale that a board sets. A config outside it loads with a
    # warning.
    recommended_min_ma: float | None = None
    recommended_max_ma: float | None = None
    has_flash: bool = False
    # Whether stray edges can select another register, which only a shutdown undoes.
    more_registers: bool = False
    lowest_code: int = 0  # The lowest code that may be sent.

    @property
    def required_key(self) -> str | None:
        """The config key that must be set for the chip's currents to be known, if there is one."""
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
    """A chip together with the config's settings for its board: resistor, wiring and limits."""

    chip: Chip
    ohms: float | None = None
    max_ma: float | None = None
    sel: Sel = "low"
    sub: bool = False  # Whether the second group of LEDs is a light of its own.
    reset_first: bool = False  # Whether every change of a lit chip begins with a shutdown.
    full_scale_ma: float | None = None
    min_ma: float = 0

    @property
    def currents(self) -> Currents:
        """The chip's tables in mA on this board.

        If neither the config nor the chip file sets the full scale, EXAMPLE_MA is assumed.
        """
        chip, factor = self.chip, 1.0
        if chip.resistor and (ohms := self.ohms or chip.resistor.default_ohms):
            factor = chip.resistor.table_ohms / ohms
        elif chip.resistor or chip.full_scale:
            default_ma = chip.full_scale and chip.full_scale.default_ma
            factor = (self.full_scale_ma or default_ma or EXAMPLE_MA) / chip.currents.largest
        return chip.currents.times(factor)

    @property
    def cap_ma(self) -> float:
        """The highest current that a level may have; infinite if there is no limit."""
        return self.max_ma or self.chip.default_max_ma or float("inf")


def nominal(ma: float) -> float:
    """Round a current to four significant digits.

    A current that a user copies from our output then compares equal to that of its level.
    """
    return float(f"{ma:.4g}")
