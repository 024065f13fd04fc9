"""The types that describe an LED driver chip and the board on which the chip sits."""

from typing import Literal, NamedTuple

Protocol = Literal["absolute", "relative", "addressed", "easyscale", "pwm"]
Basis = Literal["datasheet", "drivers", "inferred"]  # Where a chip's figures come from.
# How the chip's SEL pin is wired: to a GPIO line, or permanently low or high.
Sel = Literal["line", "low", "high"]
Table = tuple[float, ...]  # A series of LED currents, such as one for each brightness code.

# The highest LED current to assume if neither the config nor the chip file gives one.
EXAMPLE_MA = 20


class Frames(NamedTuple):
    """The device address and the extra time limits of a chip with the EasyScale protocol.

    The chip wakes in PWM mode. The "entry" is one high and then one low on the control line, which
    switch the chip to receiving data frames.
    """

    address: int
    # A bit is one low and one high, of unequal length. `short_max_ns` limits the length of the
    # shorter part. `Timing.low_max_ns` limits the longer part.
    short_max_ns: int
    bit_min_ns: int
    entry_low_min_ns: int
    # The time limit for the entry sequence: the length of its high, plus `entry_low_min_ns`.
    entry_window_ns: int
    # The least time for which the line must stay high between the entry sequence and the first
    # frame.
    entry_wait_ns: int = 0


class Timing(NamedTuple):
    """The time limits of the phases (the lows and highs) on a chip's EN/SET pin.

    The chip's response is unknown for a low between `low_max_ns` and `off_ns`, and for a high
    between `high_max_ns` and `latch_ns`.
    """

    off_ns: int  # A low this long shuts the chip down and resets it.
    phase_min_ns: int = 0
    low_max_ns: int = 0
    high_max_ns: int = 0  # 0 means no limit, as on chips that apply each pulse at once.
    latch_ns: int = 0  # A high this long makes the chip apply the pulses that it has counted.
    first_high_min_ns: int = 0  # The minimum length of the first high after a shutdown.
    frames: Frames | None = None


class Currents(NamedTuple):
    """A chip's tables of LED currents. Each table is in the order of the brightness codes.

    The values are in the chip file's unit until `Circuit.currents` converts them to mA per LED
    channel.
    """

    # The current for each brightness code, or on a PWM chip for each listed duty cycle. If the chip
    # has a SEL pin, this table applies while SEL is low.
    codes: Table = ()
    sel_high: Table = ()  # The LED current for each code while the SEL pin is high.
    sub: Table = ()  # The current of the second group of LEDs for each code ("relative" protocol).
    # The tables of currents among which a chip register selects ("addressed" protocol).
    scales: tuple[Table, ...] = ()
    low_main: Table = ()  # The main LEDs' currents in low-current mode ("addressed" protocol).
    low_sub: Table = ()  # Like `low_main`, but for the second group of LEDs.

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
    """The board resistor that sets the LED currents. Doubling its resistance halves them."""

    key: str  # The config key that gives the resistance.
    default_ohms: float | None
    # The resistance at which each entry in the chip's tables equals the LED current in mA. If the
    # tables are in mV, this resistance is 1 ohm, since 1 mV across 1 ohm gives 1 mA.
    table_ohms: float
    rated_ma: float | None  # The chip's highest rated current, if known.


class FullScale(NamedTuple):
    """Marks a chip whose tables hold only ratios. The board sets the highest LED current."""

    default_ma: float | None  # The highest LED current, unless the config sets `full_scale_ma`.


class PwmLimits(NamedTuple):
    """A PWM chip's range of frequencies, and the duty cycle for each listed LED current."""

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
    basis: Basis | None = None  # Where the figures for the chip's currents and protocol come from.
    # Where the least reliable of the chip's time limits comes from.
    timing_basis: Basis | None = None
    resistor: Resistor | None = None
    full_scale: FullScale | None = None
    pwm: PwmLimits | None = None
    default_max_ma: float | None = None
    # The recommended range for the highest LED current, which the board sets. A config that gives a
    # current outside this range loads, but with a warning.
    recommended_min_ma: float | None = None
    recommended_max_ma: float | None = None
    has_flash: bool = False
    # Whether the chip has other registers than the brightness register. Stray edges can select such
    # a register, and then only a shutdown selects the brightness register again.
    more_registers: bool = False
    lowest_code: int = 0  # The lowest brightness code that is safe to send to the chip.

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
    sub: bool = False  # Whether the chip's second group of LEDs is controlled as a separate light.
    reset_first: bool = False  # Whether to shut the chip down before each change of brightness.
    full_scale_ma: float | None = None
    min_ma: float = 0

    @property
    def currents(self) -> Currents:
        """The chip's tables of LED currents, converted to mA for this board.

        If neither the config nor the chip file determines the highest current, that current is
        taken to be EXAMPLE_MA.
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
        """The limit on the LED current, in mA. It is infinite if no limit is set."""
        return self.max_ma or self.chip.default_max_ma or float("inf")


def nominal(ma: float) -> float:
    """Round a current to four significant digits.

    A user can then copy a printed current into a command or the config, and the copy equals the
    stored value exactly.
    """
    return float(f"{ma:.4g}")
