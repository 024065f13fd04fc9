"""Runs real programs that read a touchscreen, and reports what they have received."""

import os
import re
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

from tests.vm.guest.desk import settle


class Printout:
    """A file to which a program prints its events. `pattern` captures the name of an event."""

    def __init__(self, path, pattern):
        self._path, self._pattern, self._seen = path, pattern, 0

    def new_text(self):
        text = self._path.read_text()
        new, self._seen = text[self._seen :], len(text)
        return new

    def new_events(self):
        return re.findall(self._pattern, self.new_text())


@contextmanager
def _printing(pattern, *command, **variables):
    with tempfile.NamedTemporaryFile() as file:
        options = {"env": os.environ | variables, "stdout": file, "stderr": subprocess.STDOUT}
        with subprocess.Popen(["stdbuf", "-oL", *command], **options) as process:
            try:
                settle()
                printout = Printout(Path(file.name), pattern)
                assert process.poll() is None, printout.new_text()
                printout.new_text()
                yield printout
            finally:
                process.kill()


def libinput(node):
    """Run libinput. Its events are DOWN, MOTION and UP, or "error" if the input confuses it."""
    pattern = r"(?:TOUCH_(?=DOWN|MOTION|UP)|libinput )(DOWN|MOTION|UP|error)"
    return _printing(pattern, "libinput", "debug-events", "--device", node)


def tslib(node):
    """Run tslib, without filters. Each event is a position and a pressure, which is 0 at a lift."""
    config = Path("/run/ts.conf")
    config.write_text("module_raw input\n")
    variables = {"TSLIB_TSDEVICE": node, "TSLIB_CONFFILE": str(config)}
    return _printing(r": +(\d+) +(\d+) +(\d+)", "ts_print", **variables)
