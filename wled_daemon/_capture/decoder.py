"""Runs a capture's changes through the model of a chip."""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice, pairwise
from typing import Protocol

from wled_daemon._capture.vcd import Change, Signal, Vcd
from wled_daemon._chips.chip import Circuit
from wled_daemon._errors import WledError
from wled_daemon._sim.absolute import AbsoluteModel
from wled_daemon._sim.duty_meter import DutyMeter
from wled_daemon._sim.model import LedCurrents, Model
from wled_daemon._sim.models import model_for

_LOOK_AHEAD = 1000  # Changes from which to tell the sample rate.


class Listener(Protocol):
    def change(self, at_ns: int, current_ma: float | None) -> None: ...
    def violation(self, at_ns: int, what: str) -> None: ...


class Decoder:
    """`group` is 0 for the chip's main light, and 1 for its second."""

    def __init__(self, circuit: Circuit, group: int, listener: Listener) -> None:
        self.sample_ns = 0.0
        self._circuit = circuit
        self._group = group
        self._listener = listener
        self._model = model_for(circuit)
        self._sel_known = circuit.sel != "line"
        self._shown: float | None = math.nan  # Nothing yet, which equals no current.
        self._shown_ns = -(2**63)
        self._doubt_ns: int | None = None

    @property
    def unjudged(self) -> int:
        """The phases that were sampled too coarsely."""
        return self._model.unjudged

    def run(self, vcd: Vcd, line: Signal, sel: Signal | None, sample_ns: float = 0) -> None:
        """Without `sample_ns`, the file has to show how fast it was sampled."""
        if self._circuit.chip.pwm and not line.real:
            self._model = DutyMeter(self._model, self._circuit.chip.pwm)
        model = self._model
        faults: list[WledError] = []
        changes = _until_fault(vcd.changes({line.code, (sel or line).code}), faults)
        first = list(islice(changes, _LOOK_AHEAD))
        edges = [change for change in first if change.code == line.code]
        self.sample_ns = max(sample_ns or vcd.sample_ns or _grid_ns(edges), float(vcd.tick_ns))
        model.blur_ns = math.ceil(self.sample_ns) - 1
        model.forget(first[0].at_ns if first else 0)
        model.on_rest, model.on_violation = self._show, self._violation

        for at_ns, code, value in chain(first, changes):
            if code != line.code:
                self._select(model, at_ns, value)
                continue
            self._doubt_ns, unjudged = None, model.unjudged
            if value is None:
                model.forget(at_ns)
            else:
                model.control(at_ns, value)
            if (value is None and at_ns > first[0].at_ns) or model.unjudged > unjudged:
                self._doubt_ns = at_ns
            # The chip is lost from then on, which may be long before its next rest.
            if self._doubt_ns is not None and model.currents[self._group] is None:
                self._show(self._doubt_ns, model.currents)
        model.finish(vcd.end_ns)
        if faults:
            raise faults[0]

    def _select(self, model: Model, at_ns: int, level: int | None) -> None:
        assert isinstance(model, AbsoluteModel)
        model.advance(at_ns)
        was_known, self._sel_known = self._sel_known, level is not None
        if level is not None:
            model.select(at_ns, level)
        if was_known != self._sel_known and self._shown is not math.nan:
            self._show(at_ns, model.currents)

    def _violation(self, at_ns: int, what: str) -> None:
        self._listener.violation(at_ns, what)
        self._doubt_ns = at_ns

    def _show(self, at_ns: int, currents: LedCurrents) -> None:
        ma = currents[self._group]
        if ma and not self._sel_known:
            ma = None
        if ma != self._shown:
            self._shown, self._shown_ns = ma, max(at_ns, self._shown_ns)
            self._listener.change(self._shown_ns, ma)


def _until_fault(changes: Iterable[Change], faults: list[WledError]) -> Iterator[Change]:
    """So that all that came before a fault in the file is decoded first."""
    try:
        yield from changes
    except WledError as error:
        faults.append(error)


def _grid_ns(edges: Sequence[Change]) -> int:
    """The sample period, or 0 if it does not show.

    Sampled edges lie on a grid, and phases that should be equal differ by one step of it. A
    waveform that was written in round numbers has the grid alone.
    """
    phases = {(a.value, b.at_ns - a.at_ns) for a, b in pairwise(edges[1:])}
    step_ns = math.gcd(*(length_ns for _, length_ns in phases))
    return step_ns if any((value, ns + step_ns) in phases for value, ns in phases) else 0
