"""Plans the pulses for "addressed" chips, which use the AS²Cwire protocol.

A burst of 17 to 21 rising edges selects a register. A burst of 1 to 16 edges writes that number to
the selected register.

The chip drives two groups of LEDs, main and sub, and has a register for each group's brightness
code. A third register selects a scale, which is a table that maps those codes to currents. One
special value of that register selects low-current mode instead. A fourth register sets both groups'
currents in low-current mode.
"""

from bisect import bisect_left
from collections.abc import Iterator
from typing import NamedTuple

from wled_daemon._chips.chip import Circuit, Table
from wled_daemon._chips.plan import Action, Burst, Fault, FoundPins, Levels, Planner

# The most edges in a burst that writes data. A burst of more edges selects a register.
DATA_MAX = 16
_BOTH, _MAIN, _SUB, _SCALE, _LOW = range(DATA_MAX + 1, DATA_MAX + 6)


class Registers(NamedTuple):
    """A chip's selected register address and its register values. None marks an unknown value."""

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


# The chip's registers after a shutdown has reset them.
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
        # The lowest current above 0 in the scale (table of currents) that was just chosen.
        self._floor_ma = min(ma for ma in self._scales[main] if ma)
        # Maps each LED current outside low-current mode to the register values that produce it: a
        # scale (table of currents) and a code. If the chip drives one light, currents below
        # `_floor_ma` are added from the dimmest scale. With two lights they are not added, because
        # both lights must use the same scale.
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

        The chip's lowest currents need its low-current mode. That mode applies to both lights at
        once, and gives them the same current if both are on. So if both lights ask for low
        currents, both get the higher one. If only one light asks for a low current, that light gets
        the lowest current of the normal mode.
        """
        if len(levels) == 1 or 0 in levels:
            return levels
        ladder = self.ladders[0]
        floor = min(max(levels), bisect_left(ladder, self._floor_ma))
        return tuple(max(level, floor) for level in levels)

    def disturbed(self, before: Registers, fault: Fault) -> Registers:
        # A delay can make the chip read one burst of pulses as several shorter bursts. A burst of
        # at most DATA_MAX edges writes to the selected register, and so does each piece of such a
        # burst. Only that register's value is then unknown. Any other fault may have reset the chip
        # or written another register.
        pieces_were_data = fault.split_edges is not None and fault.split_edges <= DATA_MAX
        if pieces_were_data and before.address is not None:
            return before.written(before.address, None)
        return Registers()

    def _route(self, state: Registers, currents: Table) -> Iterator[tuple[Action, Registers]]:
        pair = (currents[0], currents[-1])
        if not state.awake:
            # The chip wakes at full brightness, so send a brightness code first. Sending a register
            # address first would keep the chip at full brightness for the length of one more burst.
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
        """Return the first brightness code to send after a shutdown.

        Normally this is the code for the lower of the two currents in `pair`. It is the code for
        0 mA if `pair` needs low-current mode. It is also the code for 0 mA if the normal code would
        be too bright in scale 1, the table of currents that the chip uses on waking.
        """
        if pair in self._low_pairs:
            return self._dark
        scale, code = self._settings[min(pair)]
        return code if self._scales[1][code - 1] <= self._scales[scale][code - 1] else self._dark

    def _writes(self, state: Registers, pair: tuple[float, float]) -> list[tuple[int, int]]:
        """Return the (address, data) writes that give the main and sub currents in `pair`.

        The writes are ordered so that the LEDs are never dark or too bright between two writes.
        """
        if pair in self._low_pairs:
            return [(_LOW, self._low_pairs.index(pair) + 1), (_SCALE, self._low_mode)]

        (scale, main), (_, sub) = self._settings[pair[0]], self._settings[pair[1]]
        if main == sub and (state.address == _BOTH or main not in (state.main, state.sub)):
            codes = [(_BOTH, main)]
        else:
            codes = [(_MAIN, main), (_SUB, sub)]
        # Order the writes to avoid a bright flash. If the new scale (table of currents) is dimmer
        # than the old one, select the new scale first. Otherwise write the brightness codes first.
        # The codes also go first if the chip may be in low-current mode, because leaving that mode
        # would show the old codes.
        if state.scale in self._scales and self._full_scale(state.scale) > self._full_scale(scale):
            return [(_SCALE, scale), *codes]
        return [*codes, (_SCALE, scale)]

    def _full_scale(self, scale: int) -> float:
        return max(self._scales[scale])
