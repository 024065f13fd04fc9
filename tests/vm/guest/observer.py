"""Works out the LED currents from the fake GPIO chip's log of edges, without asking the daemon."""

import time

from tests.support.datasheets import TOLERANCE_MA
from tests.vm.guest.wire import AUX, EN_SET


class Observer:
    """Feeds the edges that were logged on a circuit's pins to a model of the circuit's LED chip.

    `look` and `assert_at` empty the log, so call them only while the daemon is sending no pulses.
    """

    def __init__(self, wire, circuit, line=EN_SET, inverted=False):
        # The LED currents at which the chip settled between the last two calls of `look`.
        self.rests = []
        # The edges on all GPIO lines, between the last two calls of `look`.
        self.edges = []
        self._wire = wire
        self._circuit = circuit
        self._line = line
        self._inverted = inverted
        self._model = circuit.model()
        self._lights = len(circuit.ladders)
        self._model.on_rest = lambda at_ns, ma: self.rests.append(ma[: self._lights])

    def look(self):
        """Feed new edges to the chip model. Return each light's LED current in mA.

        An unknown current is given as None.
        """
        self.rests = []
        self.edges = self._wire.edges()
        if self._circuit.chip == "AAT3103-4":
            for state in self._wire.pwm_states():
                if state.enabled:
                    duty = round(100 * state.duty_ns / state.period_ns)
                    self._model.control(state.ns, 100 - duty if self._inverted else duty)
        self._wire.clear()
        for edge in self.edges:
            if edge.line == self._line:
                self._model.control(edge.ns, edge.level ^ self._inverted)
            elif edge.line == AUX and "sel_line" in self._circuit.keys:
                self._model.select(edge.ns, edge.level)
        self._model.advance(time.monotonic_ns())
        return self._model.currents[: self._lights]

    def assert_at(self, *levels):
        """Assert that each light's LED current, decoded from the pins, matches `levels`."""
        decoded, expected = self.look(), self._circuit.currents(levels)
        assert None not in decoded and all(
            abs(a - b) <= TOLERANCE_MA for a, b in zip(decoded, expected, strict=True)
        ), f"the pin decodes to {decoded} mA, not {expected}"
