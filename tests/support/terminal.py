"""Runs an interactive command on a pseudo-terminal, so that a test can answer its questions."""

import os
import pty
import select
import subprocess
from contextlib import suppress

from tests.support.service import PATIENCE_S


class Terminal:
    """A command that runs on a pseudo-terminal. `text` is the output that has been read so far."""

    def __init__(self, *command, env=None):
        self.text = ""
        self._bytes = b""
        self._read_to = 0
        self._keyboard, device = pty.openpty()
        self.process = subprocess.Popen(
            # Give the command a controlling terminal and default signal handlers, so that Ctrl-C
            # interrupts it even if the tests run as a background job that ignores SIGINT.
            ["env", "--default-signal", "setsid", "--ctty", *map(str, command)],
            stdin=device,
            stdout=device,
            stderr=device,
            env=(env or os.environ) | {"TERM": "xterm", "LC_ALL": "C.UTF-8", "NO_COLOR": ""},
        )
        os.close(device)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()
        os.close(self._keyboard)

    def expect(self, words):
        """Read output until `words` appear. The search starts where the previous match ended."""
        while (found := self.text.find(words, self._read_to)) < 0:
            assert self._read(), f"it ended without {words!r}:\n{self.text}"
        self._read_to = found + len(words)

    def answer(self, question, line):
        self.expect(question)
        self.press(f"{line}\n")

    def press(self, keys):
        os.write(self._keyboard, keys.encode())

    def finish(self):
        """Read the rest of the output, check it for tracebacks, and return the exit status."""
        while self._read():
            pass
        assert "Traceback" not in self.text, self.text
        return self.process.wait(PATIENCE_S)

    def _read(self):
        assert select.select([self._keyboard], [], [], PATIENCE_S)[0], self.text
        data = b""
        with suppress(OSError):  # Linux raises EIO once the command has closed the terminal.
            data = os.read(self._keyboard, 4096)
        self._bytes += data
        self.text = self._bytes.decode(errors="ignore").replace("\r\n", "\n")
        return bool(data)
