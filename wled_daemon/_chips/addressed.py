"""Plans for addressed chips (AS²Cwire): 17 to 21 edges select a register, and 1 to 16 write it.

Two registers hold the codes of the main and the sub group of LEDs. A third selects either the scale
(the table of currents for those codes) or low-current mode. A fourth holds both groups' currents
for that mode.
"""

from bisect import bisect_left
from collections.abc import Iterator
from typing import NamedTuple

from wled_daemon._chips.chip import Circuit, Table
from wled_daemon._chips.plan import Action, Burst, Fault, FoundPins, Levels, Planner

DATA_MAX = 16  # The longest burst that is data. Longer ones are the addresses below.
_BOTH, _MAIN, _SUB, _SCALE, _LOW = range(DATA_MAX + 1, DATA_MAX + 6)


class Registers(NamedTuple):
    """The known state of an addressed chip: its selected address and registers, None if unknown."""

    awake: bool = True
    address: int | None = None
    main: int | None = None
    sub: int | None = None
    scale: int | None = None
    low: int | None = None

    def written(self, address: int, data: int | None) -> "Registers":
        """Return the state after `data` has been written to `address`."""
        return Registers(
            awake=True,
            address=address,
            main=data if address in (_BOTH, _MAIN) else self.main,
            sub=data if address in (_BOTH, _SUB) else self.sub,
            scale=data if address == _SCALE else self.scale,
            low=data if address == _LOW else self.low,
        )


# The state after a shutdown.
_RESET = Registers(awake=False, address=_BOTH, main=1, sub=1, scale=1, low=1)


class AddressedPlanner(Planner[Registers]):
    def __init__(self, circuit: Circuit) -> None:
        super().__init__(circuit)
        currents = circuit.currents
        self._scales = dict(enumerate(currents.scales, start=1))
        self._low_mode = len(self._scales) + 1  # The scale register's value for low-current mode.
        self._low_pairs = list(zip(currents.low_main, currents.low_sub, strict=True))
        self._dark = self._scales[1].index(0) + 1  # The code for 0 mA.

        by_size = sorted(self._scales, key=self._full_scale)
        main = next((n for n in by_size if self._full_scale(n) >= self._cap_ma), by_size[-1])
        self.mode = f"{self._full_scale(main):g} mA scale"
        # The lowest lit current of the chosen scale.
        self._floor_ma = min(ma for ma in self._scales[main] if ma)
        # The (scale, code) for each current outside low-current mode. Two lights share one scale,
        # so only a single light can also use the smallest scale's steps below `_floor_ma`.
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
        """Return `levels`, with the dimmer light raised if the chip cannot show both.

        Low-current mode applies to the whole chip, and gives two lit lights the same current. So a
        light that asks for a low current is raised to the other light's low current, or to the
        bottom of the scale.
        """
        if len(levels) == 1 or 0 in levels:
            return levels
        ladder = self.ladders[0]
        floor = min(max(levels), bisect_left(ladder, self._floor_ma))
        return tuple(max(level, floor) for level in levels)

    def disturbed(self, before: Registers, fault: Fault) -> Registers:
        # If an early latch split a burst of at most DATA_MAX edges, each piece was data, so only
        # the selected register is unknown. Any other fault may have reset the chip, or selected and
        # written another register.
        pieces_were_data = fault.split_edges is not None and fault.split_edges <= DATA_MAX
        if pieces_were_data and before.address is not None:
            return before.written(before.address, None)
        return Registers()

    def _route(self, state: Registers, currents: Table) -> Iterator[tuple[Action, Registers]]:
        pair = (currents[0], currents[-1])
        if not state.awake:
            # Send data first, to dim the chip. It wakes at full scale, and sending an address first
            # would leave it there for one more latch time.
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
        """Return the code to send first after a shutdown, when the chip is in scale 1.

        That is the dimmer light's code if scale 1 shows it no brighter than asked, and else 0 mA.
        """
        if pair in self._low_pairs:
            return self._dark
        scale, code = self._settings[min(pair)]
        return code if self._scales[1][code - 1] <= self._scales[scale][code - 1] else self._dark

    def _writes(self, state: Registers, pair: tuple[float, float]) -> list[tuple[int, int]]:
        """Return the (address, data) writes that give the main and sub currents in `pair`.

        They are ordered so that no state in between is dark or too bright.
        """
        if pair in self._low_pairs:
            return [(_LOW, self._low_pairs.index(pair) + 1), (_SCALE, self._low_mode)]

        (scale, main), (_, sub) = self._settings[pair[0]], self._settings[pair[1]]
        if main == sub and (state.address == _BOTH or main not in (state.main, state.sub)):
            codes = [(_BOTH, main)]
        else:
            codes = [(_MAIN, main), (_SUB, sub)]
        # Change the codes while the smaller of the old and the new scale is selected. If the scale
        # is not known, write the codes first: leaving low-current mode would show whatever they
        # hold.
        if state.scale in self._scales and self._full_scale(state.scale) > self._full_scale(scale):
            return [(_SCALE, scale), *codes]
        return [*codes, (_SCALE, scale)]

    def _full_scale(self, scale: int) -> float:
        return max(self._scales[scale])
