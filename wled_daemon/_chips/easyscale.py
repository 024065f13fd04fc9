"""Plans and waveforms for EasyScale chips, where a frame of two bytes sets the code.

After a shutdown, an entry (one high and one low) must first take the chip out of PWM mode. A bit is
a low and then a high: it is 1 if the high is the longer, and 0 if the low is.
"""

from collections.abc import Iterator
from functools import lru_cache

from wled_daemon._chips.chip import Circuit, Table, Timing
from wled_daemon._chips.plan import Action, FoundPins, Frame, Planner, Shutdown
from wled_daemon._chips.waveform import HOLD_NS, MARGIN_NS, Phase, Waveform

CODES = 32
RATIO = 2  # The least ratio of a bit's long phase to its short one.

_ASLEEP = -1  # The state of a chip that is shut down. Code 0 is a real code here.


class EasyScalePlanner(Planner[int | None]):
    """Plans for an EasyScale chip. The state is its code, _ASLEEP, or None if unknown."""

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
    """Return the waveform that sends `code`, after the entry if `waking` (the line is low).

    A frame that is abandoned after a late phase leaves the line low, which begins the shutdown.
    After the last bit, the chip may take that low for the frame's end. So a late 1 must still read
    as a 1, or code 3 could become code 2, from which raising the level can destroy the chip.
    """
    rules, short_ns = timing.frames, timing.phase_min_ns + HOLD_NS
    assert rules
    # A 1 has its short phase first, so its long phase can be stretched to match a stall in the
    # short one.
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
        # Send the entry. Its low is limited to twice the minimum, because no datasheet says how
        # long it may be without a risk of shutdown. Other drivers use 500 µs.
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
