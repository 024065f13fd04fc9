"""Reads a digital CSV export from Saleae's Logic program, even if a spreadsheet has re-saved it.

    Time [s],Channel 0,Channel 1
    -0.000200000,0,1
    0.000000000,1,1
    0.004000000,1,1

The file has one row for the start of the recording, one for each moment when a channel changes, and
one for the end. Times count from the analyser's trigger, so they can be negative. A value of X
stands for a gap in the recording.
"""

import csv
import re
from collections.abc import Collection, Iterable, Iterator
from decimal import Decimal

from wled_daemon._capture.capture import MAX_SIGNALS, Capture, Signal, SignalChange
from wled_daemon._errors import WledError

MAX_LINE_CHARACTERS = 1_000_000
_TIME_TITLE = re.compile(r"time\s?[\[(]s[\])]", re.IGNORECASE)
_DELIMITERS = ",;\t|"
_NUMBER = re.compile(r"[-+]?(?:[0-9]{1,12}|(?=[.,][0-9]))(?:([.,])[0-9]*)?(?:[eE][-+]?[0-9]{1,2})?")
_DATE = re.compile("[0-9]{4}-[0-9]{2}-[0-9]{2}")
# Maps a cell's text to its logic level, or to None for a gap in the recording. The forms "0.0" and
# "1.0" appear in files that were re-saved with the pandas library.
_LEVELS = {"0": 0, "1": 1, "X": None, "x": None, "0.0": 0, "1.0": 1}


class SaleaeCsv(Capture):
    """Reads a capture in Saleae's CSV format. A signal's code is the index of its column."""

    @staticmethod
    def recognises(start: str) -> bool:
        return bool(_TIME_TITLE.search(start))

    def __init__(self, chunks: Iterable[str], name: str) -> None:
        super().__init__(name)
        self._line_number = 0
        self._lines = self._split(chunks)
        self._decimal_mark = ""
        self._delimiter, self._titles, self._time_column = self._read_header()
        if len(self._titles) - 1 > MAX_SIGNALS:
            raise self.error(f"has more than {MAX_SIGNALS:,} signals; export fewer")
        self.signals = [
            Signal(str(column), title, title)
            for column, title in enumerate(self._titles)
            if title and column != self._time_column  # An untitled column holds row numbers.
        ]

    def changes(self, codes: Collection[str]) -> Iterator[SignalChange]:
        columns = sorted(map(int, codes))
        before: list[int | None] = []
        for row in self._rows():
            at_ns = self._time(row[self._time_column].strip())
            levels = [self._level(row[column].strip(), column) for column in columns]
            if before and at_ns < self.end_ns:
                raise self._bad_line("its time is earlier than the one before; sort the rows")
            if before and at_ns == self.end_ns and levels != before:
                raise self._bad_line(
                    "it has the same time as the one before, so the times were rounded;"
                    " use the file as it was exported"
                )
            self.end_ns = at_ns
            for index, level in enumerate(levels):
                if not before or level != before[index]:
                    yield SignalChange(at_ns, str(columns[index]), level)
            before = levels
        if not before:
            raise self.error("is cut short before its first row; export it again")

    def _split(self, chunks: Iterable[str]) -> Iterator[str]:
        """Yield the text line by line, and count the lines for error messages."""
        rest = ""
        for chunk in chunks:
            lines = (rest + chunk).split("\n")
            if len(lines[0]) > MAX_LINE_CHARACTERS:
                raise self.error(
                    f"has a line of more than {MAX_LINE_CHARACTERS:,} characters;"
                    " export fewer signals"
                )
            rest = lines.pop()
            for line in lines:
                self._line_number += 1
                yield line
        if rest.strip():
            self._line_number += 1
            self.ends_mid_line = True
            yield rest

    def _read_header(self) -> tuple[str, list[str], int]:
        """Return the delimiter, the column titles and the index of the time column.

        Any lines before the header are skipped.
        """
        for line in self._lines:
            if not _TIME_TITLE.search(line):
                continue
            for delimiter in _DELIMITERS:
                titles = [title.strip() for title in self._fields(line, delimiter)]
                times = [n for n, title in enumerate(titles) if _TIME_TITLE.fullmatch(title)]
                if len(times) > 1:
                    raise self._bad_line(
                        "it has several columns of times; export the digital channels alone"
                    )
                if times:
                    while not titles[-1]:
                        titles.pop()
                    return delimiter, titles, times[0]
        raise self.error("has no header such as 'Time [s],Channel 0'; export it again as CSV")

    def _rows(self) -> Iterator[list[str]]:
        """Yield each non-blank row as a list of fields, with a field for every column."""
        width, blank = len(self._titles), f' \t\xa0"{self._delimiter}'
        for line in self._lines:
            if not line.strip(blank):
                continue
            row = self._fields(line, self._delimiter)
            if len(row) < width or (len(row) > width and "".join(row[width:]).strip()):
                advice = "export it again"
                if len(row) == width + 1 and self._delimiter == ",":
                    advice = "if its time has a decimal comma, write a point"
                raise self._bad_line(
                    f"the header has {width} fields, and {line[:40]!r} has {len(row)}; {advice}"
                )
            yield row

    def _fields(self, line: str, delimiter: str) -> list[str]:
        if '"' not in line:
            return line.split(delimiter)
        try:  # Parse each line alone, so that an unclosed quote cannot swallow the next rows.
            return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        except csv.Error as error:
            raise self._bad_line(f"{error}; export it again") from None

    def _time(self, text: str) -> int:
        """Convert a time in seconds, with a decimal point or a decimal comma, to ns."""
        text = text.replace("\N{MINUS SIGN}", "-")  # Some locales' spreadsheets use U+2212.
        number = _NUMBER.fullmatch(text)
        if not number:
            if _DATE.match(text):
                raise self.error("has dates for times; export it without ISO 8601 timestamps")
            raise self._bad_line(f"{text[:30]!r} is no time in seconds; export it again")
        if (mark := number[1]) and mark != self._decimal_mark:
            if self._decimal_mark:  # If both "." and "," occur, one may separate thousands.
                raise self._bad_line(
                    f"{text[:30]!r} has another decimal mark than the times before it;"
                    " use the file as it was exported"
                )
            self._decimal_mark = mark
        return round(Decimal(text.replace(",", ".")).scaleb(9))

    def _level(self, text: str, column: int) -> int | None:
        if text in _LEVELS:
            return _LEVELS[text]
        advice = "export the digital channels" if _NUMBER.fullmatch(text) else "export it again"
        title = self._titles[column][:40]
        raise self._bad_line(f"{title} is {text[:20]!r}, not 0, 1 or X; {advice}")

    def _bad_line(self, why: str) -> WledError:
        what = "is cut short" if self.ends_mid_line else "cannot be read"
        return self.error(f"{what} at line {self._line_number}: {why}")
