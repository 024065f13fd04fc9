"""Builds the waveforms for EasyScale chips, whose brightness is set by a frame of two bytes.

The chip wakes from a shutdown in PWM mode. It accepts frames only after an "entry" sequence of one
high and one low. Each bit of a frame is a low followed by a high. The bit is 1 if the high is the
longer part, and 0 if the low is.
"""

from collections.abc import Iterator
from functools import lru_cache

from wled_daemon._chips.chip import Circuit, Table, Timing
from wled_daemon._chips.plan import Action, FoundPins, Frame, Planner, Shutdown
from wled_daemon._chips.waveform import HOLD_NS, MARGIN_NS, Phase, Waveform

CODES = 32
RATIO = 2  # The longer part of a bit must last at least this many times the shorter part.

# The state of a chip that is shut down. It cannot be 0, which is a valid brightness code.
_ASLEEP = -1


class EasyScalePlanner(Planner[int | None]):
    """Chooses the frames and shutdowns that set an EasyScale chip's brightness.

    The chip's state is its brightness code, _ASLEEP, or None if unknown.
    """

    def __init__(self, circuit: Circuit) -> None:
        super().__init__(circuit)
        allowed = list(enumerate(circuit.currents.codes))[circuit.chip.lowest_code :]
        self._codes = {ma: code for code, ma in allowed}
        self.ladders = (self._ladder(self._codes),)

    def initial(self, found: FoundPins) -> int | None:
        return None if found.high else _ASLEEP

    def _route(self, state: int | None, currents: Table) -> Iterator[tuple[Action, int | None]]:
        if state is None:
            # Reset a chip whose state is unknown: it may be in PWM mode, or in the middle of a
            # frame.
            yield Shutdown(), _ASLEEP
        if (code := self._codes[currents[0]]) != state:
            yield Frame(code), code


@lru_cache(maxsize=4 * CODES)
def frame(timing: Timing, code: int, waking: bool) -> Waveform:
    """Return the waveform that sends the brightness `code` to the chip.

    `waking` means that the chip is shut down, so the waveform begins with the entry sequence, which
    takes the chip out of PWM mode.

    If a high or low lasts too long, the sender abandons the frame and holds the line low to shut
    the chip down. If the delay comes in the last bit, the chip may accept the frame anyway, so a
    delayed 1 bit must still read as a 1. Otherwise code 3 could arrive as code 2, and some chips
    can be destroyed when their brightness is raised from code 2.
    """
    rules, short_ns = timing.frames, timing.phase_min_ns + HOLD_NS
    assert rules
    # A 1 bit is a short low and then a long high. If a delay lengthens the low, the sender
    # stretches the high, so that the high still lasts RATIO times as long as the low.
    one = (
        Phase(False, short_ns, rules.short_max_ns),
        Phase(True, max(short_ns, rules.bit_min_ns - short_ns), timing.low_max_ns, RATIO),
    )
    # A 0 bit is a long low and then a short high. The low's length, `long_ns`, is chosen to give
    # the low and the high the same safety margin against delays.
    long_ns = RATIO * (timing.low_max_ns + short_ns) // (RATIO + 1)
    zero = (
        Phase(False, min(long_ns, RATIO * rules.short_max_ns), timing.low_max_ns),
        Phase(True, short_ns, rules.short_max_ns, parts_of_last=RATIO),
    )
    end, idle = Phase(False, short_ns, timing.low_max_ns), Phase(True, short_ns)

    phases: list[Phase] = []
    if waking:
        high_max_ns = rules.entry_window_ns - rules.entry_low_min_ns
        # Begin with the entry sequence, which takes the chip out of PWM mode. Limit the sequence's
        # low to twice its minimum length. A longer low might shut the chip down, and no datasheet
        # gives a safe maximum. Other drivers use a low of 500 µs.
        phases += (
            Phase(True, timing.first_high_min_ns + MARGIN_NS, high_max_ns),
            Phase(False, rules.entry_low_min_ns + MARGIN_NS, 2 * rules.entry_low_min_ns),
            Phase(True, rules.entry_wait_ns + MARGIN_NS) if rules.entry_wait_ns else idle,
        )
    for byte in (rules.address, code):
        for bit in reversed(range(8)):
            phases += one if byte >> bit & 1 else zero
        phases += end, idle
    return Waveform(tuple(phases), safe=Phase(False, 0))
