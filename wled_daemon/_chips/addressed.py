"""AS²Cwire: 17 to 21 edges pick a register, and 1 to 16 write it.

Two registers hold a code for each group of LEDs, a third picks the scale in which the codes are
read or else low-current mode, and a fourth holds both groups' currents for that mode.
"""

from bisect import bisect_left
from collections.abc import Iterator
from typing import NamedTuple

from wled_daemon._chips.chip import Circuit, Table
from wled_daemon._chips.plan import Action, Burst, Fault, FoundPins, Levels, Planner

DATA_MAX = 16
_BOTH, _MAIN, _SUB, _SCALE, _LOW = range(DATA_MAX + 1, DATA_MAX + 6)


class Registers(NamedTuple):
    awake: bool = True
    address: int | None = None
    main: int | None = None
    sub: int | None = None
    scale: int | None = None
    low: int | None = None

    def written(self, address: int, data: int | None) -> "Registers":
        return Registers(
            awake=True,
            address=address,
            main=data if address in (_BOTH, _MAIN) else self.main,
            sub=data if address in (_BOTH, _SUB) else self.sub,
            scale=data if address == _SCALE else self.scale,
            low=data if address == _LOW else self.low,
        )


_RESET = Registers(awake=False, address=_BOTH, main=1, sub=1, scale=1, low=1)


class AddressedPlanner(Planner[Registers]):
    def __init__(self, circuit: Circuit) -> None:
        super().__init__(circuit)
        currents = circuit.currents
        self._scales = dict(enumerate(currents.scales, start=1))
        self._low_mode = len(self._scales) + 1
        self._low_pairs = list(zip(currents.low_main, currents.low_sub, strict=True))
        self._dark = self._scales[1].index(0) + 1

        by_size = sorted(self._scales, key=self._full_scale)
        main = next((n for n in by_size if self._full_scale(n) >= self._cap_ma), by_size[-1])
        self.mode = f"{self._full_scale(main):g} mA scale"
        self._floor_ma = min(ma for ma in self._scales[main] if ma)
        # Every current outside low-current mode, as (scale, code). Two lights share the scale,
        # so only a single light can borrow the smallest scale's steps below the floor.
        self._settings = {ma: (main, code) for code, ma in enumerate(self._scales[main], start=1)}
        if not circuit.sub:
            for code, ma in enumerate(self._scales[by_size[0]], start=1):
                if 0 < ma < self._floor_ma:
                    self._settings[ma] = (by_size[0], code)
        ladder = self._ladder([*self._settings, *currents.low_main])
        self.ladders = (ladder, ladder) if circuit.sub else (ladder,)

    def initial(self, found: FoundPins) -> Registers:
        return Registers() if found.high else _RESET

    def reachable(self, levels: Levels) -> Levels:
        """Low-current mode is shared: a lit light in it is lifted to what the other allows."""
        if len(levels) == 1 or 0 in levels:
            return levels
        ladder = self.ladders[0]
        floor = min(max(levels), bisect_left(ladder, self._floor_ma))
        return tuple(max(level, floor) for level in levels)

    def disturbed(self, before: Registers, fault: Fault) -> Registers:
        # Pieces of so short a burst were all data for the selected register. Anything else may
        # have reset the chip, or picked another register and written that.
        pieces_were_data = fault.split_edges is not None and fault.split_edges <= DATA_MAX
        if pieces_were_data and before.address is not None:
            return before.written(before.address, None)
        return Registers()

    def _route(self, state: Registers, currents: Table) -> Iterator[tuple[Action, Registers]]:
        pair = (currents[0], currents[-1])
        if not state.awake:
            # The chip wakes at full scale, and an address would leave it there for another latch.
            code = self._waking_code(pair)
            state = state.written(_BOTH, code)
            yield Burst(code), state
        for address, data in self._writes(state, pair):
            after = state.written(address, data)
            if after._replace(address=state.address) == state:
                continue
            if state.address != address:
                yield Burst(address), state._replace(address=address)
            state = after
            yield Burst(data), state

    def _waking_code(self, pair: tuple[float, float]) -> int:
        """The dimmer light's code, if the reset scale shows it no brighter than asked."""
        if pair in self._low_pairs:
            return self._dark
        scale, code = self._settings[min(pair)]
        return code if self._scales[1][code - 1] <= self._scales[scale][code - 1] else self._dark

    def _writes(self, state: Registers, pair: tuple[float, float]) -> list[tuple[int, int]]:
        """(address, data), ordered so that nothing in between is dark or too bright."""
        if pair in self._low_pairs:
            return [(_LOW, self._low_pairs.index(pair) + 1), (_SCALE, self._low_mode)]

        (scale, main), (_, sub) = self._settings[pair[0]], self._settings[pair[1]]
        if main == sub and (state.address == _BOTH or main not in (state.main, state.sub)):
            codes = [(_BOTH, main)]
        else:
            codes = [(_MAIN, main), (_SUB, sub)]
        # The codes change under the smaller of the two scales. When the scale is not known they
        # go first, since leaving low-current mode would show whatever they hold.
        if state.scale in self._scales and self._full_scale(state.scale) > self._full_scale(scale):
            return [(_SCALE, scale), *codes]
        return [*codes, (_SCALE, scale)]

    def _full_scale(self, scale: int) -> float:
        return max(self._scales[scale])
