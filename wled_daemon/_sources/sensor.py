"""Reads a light sensor again and again, on a thread of its own."""

import logging
import threading
import time
from functools import partial

from wled_daemon._errors import HardwareError
from wled_daemon._hardware import iio
from wled_daemon._loop.loop import Timer, WatchingLoop
from wled_daemon._rules.events import EventHandler, LuxReading

_log = logging.getLogger(__name__)

PERIOD_S = 0.618  # No simple fraction of a second, or a blinking lamp could look steady.
_SILENCE_MS = 10_000
_FAILURES = 5  # Before a warning. At boot, the sensor's driver may come after the daemon.
_CALM = 100  # Good readings in a row, after which the next trouble gets a warning of its own.


class Sensor:
    def __init__(self, name: str | None, loop: WatchingLoop, on_event: EventHandler) -> None:
        self._name = name
        self._loop = loop
        self._on_event = on_event
        self._failures = self._good = 0
        self._closed = threading.Event()
        self._silence = Timer(loop, partial(self._fail, "the sensor does not answer", _FAILURES))
        self._silence.start(_SILENCE_MS)
        threading.Thread(target=self._work, name="sensor", daemon=True).start()

    def refresh(self) -> None:
        """The sensor is looked for at every reading."""

    def close(self) -> None:
        self._closed.set()
        self._silence.stop()

    def _work(self) -> None:
        known = None
        while not self._closed.is_set():
            try:
                file = iio.find_sensor(self._name)
                if file != known and not iio.gives_lux(known := file):
                    _log.info("ambient: %s gives no lux, so the curve is in its own counts", file)
                outcome: float | str = iio.read_lux(file)
            except HardwareError as error:
                outcome = str(error)
            self._loop.post(partial(self._receive, outcome))
            self._closed.wait(PERIOD_S - time.monotonic() % PERIOD_S)

    def _receive(self, outcome: float | str) -> None:
        if self._closed.is_set():
            return
        self._silence.start(_SILENCE_MS)
        if isinstance(outcome, str):
            self._fail(outcome, 1)
            return
        self._good += 1
        if self._good >= _CALM:
            self._failures = 0
        self._on_event(LuxReading(outcome, self._loop.now_ms()))

    def _fail(self, reason: str, weight: int) -> None:
        if self._failures < _FAILURES <= self._failures + weight:
            _log.warning("ambient: %s. Until that ends, the level stays as it is", reason)
        self._failures += weight
        self._good = 0
        self._on_event(LuxReading(None, self._loop.now_ms()))
