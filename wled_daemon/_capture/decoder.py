"""Feeds a logic analyser's capture to a simulated chip, to work out the chip's LED currents."""

import math
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import Protocol

from wled_daemon._capture.capture import Capture, Signal, SignalChange
from wled_daemon._capture.sampling import Sampling, find_sampling
from wled_daemon._chips.chip import Circuit
from wled_daemon._errors import WledError
from wled_daemon._sim.absolute import AbsoluteModel
from wled_daemon._sim.duty_meter import DutyMeter
from wled_daemon._sim.model import LedCurrents, Model
from wled_daemon._sim.models import model_for

_LOOK_AHEAD = 1000  # The number of changes that are read first, to estimate the sample rate.


class DecodeListener(Protocol):
    """Receives a decoder's results: each change of the LED current, and each timing violation."""

    def change(self, at_ns: int, current_ma: float | None) -> None: ...
    def violation(self, at_ns: int, what: str) -> None: ...


class Decoder:
    """Feeds a capture to a chip's model, and reports currents and violations to a listener.

    `group` selects the LEDs to report: 0 for the chip's main light, and 1 for its second.
    """

    def __init__(self, circuit: Circuit, group: int, listener: DecodeListener) -> None:
        self.sampling = Sampling(0, "edges")
        self.saw_an_edge = False
        self.knew_a_current = False
        self.peak_ma = 0.0  # The highest current at which the chip has settled.
        self._circuit = circuit
        self._group = group
        self._listener = listener
        self._model = model_for(circuit)
        self._sel_known = circuit.sel != "line"
        # The current in mA that was last reported to the listener. The initial NaN is unequal to
        # every value, so the first current is always reported.
        self._shown: float | None = math.nan
        self._shown_ns = -(2**63)
        # The time at which a timing violation or a gap in the capture made the chip's state
        # uncertain. Reset to None at each change of the control signal.
        self._uncertain_from_ns: int | None = None

    @property
    def unjudged(self) -> int:
        """The number of highs and lows that were sampled too coarsely to check their length."""
        return self._model.unjudged

    def run(
        self,
        capture: Capture,
        line: Signal,
        sel: Signal | None,
        sample_ns: float = 0,
        inverted: bool = False,
    ) -> None:
        """Decode the whole capture, with `line` as the chip's input and `sel` as its SEL pin.

        `sample_ns` is the sample period, or 0 to work it out from the file. `inverted` means that
        the chip saw the opposite of `line`.
        """
        if self._circuit.chip.pwm and not line.real:
            self._model = DutyMeter(self._model, self._circuit.chip.pwm)
        model = self._model
        faults: list[WledError] = []
        changes = _until_fault(capture.changes({line.code, (sel or line).code}), faults)
        if inverted:
            changes = _inverted(changes, line)
        first = list(islice(changes, _LOOK_AHEAD))
        edges = [change for change in first if change.code == line.code]
        self.sampling = find_sampling(capture, edges, sample_ns)
        model.blur_ns = math.ceil(self.sampling.period_ns) - 1
        model.forget(first[0].at_ns if first else 0)
        model.on_rest, model.on_violation = self._show, self._violation

        level = None
        for at_ns, code, value in chain(first, changes):
            if code != line.code:
                self._select(model, at_ns, value)
                continue
            self._uncertain_from_ns, unjudged = None, model.unjudged
            if value is None:
                model.forget(at_ns)
            else:
                model.control(at_ns, value)
                if not self.saw_an_edge:
                    self.saw_an_edge, level = level not in (None, value), value
            if (value is None and at_ns > first[0].at_ns) or model.unjudged > unjudged:
                self._uncertain_from_ns = at_ns
            # If the LED current has become unknown, report that now, with the time at which it
            # happened. The model would not report it until the chip next settles, which may be much
            # later.
            if self._uncertain_from_ns is not None and model.currents[self._group] is None:
                self._show(self._uncertain_from_ns, model.currents)
        model.finish(capture.end_ns)
        if faults:
            raise faults[0]

    def _select(self, model: Model, at_ns: int, level: int | None) -> None:
        """Pass a change of the SEL pin to the model. `level` is None if SEL was not recorded.

        The LED current depends on SEL, so report the current again when SEL becomes unknown or
        known.
        """
        assert isinstance(model, AbsoluteModel)
        model.advance(at_ns)
        was_known, self._sel_known = self._sel_known, level is not None
        if level is not None:
            model.select(at_ns, level)
        if was_known != self._sel_known and self._shown is not math.nan:
            self._show(at_ns, model.currents)

    def _violation(self, at_ns: int, what: str) -> None:
        self._listener.violation(at_ns, what)
        self._uncertain_from_ns = at_ns

    def _show(self, at_ns: int, currents: LedCurrents) -> None:
        """Report the LED current of the chosen group, if it differs from the last report."""
        ma = currents[self._group]
        if ma and not self._sel_known:
            ma = None
        if ma != self._shown:
            self._shown, self._shown_ns = ma, max(at_ns, self._shown_ns)
            self.knew_a_current |= ma is not None
            self.peak_ma = max(self.peak_ma, ma or 0)
            self._listener.change(self._shown_ns, ma)


def _until_fault(
    changes: Iterable[SignalChange], faults: list[WledError]
) -> Iterator[SignalChange]:
    """Yield changes until the file turns out to be damaged, and add that error to `faults`.

    The caller can thus decode everything before the damage, and raise the error afterwards.
    """
    try:
        yield from changes
    except WledError as error:
        faults.append(error)


def _inverted(changes: Iterable[SignalChange], line: Signal) -> Iterator[SignalChange]:
    """Yield the changes with the values of `line` inverted."""
    top = 100 if line.real else 1  # A real-valued signal is a PWM duty cycle in percent.
    for at_ns, code, value in changes:
        yield SignalChange(
            at_ns, code, value if value is None or code != line.code else top - value
        )
