"""Runs tasks: generators that spell out a series of asynchronous steps as sequential code."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence

from wled_daemon._loop.loop import Done

# A task is a generator. Each `yield` gives a list of functions, which each start an operation and
# call their argument when it is done. The task resumes when all the operations are done.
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
            # Add 1 to the count of unfinished operations until all of them have been started.
            # Otherwise an operation that finishes at once could resume the task from inside this
            # loop.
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
