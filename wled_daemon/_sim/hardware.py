"""The hardware for --simulate: outputs that drive no pin, and feed a chip model instead."""

import threading
import time
from collections.abc import Callable, Collection, Sequence

from wled_daemon._config.settings import ChipConfig, Config
from wled_daemon._sim.absolute import AbsoluteModel
from wled_daemon._sim.model import LedCurrents
from wled_daemon._sim.models import model_for
from wled_daemon._wire.board import Board
from wled_daemon._wire.pin import Pin, Transition
from wled_daemon._wire.pwm import Pwm


class SimulatedChip:
    """A board of simulated pins, connected to a model of the configured chip.

    The thread that sends the pulses updates the model. Any thread may read `currents` and `pulses`.
    """

    def __init__(self, config: ChipConfig) -> None:
        self._model = model = model_for(config.circuit)
        self._lock = threading.Lock()
        self.pulses = 0  # The number of rising edges on the control pin so far.
        wiring = config.wiring
        self.board = Board(
            control=Pwm() if wiring.pwm else Pin(),
            sel=Pin() if wiring.sel_line else None,
            flash=Pin() if wiring.flash_line else None,
            simulation=self,
        )
        self._level = 0
        self.board.control.probes.append(_ModelProbe(self._control, self._lock))
        if self.board.sel and isinstance(model, AbsoluteModel):
            self.board.sel.probes.append(_ModelProbe(model.select, self._lock))

    @property
    def currents(self) -> LedCurrents:
        with self._lock:
            self._model.advance(time.monotonic_ns())
            return self._model.currents

    def _control(self, at_ns: int, value: int) -> None:
        self.pulses += value > self._level and isinstance(self.board.control, Pin)
        self._level = value
        self._model.control(at_ns, value)


class _ModelProbe:
    """Watches a simulated pin or PWM output, and passes each change to the chip's model.

    `begin` takes the lock before the pulses are sent. `record` releases the lock after passing the
    pulses to the model. Otherwise another thread could move the model's clock past edges that the
    model has not received.
    """

    def __init__(self, change: Callable[[int, int], None], lock: threading.Lock) -> None:
        self._change = change
        self._lock = lock

    def begin(self) -> None:
        self._lock.acquire()

    def record(self, changes: Sequence[Transition]) -> None:
        try:
            for at_ns, value in changes:
                self._change(at_ns, value)
        finally:
            self._lock.release()


class SimulatedHardware:
    """Gives each backlight a simulated chip. Implements `Hardware` from _wire/board.py."""

    def check(self, config: Config, running: Collection[ChipConfig]) -> None:
        """Accept any config: every simulated line exists, and no other program can hold it."""

    def claim(self, config: ChipConfig) -> Board:
        return SimulatedChip(config).board
