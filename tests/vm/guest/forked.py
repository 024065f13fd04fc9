"""Starts the daemon by forking a process that has already imported the daemon's modules.

This saves time, because those imports take seconds in a VM.
"""

import multiprocessing
import os
import sys

_CONTEXT = multiprocessing.get_context("forkserver")
_CONTEXT.set_forkserver_preload(
    [__name__, "pydbus", "wled_daemon._wire.hardware"]
    + [f"wled_daemon._service.{name}" for name in ("main", "launch", "daemon")]
)


def _run(command, env, log_path):
    from wled_daemon._service.main import main

    os.dup2(os.open(log_path, os.O_WRONLY | os.O_APPEND), 2)
    os.environ.update(env)
    sys.argv = list(map(str, command))
    sys.exit(main())


class Forked:
    """A forked daemon, with as much of subprocess.Popen's interface as the tests use."""

    def __init__(self, command, env, stderr):
        self._process = _CONTEXT.Process(target=_run, args=(command, env, stderr.name))
        self._process.start()
        self.pid = self._process.pid

    def poll(self):
        return self._process.exitcode

    def wait(self, timeout=None):
        self._process.join(timeout)
        return self.poll()

    def send_signal(self, number):
        os.kill(self.pid, number)
