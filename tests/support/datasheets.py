"""The LED chips' timings and currents from their datasheets, and the circuits to test.

The numbers are typed in here and never read from the daemon's own chip description files, so that
the tests can catch a mistake in those files.
"""

from collections.abc import Callable
from dataclasses import dataclass, field

from wled_daemon._chips.chip import Frames, Timing
from wled_daemon._sim.absolute import AbsoluteModel
from wled_daemon._sim.addressed import AddressedModel
from wled_daemon._sim.easyscale import EasyScaleModel
from wled_daemon._sim.pwm import PwmModel
from wled_daemon._sim.relative import RelativeModel


def figures(text):
    return tuple(map(float, text.split()))


LATCHING = Timing(
    phase_min_ns=300, low_max_ns=75_000, high_max_ns=75_000, latch_ns=500_000, off_ns=500_000
)
COUNTING = Timing(phase_min_ns=300, low_max_ns=75_000, off_ns=500_000)
EASYSCALE = Timing(
    phase_min_ns=2_000,
    low_max_ns=360_000,
    off_ns=2_500_000,
    first_high_min_ns=100_000,
    frames=Frames(
        address=0x72,
        short_max_ns=180_000,
        bit_min_ns=6_250,
        entry_low_min_ns=260_000,
        entry_window_ns=1_000_000,
    ),
)
# The OCP8178 chip uses TI's EasyScale protocol, plus a wait of 1 ms after entering EasyScale mode.
# The wait is copied from the stock driver of the uConsole, a handheld computer with this chip.
OCP8178 = EASYSCALE._replace(frames=EASYSCALE.frames._replace(entry_wait_ns=1_000_000))

# The tables below list each chip's LED currents in the datasheet's order: for example, the current
# for 1 pulse, then for 2 pulses. The values are in mA, unless a table's name gives another unit.
AAT3104_1 = figures("30 28 26 24 22 20 18 16 14 12 10 8 6 4 2 0.5")
AAT3104_2 = figures(
    "31 30 29 28 27 26 25 24 23 22 21 20 19 18 17 16 15 14 13 12 11 10 9 8 7 6 5 4 3 2 1 0.5"
)
AAT3103_1 = figures("20.1 18.8 17.5 16.1 14.8 13.4 12.1 10.7 9.4 8.1 6.7 5.4 4.0 2.7 1.34 0.67")
AAT3103_2 = figures("20.1 17.5 14.8 12.1 9.4 6.7 4.0 1.34")
AAT3103_4_DUTY = (10, 20, 30, 40, 50, 60, 70, 80, 90, 100)
AAT3103_4 = figures("2.6 4.6 6.55 8.5 10.4 12.3 14.3 16.2 18.2 20.2")
AAT1231_LOW = figures(
    "3.32 3.99 4.65 5.32 5.98 6.64 7.31 7.97 8.64 9.30 9.97 10.63 11.30 11.96 12.62 13.29"
)
AAT1231_HIGH = figures(
    "9.97 10.63 11.30 11.96 12.62 13.29 13.95 14.62 15.28 15.95 16.61 17.28 17.94 18.60 19.27 19.93"
)
AAT3132_MAIN = figures("0 0.5 1.3 3.3 8.3 11.1 15 20")
AAT3132_D4 = figures("0 1 15 30")
AAT3132_1_D4 = figures("0 15 20 25")
AAT2803_30 = figures("30 26.7 23.8 21.4 19 16.7 15.2 13.3 11.9 10.5 9.5 8.6 7.6 6.7 6.2 0")
AAT2803_20 = figures("20 17.8 15.9 14.3 12.7 11.1 10.2 8.9 7.9 7 6.3 5.7 5.1 4.4 4.1 0")
AAT2803_15 = figures("15 13.3 11.9 10.7 9.5 8.3 7.6 6.7 6 5.2 4.8 4.3 3.8 3.3 3.1 0")
AAT2803_LOW_MAIN = figures("0 0 0 0  0 0 0 0  0.05 0.5 1 2  0.05 0.5 1 2")
AAT2803_LOW_SUB = figures("0 0 0 0  0.05 0.5 1 2  0 0 0 0  0.05 0.5 1 2")
AAT2803_LOW = figures("0.05 0.5 1 2")
EASYSCALE_MV = figures(
    "0 5 8 11 14 17 20 23 26 29 32 35 38 44 50 56 62 68 74 80 86 92 98 104 116 128 140 152 164 176"
    " 188 200"
)
AAT1401_PERCENT = figures(
    "100 97 94 90 87 84 81 77 74 71 68 65 61 58 55 52 48 45 42 39 35 32 29 26 23 19 16 13 10 6 3 2"
)
AAT3158 = figures("20 18 16 14 12.5 11 9.5 8 6 4 3 2 1 0.5 0.1 0.05")
AAT3151B = figures("20 17.8 15.9 14.3 12.7 11.1 10.2 8.9 7.9 7.0 6.3 5.7 5.1 4.4 4.1 0")

# The tolerance for comparing currents, which is about the precision of the datasheets' tables.
TOLERANCE_MA = 0.011


@dataclass(frozen=True)
class Case:
    """A circuit to test: an LED chip with its config keys, and what the chip should do.

    `ladders` has one tuple for each light, with the current in mA at each brightness level. `model`
    is a function that returns a new simulation of the chip.
    """

    chip: str
    ladders: tuple
    model: Callable
    keys: dict = field(default_factory=dict)
    # Config keys that describe the board, such as a resistor's value. Unlike `keys`, these are not
    # part of the case's `id`.
    board: dict = field(default_factory=dict)

    @property
    def id(self):
        return "+".join([self.chip, *(f"{key}={value}" for key, value in self.keys.items())])

    @property
    def names(self):
        return ("panel", "panel_sub")[: len(self.ladders)]

    def currents(self, levels):
        """Return the current in mA that each light should have at its level in `levels`."""
        return tuple(ladder[level] for ladder, level in zip(self.ladders, levels, strict=True))

    def table(self, **more):
        """Return this circuit's config keys for [backlight.panel], using the VM's fake pins."""
        pin = {"pwm": "wire-pwm:0"} if self.chip == "AAT3103-4" else {"line": "EN_SET"}
        return {"chip": self.chip, **pin, **self.board, **self.keys, **more}


def ladder(*tables, cap=float("inf"), least=0):
    """Return the LED current in mA of each brightness level, in rising order.

    Level 0 is 0 mA. The other levels are the currents in `tables` that lie from `least` to `cap`.
    """
    return tuple(sorted({0.0, *(ma for table in tables for ma in table if least <= ma <= cap)}))


def scaled(table, factor):
    return tuple(ma * factor for ma in table)


def absolute(chip, table, **keys):
    """Return the Case of a Skyworks chip whose pulse count selects a current from `table`."""
    rungs = ladder(table, cap=keys.get("max_current_ma", 99), least=keys.get("min_current_ma", 0))
    return Case(chip, (rungs,), lambda: AbsoluteModel(LATCHING, table), keys)


def with_sel(chip, low, high, **keys):
    """Return the Case of a chip with two tables of currents, `low` and `high`.

    The chip's SEL pin selects the table, and is wired to the GPIO line named AUX.
    """
    rungs = ladder(low, high, cap=keys.get("max_current_ma", 99))
    keys = {"sel_line": "AUX", **keys}
    return Case(chip, (rungs,), lambda: AbsoluteModel(LATCHING, low, high), keys)


def aat3132(chip, d4, **keys):
    """Return the Case of an AAT3132 variant. `d4` lists the LED currents of the output pin D4."""
    columns = AAT3132_MAIN * 4, tuple(ma for ma in d4 for _ in range(8))
    cap = keys.get("max_current_ma", 99)
    ladders = tuple(ladder(column, cap=cap) for column in columns)
    return Case(
        chip, ladders[: 1 + ("sub" in keys)], lambda: RelativeModel(COUNTING, *columns), keys
    )


def aat2803(*tables, **keys):
    """Return the Case of an AAT2803, with a level for each current in `tables` and AAT2803_LOW."""

    def model():
        scales = (AAT2803_20, AAT2803_30, AAT2803_15)
        return AddressedModel(LATCHING, scales, AAT2803_LOW_MAIN, AAT2803_LOW_SUB)

    cap, least = keys.get("max_current_ma", 20), keys.get("min_current_ma", 0)
    rungs = ladder(*tables, AAT2803_LOW, cap=cap, least=least)
    return Case("AAT2803", (rungs,) * (1 + ("sub" in keys)), model, keys)


def aat3103_4(factor=1.0, **keys):
    """Return the Case of the AAT3103-4, whose levels are the PWM duties 10%, 11%, ... 100%."""
    points = scaled(AAT3103_4, factor)
    between = [
        points[n] + (points[n + 1] - points[n]) * tenth / 10
        for n in range(9)
        for tenth in range(10)
    ]
    rungs = ladder(between, points[-1:])
    timing = Timing(off_ns=1_000_000)
    return Case("AAT3103-4", (rungs,), lambda: PwmModel(timing, AAT3103_4_DUTY, points), keys)


def easyscale(chip, ohms, timing=EASYSCALE):
    """Return the Case of a chip that uses TI's EasyScale protocol.

    `ohms` is the value of the resistor that sets the LED current.
    """
    table = scaled(EASYSCALE_MV, 1 / ohms)
    board = {"ballast_ohms": ohms}
    return Case(chip, (ladder(table[3:]),), lambda: EasyScaleModel(timing, table, 3), {}, board)


def relative(chip, table, first_high_us, low_us, off_us, **board):
    """Return the Case of a chip on which each pulse selects the next LED current in `table`.

    `low_us` is a pair: the minimum and the maximum time for which a pulse may hold the line low.
    """
    timing = Timing(
        phase_min_ns=round(1000 * low_us[0]),
        low_max_ns=1000 * low_us[1],
        off_ns=1000 * off_us,
        first_high_min_ns=round(1000 * first_high_us),
    )
    return Case(chip, (ladder(table),), lambda: RelativeModel(timing, table), {}, board)


def latching(chip, table, phase_us, latch_us, off_us, **board):
    """Return the Case of a chip that counts pulses, and applies the count after a pause.

    Between pulse edges, the line may stay low or high for at most `phase_us`. If the line stays
    high for `latch_us`, the chip applies the count. If it stays low for `off_us`, the chip turns
    off.
    """
    timing = Timing(
        phase_min_ns=300,
        low_max_ns=1000 * phase_us,
        high_max_ns=1000 * phase_us,
        latch_ns=1000 * latch_us,
        off_ns=1000 * off_us,
    )
    return Case(chip, (ladder(table),), lambda: AbsoluteModel(timing, table), {}, board)


_CAT4004 = [132 * 600 / 3900 / 2**n for n in range(6)]
_CAT3648 = [125 * 600 / 3740 * (31 - n) / 31 for n in range(32)]
_KTD253 = [20 * (32 - n) / 32 for n in range(32)]

# Circuits whose chips are not in the five Skyworks datasheets that the rest of CASES is based on.
# CASES, below, includes this list.
FURTHER_CASES = [
    easyscale("TPS61165", 10),
    easyscale("TPS61160", 12),
    easyscale("OCP8178", 8.2, OCP8178),
    relative("AW9364", [20 - 1.25 * n for n in range(16)], 20, (0.5, 500), 2500),
    relative("CAT4004", _CAT4004, 10, (0.2, 100), 1500, rset_ohms=3900),
    relative("CAT3648", _CAT3648, 10, (0.2, 100), 1500, rset_ohms=3740),
    relative("CAT4002A", _CAT3648, 10, (0.2, 100), 5000, rset_ohms=3740),
    relative("KTD253", _KTD253, 0.2, (0.2, 100), 3000, full_scale_ma=20),
    latching("LT3593", [20 - 0.625 * n for n in range(32)], 60, 256, 1000),
    latching("AAT1401", scaled(AAT1401_PERCENT, 258 * 12 / 15400), 75, 1000, 3000, rset_ohms=15400),
    latching("AAT3158", AAT3158, 75, 500, 500),
    latching("AAT3151B", AAT3151B, 75, 500, 500),
]

CASES = [
    absolute("AAT3104-1", AAT3104_1),
    absolute("AAT3104-2", AAT3104_2),
    absolute("AAT3103-1", AAT3103_1),
    absolute("AAT3103-2", AAT3103_2),
    absolute("AAT3104-1", AAT3104_1, max_current_ma=21),
    absolute("AAT3104-1", AAT3104_1, min_current_ma=6),
    absolute("AAT3104-1", AAT3104_1, reset_first=True),
    absolute("AAT3103-1", scaled(AAT3103_1, 14300 / 9530), rset_ohms=9530),
    absolute("AAT1231", AAT1231_LOW, sel="low"),
    absolute("AAT1231-1", AAT1231_HIGH[::-1], sel="high"),
    absolute("AAT1231", scaled(AAT1231_HIGH, 30.1 / 60.4), sel="high", ballast_ohms=60.4),
    with_sel("AAT1231", AAT1231_LOW, AAT1231_HIGH),
    with_sel("AAT1231-1", AAT1231_LOW[::-1], AAT1231_HIGH[::-1]),
    with_sel("AAT1231-1", AAT1231_LOW[::-1], AAT1231_HIGH[::-1], max_current_ma=15),
    aat3132("AAT3132", AAT3132_D4),
    aat3132("AAT3132", AAT3132_D4, sub=True),
    aat3132("AAT3132A", AAT3132_D4, sub=True),
    aat3132("AAT3132-1", AAT3132_1_D4, sub=True),
    aat3132("AAT3132A-1", AAT3132_1_D4, sub=True),
    aat3132("AAT3132", AAT3132_D4, sub=True, max_current_ma=15),
    aat2803(AAT2803_20, (3.8, 3.3, 3.1)),
    aat2803(AAT2803_30, (6, 5.2, 4.8, 4.3, 3.8, 3.3, 3.1), max_current_ma=30),
    aat2803(AAT2803_15, max_current_ma=12),
    aat2803(max_current_ma=1),
    aat2803(AAT2803_20, sub=True),
    aat2803(AAT2803_30, sub=True, max_current_ma=25),
    aat2803(AAT2803_15, sub=True, max_current_ma=15),
    aat2803(sub=True, max_current_ma=2),
    aat2803(AAT2803_20, sub=True, min_current_ma=12),
    aat3103_4(),
    aat3103_4(14300 / 28700, rset_ohms=28700),
    *FURTHER_CASES,
]


def case(name):
    """Return the Case whose `id` is `name`, such as "AAT3132+sub=True"."""
    return next(found for found in CASES if found.id == name)
