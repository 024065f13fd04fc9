"""Simulates a chip with the AS²Cwire protocol (AAT2803): four registers, at five addresses."""

from wled_daemon._chips.chip import Table, Timing
from wled_daemon._sim.model import LedCurrents
from wled_daemon._sim.pulses import PulseModel

_REGISTERS = ("main", "sub", "max", "low")
# Maps the number of rising edges in a burst to the registers that the burst selects.
_ADDRESSES = {17: ("main", "sub"), 18: ("main",), 19: ("sub",), 20: ("max",), 21: ("low",)}
_DATA = range(1, 17)  # A burst of 1 to 16 edges writes that number to the selected registers.


class AddressedModel(PulseModel):
    def __init__(
        self, timing: Timing, scales: tuple[Table, ...], low_main: Table, low_sub: Table
    ) -> None:
        super().__init__(timing)
        self._scales = scales
        self._low = {"main": low_main, "sub": low_sub}

    @property
    def currents(self) -> LedCurrents:
        return (self._current("main"), self._current("sub")) if self._on else (0.0, 0.0)

    def _current(self, group: str) -> float | None:
        """Return the current of the "main" or the "sub" group, or None if it is unknown."""
        mode = self._values["max"]
        if mode is None or mode > len(self._scales) + 1:
            return None
        if mode > len(self._scales):
            table, data = self._low[group], self._values["low"]
        else:
            table, data = self._scales[mode - 1], self._values[group]
        return None if data is None else table[data - 1]

    def _reset(self) -> None:
        self._on = False
        self._values: dict[str, int | None] = dict.fromkeys(_REGISTERS, 1)
        self._selected: tuple[str, ...] | None = _ADDRESSES[17]
        self._edges = 0
        self._split = self._lost = False

    def _rise(self) -> None:
        self._on = True
        self._edges += 1

    def _latch(self) -> None:
        if self._edges in _ADDRESSES and not (self._split or self._lost):
            self._selected = _ADDRESSES[self._edges]
        elif self._edges in _DATA and self._selected and not self._lost:
            # The burst writes a value to the selected registers. `_split` means that a long high
            # may have made the chip read the burst as several shorter ones. Each shorter burst
            # would write to the same registers, so only the value in those registers is unknown.
            self._values.update(dict.fromkeys(self._selected, None if self._split else self._edges))
        else:
            if self._edges > max(_ADDRESSES) and not (self._split or self._lost):
                self._report(f"a burst of {self._edges} pulses is neither data nor an address")
            self._lose_track()
        self._edges = 0
        self._split = self._lost = False

    def _maybe_latched(self) -> None:
        self._split = True

    def _lose_track(self) -> None:
        self._on = self._lost = True
        self._values = dict.fromkeys(_REGISTERS)
        self._selected = None
