"""Fires a chip's camera flash, by a pulse on its pin EN_FL."""

import math
import os
from collections.abc import Callable
from functools import partial

from wled_daemon._errors import Busy, InvalidValue, RequestError, WriteFailed
from wled_daemon._loop.loop import Done, Loop, Worker
from wled_daemon._wire.pin import Pin

# The pause after a flash pulse, as a multiple of the pulse's length. The AAT2803 chip flashes at
# 300 mA, but is rated for only 120 mA continuously. A 25% duty cycle keeps the average current
# under that rating.
_REST_FACTOR = 3
_SHORTEST_REST_MS = 100
# A pulse is timed to end at least this long before the limit `flash_max_ms`, because the thread
# that ends the pulse may wake late.
_WAKE_MARGIN_MS = 2.0


class Flash:
    """One camera flash pin. Limits the length and rate of pulses, to protect the LED."""

    def __init__(self, pin: Pin, max_ms: int, loop: Loop, worker: Worker) -> None:
        self._pin = pin
        self._max_ms = max_ms
        self._loop = loop
        self._worker = worker
        self.ready_ms = -math.inf  # The earliest time for the next pulse.
        self._cancel_fd: int | None = None
        self._when_low: list[Done] = []

    def fire(self, length_ms: int, reply: Callable[[RequestError | None], None]) -> None:
        """Begin a pulse, and call `reply` when it has ended. Raises RequestError if refused."""
        if not 1 <= length_ms <= self._max_ms:
            raise InvalidValue(
                f"a flash lasts 1 to {self._max_ms} ms (flash_max_ms), not {length_ms}"
            )
        wait_ms = self.ready_ms - self._loop.now_ms()
        if wait_ms > 0 or self._cancel_fd is not None:
            raise Busy(f"the flash is resting; try again in {max(math.ceil(wait_ms), 1)} ms")
        rest_ms = max(_REST_FACTOR * length_ms, _SHORTEST_REST_MS)
        self.ready_ms = self._loop.now_ms() + length_ms + rest_ms
        pulse_ms = min(length_ms, self._max_ms - min(_WAKE_MARGIN_MS, self._max_ms / 2))
        self._cancel_fd = os.eventfd(0)
        self._worker.run_apart(
            partial(self._pulse, round(pulse_ms * 1e6), self._cancel_fd),
            partial(self._ended, rest_ms, reply),
        )

    def cut(self, done: Done) -> None:
        """End any flash pulse now, and call `done` once the pulse is over."""
        if self._cancel_fd is None:
            done()
            return
        self._when_low.append(done)
        os.eventfd_write(self._cancel_fd, 1)

    def _pulse(self, length_ns: int, cancel_fd: int) -> RequestError | None:
        try:
            self._pin.pulse(length_ns, cancel_fd)
        except OSError as error:
            return WriteFailed(f"the flash line cannot be driven: {error.strerror}")
        return None

    def _ended(
        self, rest_ms: int, reply: Callable[[RequestError | None], None], error: RequestError | None
    ) -> None:
        assert self._cancel_fd is not None
        os.close(self._cancel_fd)
        self._cancel_fd = None
        self.ready_ms = self._loop.now_ms() + rest_ms
        reply(error)
        while self._when_low:
            self._when_low.pop()()
