"""The emitter: the real-time thread that drives the chips' pins, one queued job at a time."""

import logging
import os
import queue
import signal
import threading
from collections.abc import Callable
from functools import partial

from wled_daemon._config.settings import RealtimeConfig
from wled_daemon._hardware import rights
from wled_daemon._loop.loop import JobResult, guarded
from wled_daemon._wire import _burst

_log = logging.getLogger(__name__)

Post = Callable[[Callable[[], None]], None]  # Hands a function to the main loop to run.

# The real-time thread's stack size, small enough to lock into memory. The default of 8 MiB would
# use up all of RLIMIT_MEMLOCK.
_STACK_BYTES = 256 * 1024
_INTERRUPT_THREADS = 50  # The priority of the kernel's interrupt threads.


class Emitter:
    """Runs jobs in order on one SCHED_FIFO thread, and reports their results to the main loop.

    `post` hands a function to the main loop, and can be called from any thread.
    """

    def __init__(self, post: Post) -> None:
        self.realtime = False  # Whether the thread has been granted SCHED_FIFO.
        self._post = post
        self._config: RealtimeConfig | None = None
        self._all_cpus = os.sched_getaffinity(0)
        self._jobs: queue.SimpleQueue[Callable[[], None]] = queue.SimpleQueue()
        usual_stack = threading.stack_size(_STACK_BYTES)
        threading.Thread(target=self._work, name="emitter", daemon=True).start()
        threading.stack_size(usual_stack)

    def submit(self, job: Callable[[], JobResult], done: Callable[[JobResult], None]) -> None:
        """Run `job` on the emitter thread, then call `done` with its result on the main loop."""
        self._jobs.put(lambda: self._post(partial(done, job())))

    def run_apart(self, job: Callable[[], JobResult], done: Callable[[JobResult], None]) -> None:
        """Run `job` on a new thread, at a priority above that of the emitter thread.

        Use this method for a job that sleeps, which would delay other jobs on the emitter thread.
        As with `submit`, `done` is called with the job's result on the main loop.
        """

        def work() -> None:
            # Try the configured priority plus 1. If that is refused, use the configured priority.
            if self._config and not _set_fifo(self._config.priority + 1):
                _set_fifo(self._config.priority)
            guarded(lambda: self._post(partial(done, job())), self._post)

        threading.Thread(target=work, name="aside", daemon=True).start()

    def configure(self, config: RealtimeConfig, done: Callable[[], None]) -> None:
        """Set the thread's priority and CPU, then call `done` on the main loop."""
        self.submit(partial(self._configure, config), lambda _: done())

    def _configure(self, config: RealtimeConfig) -> None:
        previous, self._config = self._config, config
        if config == previous:
            return
        if previous is None:
            try:
                _burst.lock_memory()
            except OSError as error:
                _log.info("the emitter's memory is not locked: %s", error.strerror)
        try:
            os.sched_setaffinity(0, self._all_cpus if config.cpu is None else {config.cpu})
        except OSError:
            _log.warning("realtime.cpu: CPU %s is not available, so any is used", config.cpu)
        if not _set_fifo(config.priority):
            advice = "Run as the systemd service, or raise 'ulimit -r'"
            if rights.limits_allow(config.priority) and rights.groups_may_refuse():
                advice = f"The limits allow it, so {rights.GROUPS_CAUSE}; {rights.GROUPS_FIX}"
            _log.warning(
                "no permission for real-time priority %d, so expect more retries; every burst is"
                " still checked. %s",
                config.priority,
                advice,
            )
        self.realtime = os.sched_getscheduler(0) == os.SCHED_FIFO

    def _work(self) -> None:
        # Leave signals to other threads: a handler that ran here could make a pulse too long.
        signal.pthread_sigmask(signal.SIG_BLOCK, (signal.SIGHUP, signal.SIGINT, signal.SIGTERM))
        while True:
            guarded(self._jobs.get(), self._post)


def outranking_interrupts(job: Callable[[], JobResult]) -> JobResult:
    """Run a short job at a higher priority than the kernel's interrupt threads, if permitted."""
    usual = os.sched_getparam(0).sched_priority
    if not 0 < usual <= _INTERRUPT_THREADS or not _set_fifo(_INTERRUPT_THREADS + 1):
        return job()
    try:
        return job()
    finally:
        _set_fifo(usual)


def _set_fifo(priority: int) -> bool:
    """Give the calling thread SCHED_FIFO at `priority`. Return False if that is refused."""
    try:
        os.sched_setscheduler(0, os.SCHED_FIFO, os.sched_param(priority))
    except OSError:
        return False
    return True
