"""Polls a light sensor on a thread of its own, because a read can block for seconds."""

import logging
import threading
import time
from functools import partial

from wled_daemon._errors import HardwareError
from wled_daemon._hardware import iio
from wled_daemon._loop.loop import Timer, WatchingLoop
from wled_daemon._rules.events import EventHandler, LuxReading

_log = logging.getLogger(__name__)

# The time between readings. It is deliberately not a simple fraction of a second. Otherwise every
# reading could catch a blinking lamp at the same point, and the lamp would look steady.
PERIOD_S = 0.618
_TIMEOUT_MS = 10_000  # A sensor that gives no result for this long has failed.
# Warn after this many failed readings. The warning is delayed because, at boot, the sensor's driver
# may load after the daemon has started.
_WARN_AFTER = 5
# After this many good readings in a row, the count of failures is reset. New failures can then
# cause another warning.
_RECOVERED_AFTER = 100


class Sensor:
    """Sends a LuxReading event after each attempt to read the sensor, even a failed attempt.

    If the failures go on, one warning is logged.
    """

    def __init__(self, name: str | None, loop: WatchingLoop, on_event: EventHandler) -> None:
        self._name = name
        self._loop = loop
        self._on_event = on_event
        self._failures = self._good = 0
        self._closed = threading.Event()
        self._timeout = Timer(loop, partial(self._fail, "the sensor does not answer", _WARN_AFTER))
        self._timeout.start(_TIMEOUT_MS)
        threading.Thread(target=self._work, name="sensor", daemon=True).start()

    def refresh(self) -> None:
        """Do nothing: the sensor is looked up anew for every reading."""

    def close(self) -> None:
        self._closed.set()
        self._timeout.stop()

    def _work(self) -> None:
        known = None
        while not self._closed.is_set():
            try:
                file = iio.find_sensor(self._name)
                if file != known and not iio.gives_lux(known := file):
                    _log.info("ambient: %s gives no lux, so the curve is in its own counts", file)
                result: float | str = iio.read_lux(file)
            except HardwareError as error:
                result = str(error)
            self._loop.post(partial(self._receive, result))
            self._closed.wait(PERIOD_S - time.monotonic() % PERIOD_S)

    def _receive(self, result: float | str) -> None:
        """On the main loop, handle the sensor thread's result: a lux value or an error message."""
        if self._closed.is_set():
            return
        self._timeout.start(_TIMEOUT_MS)
        if isinstance(result, str):
            self._fail(result, 1)
            return
        self._good += 1
        if self._good >= _RECOVERED_AFTER:
            self._failures = 0
        self._on_event(LuxReading(result, self._loop.now_ms()))

    def _fail(self, reason: str, weight: int) -> None:
        """Report a failed reading, and add `weight` to the count of failures.

        A warning is logged when that count reaches _WARN_AFTER.
        """
        if self._failures < _WARN_AFTER <= self._failures + weight:
            _log.warning("ambient: %s. Until that ends, the level stays as it is", reason)
        self._failures += weight
        self._good = 0
        self._on_event(LuxReading(None, self._loop.now_ms()))
