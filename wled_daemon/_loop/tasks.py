"""Runs tasks. A task is a generator that performs asynchronous steps one after another."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence

from wled_daemon._loop.loop import Done

# A task is a generator that yields lists of functions. Each function starts an operation, and is
# given a callback to call when that operation is done. The task resumes once all the operations in
# the list are done.
Task = Iterator[Sequence[Callable[[Done], None]]]


class TaskQueue:
    """Runs tasks one after another, so that a reload, a suspend and a stop never interleave."""

    def __init__(self) -> None:
        self._tasks: deque[Task] = deque()
        self._waits = 0

    def add(self, task: Task) -> None:
        self._tasks.append(task)
        if len(self._tasks) == 1:
            self._advance()

    def _advance(self) -> None:
        while self._tasks:
            starts = next(self._tasks[0], None)
            if starts is None:
                self._tasks.popleft()
                continue
            # `_waits` counts the unfinished operations. Keep it 1 too high while starting them.
            # Otherwise an operation that finishes at once could bring the count to 0, and re-enter
            # this method.
            self._waits = len(starts) + 1
            for start in starts:
                start(self._done)
            self._waits -= 1
            if self._waits:
                return

    def _done(self) -> None:
        self._waits -= 1
        if not self._waits:
            self._advance()
