"""What a main loop and a worker thread offer, and timers on top of that."""

from collections.abc import Callable
from functools import partial
from typing import NoReturn, Protocol, TypeVar

JobResult = TypeVar("JobResult")
Done = Callable[[], None]


class Loop(Protocol):
    def now_ms(self) -> float: ...

    def call_later(self, delay_ms: float, function: Callable[[], None]) -> Callable[[], None]:
        """Call once, no sooner than the delay. Returns a function that cancels the call."""


class WatchingLoop(Loop, Protocol):
    """Each watch also fires on an error, and returns a function that ends it."""

    def on_readable(self, fd: int, function: Callable[[], None]) -> Callable[[], None]: ...
    def on_hangup(self, fd: int, function: Callable[[], None]) -> Callable[[], None]: ...
    def on_urgent(self, fd: int, function: Callable[[], None]) -> Callable[[], None]: ...

    def post(self, function: Callable[[], None]) -> None:
        """Call soon on the main loop. Safe from any thread."""


class Worker(Protocol):
    def submit(self, job: Callable[[], JobResult], done: Callable[[JobResult], None]) -> None: ...
    def aside(self, job: Callable[[], JobResult], done: Callable[[JobResult], None]) -> None: ...


def guarded(job: Done, post: Callable[[Done], None]) -> None:
    """For a thread's job. A bug there leaves a light's level unknown, so it ends the process."""
    try:
        job()
    except Exception as error:
        post(partial(_throw, error))


def _throw(error: Exception) -> NoReturn:
    raise error


class Timer:
    """At most one pending call."""

    def __init__(self, loop: Loop, function: Callable[[], None]) -> None:
        self._loop = loop
        self._function = function
        self._cancel: Callable[[], None] | None = None

    @property
    def pending(self) -> bool:
        return self._cancel is not None

    def start(self, delay_ms: float) -> None:
        self.stop()
        self._cancel = self._loop.call_later(delay_ms, self._fire)

    def stop(self) -> None:
        if self._cancel:
            self._cancel()
            self._cancel = None

    def _fire(self) -> None:
        self._cancel = None
        self._function()


class Backoff(Timer):
    """For trying again: each wait is twice as long as the one before, up to the longest."""

    def __init__(
        self, loop: Loop, function: Callable[[], None], first_ms: float, longest_ms: float
    ) -> None:
        super().__init__(loop, function)
        self._first_ms = self._next_ms = first_ms
        self._longest_ms = longest_ms

    def wait(self) -> None:
        self.start(self._next_ms)
        self._next_ms = min(2 * self._next_ms, self._longest_ms)

    def reset(self) -> None:
        self._next_ms = self._first_ms

    def hurry(self) -> None:
        """Things have changed: end the wait, if there is one, and begin again with the shortest."""
        self.reset()
        if self.pending:
            self.start(0)
