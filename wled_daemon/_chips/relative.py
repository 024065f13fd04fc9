"""Plans for relative chips: each rising edge selects the next code, and the last wraps around."""

from collections.abc import Iterator

from wled_daemon._chips.chip import Circuit, Table
from wled_daemon._chips.plan import Action, Burst, FoundPins, Planner, Shutdown

# The state of a chip that is shut down. The edge that wakes it gives code 1, so it counts as if
# from code 0.
_ASLEEP = 0


class RelativePlanner(Planner[int | None]):
    """Plans for a relative chip. The state is its code, _ASLEEP, or None if unknown."""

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
            # The code is unknown, so reset the chip to get a known one to count from.
            state = _ASLEEP
            yield Shutdown(), state
        pulses, code = min(
            (code if state == _ASLEEP else (code - state) % self._count, code)
            for code in self._codes[currents]
        )
        if pulses:
            yield Burst(pulses), code
