"""Relative counting: each edge moves to the next code, and the last wraps to the first."""

from collections.abc import Iterator

from wled_daemon._chips.chip import Circuit, Table
from wled_daemon._chips.plan import Action, Burst, FoundPins, Planner, Shutdown

_ASLEEP = 0  # The waking edge gives code 1, so a sleeping chip counts like one at code 0.


class RelativePlanner(Planner[int | None]):
    def __init__(self, circuit: Circuit) -> None:
        super().__init__(circuit)
        main = circuit.currents.codes
        sub = circuit.currents.sub or (0.0,) * len(main)
        self._count = len(main)
        self._codes: dict[Table, list[int]] = {}
        for code, pair in enumerate(zip(main, sub, strict=True), start=1):
            if circuit.sub or pair[1] == 0:
                self._codes.setdefault(pair if circuit.sub else pair[:1], []).append(code)
        self.ladders = tuple(self._ladder(column) for column in zip(*self._codes, strict=True))

    def initial(self, found: FoundPins) -> int | None:
        return None if found.high else _ASLEEP

    def _route(self, state: int | None, currents: Table) -> Iterator[tuple[Action, int | None]]:
        if state is None:
            # Only a reset gives a known code to count from.
            state = _ASLEEP
            yield Shutdown(), state
        pulses, code = min(
            (code if state == _ASLEEP else (code - state) % self._count, code)
            for code in self._codes[currents]
        )
        if pulses:
            yield Burst(pulses), code
