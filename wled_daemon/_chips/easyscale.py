"""EasyScale: a frame of two bytes sets the code, once an entry has taken the chip out of PWM mode.

A bit is a low and then a high, and the longer of the two says which bit it is.
"""

from collections.abc import Iterator
from functools import lru_cache

from wled_daemon._chips.chip import Circuit, Table, Timing
from wled_daemon._chips.plan import Action, FoundPins, Frame, Planner, Shutdown
from wled_daemon._chips.waveform import HOLD_NS, MARGIN_NS, Phase, Waveform

CODES = 32
RATIO = 2  # A bit's long phase is at least so many times its short one.

_ASLEEP = -1


class EasyScalePlanner(Planner[int | None]):
    def __init__(self, circuit: Circuit) -> None:
        super().__init__(circuit)
        allowed = list(enumerate(circuit.currents.codes))[circuit.chip.lowest_code :]
        self._codes = {ma: code for code, ma in allowed}
        self.ladders = (self._ladder(self._codes),)

    def initial(self, found: FoundPins) -> int | None:
        return None if found.high else _ASLEEP

    def _route(self, state: int | None, currents: Table) -> Iterator[tuple[Action, int | None]]:
        if state is None:
            # The chip may be in PWM mode, or in the middle of a frame.
            yield Shutdown(), _ASLEEP
        if (code := self._codes[currents[0]]) != state:
            yield Frame(code), code


@lru_cache(maxsize=4 * CODES)
def frame(timing: Timing, code: int, waking: bool) -> Waveform:
    """`waking`: the line is low, so the entry comes first.

    A frame that is given up is left low, so the shutdown has begun. After the last bit, the chip
    may take that low for the frame's end. So a late 1 stays a 1, or code 3 could become code 2.
    """
    rules, short_ns = timing.frames, timing.phase_min_ns + HOLD_NS
    assert rules
    # A 1 has its short phase first, so the long one can follow a stall in it.
    one = (
        Phase(False, short_ns, rules.short_max_ns),
        Phase(True, max(short_ns, rules.bit_min_ns - short_ns), timing.low_max_ns, RATIO),
    )
    # A 0 has its long phase first. This length leaves both phases the same room for a stall.
    long_ns = RATIO * (timing.low_max_ns + short_ns) // (RATIO + 1)
    zero = (
        Phase(False, min(long_ns, RATIO * rules.short_max_ns), timing.low_max_ns),
        Phase(True, short_ns, rules.short_max_ns, parts_of_last=RATIO),
    )
    end, idle = Phase(False, short_ns, timing.low_max_ns), Phase(True, short_ns)

    phases: list[Phase] = []
    if waking:
        high_max_ns = rules.entry_window_ns - rules.entry_low_min_ns
        # No datasheet says how long a low may be without a risk of shutdown. Drivers use 500 µs.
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
