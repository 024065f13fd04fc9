"""Plans the pulses for "relative" chips, on which each rising edge selects the next brightness.

After the last brightness code, the chip wraps around to the first.
"""

from collections.abc import Iterator

from wled_daemon._chips.chip import Circuit, Table
from wled_daemon._chips.plan import Action, Burst, FoundPins, Planner, Shutdown

# The state of a chip that is shut down. The edge that wakes the chip selects brightness code 1, so
# a shut-down chip behaves as if it were at code 0.
_ASLEEP = 0


class RelativePlanner(Planner[int | None]):
    """Counts the pulses that step a chip from its present brightness code to the wanted one.

    The chip's state is its brightness code, _ASLEEP, or None if unknown.
    """

    def __init__(self, circuit: Circuit) -> None:
        super().__init__(circuit)
        main = circuit.currents.codes
        sub = circuit.currents.sub or (0.0,) * len(main)
        self._count = len(main)
        self._codes: dict[Table, list[int]] = {}  # The codes that give each set of currents.
        for code, pair in enumerate(zip(main, sub, strict=True), start=1):
            if circuit.sub or pair[1] == 0:
                self._codes.setdefault(pair if circuit.sub else pair[:1], []).append(code)
        self.ladders = tuple(self._ladder(column) for column in zip(*self._codes, strict=True))

    def initial(self, found: FoundPins) -> int | None:
        return None if found.high else _ASLEEP

    def _route(self, state: int | None, currents: Table) -> Iterator[tuple[Action, int | None]]:
        if state is None:
            # Each pulse moves the chip from its present brightness code to the next, but the
            # present code is unknown. Reset the chip to start from a known code.
            state = _ASLEEP
            yield Shutdown(), state
        pulses, code = min(
            (code if state == _ASLEEP else (code - state) % self._count, code)
            for code in self._codes[currents]
        )
        if pulses:
            yield Burst(pulses), code
