"""Measures whether D-Bus calls leak memory in the daemon.

Both the host and the VM run this check, because they have different versions of PyGObject.
"""

from tests.support.processes import resident_kib
from tests.support.service import wait_until


def growth_kib(daemon, calls):
    """Return how many KiB the daemon's resident memory grows during `calls` D-Bus calls.

    A third of the calls get an immediate reply, a third a delayed reply, and a third an error.
    """
    light = daemon.light()

    def call(count):
        for _ in range(count // 30):
            answers = []
            for turn in range(10):
                light.send(answers, "Fade", 1, 0)
                light.send(answers, "SetBrightness", 1 + turn)
                light.send(answers, "SetBrightness", 999)
            wait_until(lambda answers=answers: len(answers) == 30)

    call(600)  # Fill the daemon's memory pools and caches first, so they do not count as growth.
    before = resident_kib(daemon.process.pid)
    call(calls)
    return resident_kib(daemon.process.pid) - before
