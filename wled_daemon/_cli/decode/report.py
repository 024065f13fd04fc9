"""Prints the results of 'wledctl decode': changes of LED current, and timing violations."""

import json
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from tempfile import SpooledTemporaryFile

from wled_daemon._capture.decoder import DecodeListener


class TextReport:
    """Prints one line for each result: in columns, or comma-separated if `machine` is true."""

    def __init__(self, machine: bool) -> None:
        self._violations = 0
        self._machine = machine

    def change(self, at_ns: int, current_ma: float | None) -> None:
        if self._machine:
            print(f"{at_ns / 1e9:.9f},current,{'' if current_ma is None else f'{current_ma:g}'}")
            return
        shown = "unknown" if current_ma is None else f"{current_ma:g} mA" if current_ma else "off"
        print(f"{at_ns / 1e9:12.6f} s  {shown}")

    def violation(self, at_ns: int, what: str) -> None:
        self._violations += 1
        line = "{:.9f},violation,{}" if self._machine else "{:12.6f} s  violation: {}"
        print(line.format(at_ns / 1e9, what))

    def sum_up(self, saw_an_edge: bool) -> None:
        """Print the number of violations, unless the output is for a machine."""
        if self._machine:
            return
        count = {0: "No violations." if saw_an_edge else "No edges to check.", 1: "1 violation."}
        print(count.get(self._violations, f"{self._violations} violations."))


class _JsonReport:
    """Prints the results as JSON. Each change of LED current is printed immediately.

    Timing violations come last in the JSON document, so they wait in a temporary file.
    """

    def __init__(self, waiting: SpooledTemporaryFile[str]) -> None:
        self._waiting = waiting
        self._change_comma = self._violation_comma = ""

    def change(self, at_ns: int, current_ma: float | None) -> None:
        record = {"time_s": at_ns / 1e9, "current_ma": current_ma}
        sys.stdout.write(self._change_comma + json.dumps(record))
        self._change_comma = ", "

    def violation(self, at_ns: int, what: str) -> None:
        record = {"time_s": at_ns / 1e9, "message": what}
        self._waiting.write(self._violation_comma + json.dumps(record))
        self._violation_comma = ", "


@contextmanager
def as_json() -> Iterator[DecodeListener]:
    """Yield a listener that prints the results as one JSON document.

    The closing brackets are printed even if a damaged capture file stops the decoding early.
    """
    with SpooledTemporaryFile(64 * 1024, "w+") as waiting:
        sys.stdout.write('{"changes": [')
        try:
            yield _JsonReport(waiting)
        finally:
            sys.stdout.write('], "violations": [')
            waiting.seek(0)
            shutil.copyfileobj(waiting, sys.stdout)
            print("]}", flush=True)
