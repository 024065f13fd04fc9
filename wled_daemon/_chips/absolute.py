"""Plans the pulses for "absolute" chips, on which N rising edges select brightness code N.

Some of these chips have two tables of currents, and a SEL pin that selects one.
"""

from collections.abc import Iterator
from typing import NamedTuple

from wled_daemon._chips.chip import Circuit, Table
from wled_daemon._chips.plan import Action, Burst, Fault, FoundPins, Planner, Select, Shutdown

_ASLEEP = 0  # The code that stands for a chip that is shut down.


class Register(NamedTuple):
    """A chip's state: its brightness code (None if unknown), and whether its SEL pin is high."""

    code: int | None
    sel: bool


class AbsolutePlanner(Planner[Register]):
    def __init__(self, circuit: Circuit) -> None:
        super().__init__(circuit)
        currents = circuit.currents
        self._more_registers = circuit.chip.more_registers
        # The chip's tables of LED currents, keyed by whether the daemon drives the SEL pin high. If
        # SEL is hard-wired, the daemon never drives it, and the only table has the key False.
        self._tables = {False: currents.sel_high if circuit.sel == "high" else currents.codes}
        if circuit.sel == "line":
            self._tables[True] = currents.sel_high
        self.ladders = (self._ladder(ma for table in self._tables.values() for ma in table),)

    def initial(self, found: FoundPins) -> Register:
        return Register(None if found.high else _ASLEEP, found.sel)

    def disturbed(self, before: Register, fault: Fault) -> Register:
        return Register(None, before.sel)

    def _asleep(self, state: Register) -> Register:
        return Register(_ASLEEP, state.sel)

    def _route(self, state: Register, currents: Table) -> Iterator[tuple[Action, Register]]:
        (ma,) = currents
        if state.code is None and self._more_registers:
            state = self._asleep(state)
            yield Shutdown(), state
        # The SEL pin selects one of two tables of currents. Keep the present table if it contains
        # `ma`. The brighter table applies while SEL is high. So if SEL must fall, lower it before
        # the pulses, and if SEL must rise, raise it after the pulses. The light then dims briefly
        # during the change, and is never too bright.
        waking = state.code == _ASLEEP
        preferred = state.sel and not waking
        sel = preferred if ma in self._tables[preferred] else not preferred
        code = self._tables[sel].index(ma) + 1

        if state.sel and (waking or not sel):
            state = state._replace(sel=False)
            yield Select(False), state
        if state.code != code:
            state = state._replace(code=code)
            yield Burst(code), state
        if sel and not state.sel:
            yield Select(True), state._replace(sel=True)
