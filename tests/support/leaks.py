"""Whether calls leave memory behind. The host and the VM have different versions of PyGObject."""

from tests.support.processes import resident_kib
from tests.support.service import wait_until


def growth_kib(daemon, calls):
    """Over so many calls of each way to be answered: at once, later, and with an error."""
    light = daemon.light()

    def call(count):
        for _ in range(count // 30):
            answers = []
            for turn in range(10):
                light.send(answers, "Fade", 1, 0)
                light.send(answers, "SetBrightness", 1 + turn)
                light.send(answers, "SetBrightness", 999)
            wait_until(lambda answers=answers: len(answers) == 30)

    call(600)  # Pools and caches fill first.
    before = resident_kib(daemon.process.pid)
    call(calls)
    return resident_kib(daemon.process.pid) - before
