"""Defines the interfaces of the main loop and of a worker thread, and timers built on them."""

from collections.abc import Callable
from functools import partial
from typing import NoReturn, Protocol, TypeVar

JobResult = TypeVar("JobResult")
Done = Callable[[], None]


class Loop(Protocol):
    """A main loop that has a monotonic clock, and can call a function after a delay."""

    def now_ms(self) -> float: ...

    def call_later(self, delay_ms: float, function: Callable[[], None]) -> Callable[[], None]:
        """Call `function` once, after at least `delay_ms`. Return a function to cancel the call."""


class WatchingLoop(Loop, Protocol):
    """A loop that also watches file descriptors.

    Each `on_` method starts a watch, and returns a function that ends the watch. A watch also calls
    its `function` if the descriptor reports an error.
    """

    def on_readable(self, fd: int, function: Callable[[], None]) -> Callable[[], None]: ...
    def on_hangup(self, fd: int, function: Callable[[], None]) -> Callable[[], None]: ...
    def on_urgent(self, fd: int, function: Callable[[], None]) -> Callable[[], None]: ...

    def post(self, function: Callable[[], None]) -> None:
        """Call `function` soon on the main loop. Safe from any thread."""


class Worker(Protocol):
    """Runs jobs on another thread, and passes each result to `done` on the main loop.

    `submit` queues a job behind the earlier ones. `run_apart` gives the job a thread of its own.
    """

    def submit(self, job: Callable[[], JobResult], done: Callable[[JobResult], None]) -> None: ...
    def run_apart(
        self, job: Callable[[], JobResult], done: Callable[[JobResult], None]
    ) -> None: ...


def guarded(job: Done, post: Callable[[Done], None]) -> None:
    """Run `job` on this thread. An exception from `job` is raised again on the main loop.

    The exception then ends the process. This is intended: after a bug in a job, a light's level is
    unknown.
    """
    try:
        job()
    except Exception as error:
        post(partial(_throw, error))


def _throw(error: Exception) -> NoReturn:
    raise error


class Timer:
    """A one-shot timer. Starting it again replaces the pending call."""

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
    """A timer for retries: each wait is twice as long as the one before, up to `longest_ms`."""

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
        """Go back to the shortest wait. If a retry is pending, run that retry at once."""
        self.reset()
        if self.pending:
            self.start(0)
