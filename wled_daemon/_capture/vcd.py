"""Reads a Value Change Dump as a stream, in the dialects that analysers and simulators write."""

import re
from collections.abc import Collection, Iterable, Iterator
from fractions import Fraction

from wled_daemon._capture.capture import MAX_SIGNALS, Capture, Signal, SignalChange
from wled_daemon._errors import WledError

# Limits on the size of a VCD header, so that reading one takes little memory.

# The most $var declarations. There can be more of them than signals, because a simulator declares a
# signal once for each scope that uses the signal.
MAX_VAR_LINES = 100_000
MAX_OPEN_SCOPES = 256
# The limit on the total length of all signal names, including their scopes.
MAX_NAME_CHARACTERS = 10_000_000

_LONGEST_WORD = 64 * 1024
# A declaration in the file is cut to this many words, and each word to this many characters.
_MOST_WORDS, _MOST_LETTERS = 200, 1000
# The length of each time unit in ns, as a power of ten.
_UNITS_NS = {"s": 9, "ms": 6, "us": 3, "µs": 3, "ns": 0, "ps": -3, "fs": -6}
_PREFIXES = {"": 1, "k": 10**3, "M": 10**6, "G": 10**9}
# Maps each value letter to its logic level, or to None for an unknown level. VCD defines 0, 1, x
# and z. The other letters are VHDL's weak and unset values, which GTKWave also writes.
_LEVELS = {"0": 0, "1": 1, "l": 0, "h": 1, **dict.fromkeys("xzuw-")}
_LEVELS |= {letter.upper(): level for letter, level in _LEVELS.items()}
_DUMPS = ("$dumpvars", "$dumpall", "$dumpon", "$dumpoff", "$end")
# Matches the VCD comment in which sigrok states the sample rate. A frequency in any other VCD
# comment is ignored, since it might not be the sample rate.
_SIGROK_RATE = re.compile(
    r"Acquisition with [0-9]+/[0-9]+ (?:channels|probes) at ([0-9]{1,12}\.?[0-9]*) ?([kMG]?)Hz"
)


class Vcd(Capture):
    """Reads a capture in the Value Change Dump format."""

    @staticmethod
    def recognises(start: str) -> bool:
        return start.lstrip().startswith(("$", "META "))

    def __init__(self, chunks: Iterable[str], name: str) -> None:
        super().__init__(name)
        self._codes: set[str] = set()
        self._scopes: list[str] = []  # The names of the open scopes, outermost first.
        self._name_characters = 0
        self._words = self._split(chunks)
        self.tick_ns = self._read_header()

    def changes(self, codes: Collection[str]) -> Iterator[SignalChange]:
        """Yield the changes of the signals with these codes, up to any damage in the file."""
        ticks, scale, divisor = None, self.tick_ns.numerator, self.tick_ns.denominator
        for word in self._words:
            kind, value = word[0], None
            if kind == "#":
                before, ticks = ticks, self._time(word)
                if before is not None and ticks < before:
                    raise self._damaged(f"the time {word} is earlier than the one before")
                self.end_ns = ticks * scale // divisor
                continue
            if kind == "$":
                if word not in _DUMPS:
                    self._declaration(word)
                continue
            if kind in _LEVELS:
                # Accept a space between the value and the signal's code. VCD forbids it, but some
                # programs write one.
                code, value = word[1:] or next(self._words, ""), _LEVELS[kind]
            elif kind in "bBrRsS":
                code = next(self._words, "")
                value = self._wide_value(word) if code in codes else None
            else:
                code = ""
            if code in codes:
                yield SignalChange(self.end_ns, code, value)
            elif code not in self._codes:
                raise self._damaged(f"{word[:20]!r} is no change of a signal")

    def _split(self, chunks: Iterable[str]) -> Iterator[str]:
        """Yield the text word by word, joining any word that spans two chunks."""
        rest = ""
        for chunk in chunks:
            words = (rest + chunk).split()
            rest = "" if chunk[-1].isspace() else words.pop()
            yield from words
            if len(rest) > _LONGEST_WORD:
                raise self.error(
                    f"is damaged (a word of over {_LONGEST_WORD:,} characters); export it again"
                )
        if rest:
            self.ends_mid_line = True
            yield rest

    def _read_header(self) -> Fraction:
        """Read the declarations up to $enddefinitions, and return the unit of time in ns."""
        tick_ns, began = None, False
        for word in self._words:
            if word == "META" and not began:  # sigrok-cli can print META lines before the header.
                key, value = next(self._words, ""), next(self._words, "")
                if key == "samplerate:" and value.isdecimal() and float(value):
                    self.sample_ns = 1e9 / float(value)
                continue
            if not word.startswith("$"):
                raise self.error(f"has {word[:20]!r} among its declarations; export it again")
            began, words = True, self._declaration(word)
            if word == "$timescale":
                tick_ns = self._timescale("".join(words))
            elif word == "$scope":
                self._open_scope(" ".join(words[1:]))
            elif word == "$upscope":
                del self._scopes[-1:]
            elif word == "$var":
                self._declare(words)
            elif word == "$enddefinitions":
                if tick_ns is None:
                    raise self.error("has no $timescale, so its times mean nothing; add one")
                return tick_ns
            elif word == "$version":
                self.is_trace = words[:1] == ["wled-daemon"]
            elif rate := _SIGROK_RATE.match(" ".join(words)):
                hz = float(rate[1]) * _PREFIXES[rate[2]]
                self.sample_ns = 1e9 / hz if hz else 0
        raise self.error("is cut short before its first value; export it again")

    def _declaration(self, keyword: str) -> list[str]:
        """Read the rest of the declaration that `keyword` began, and return its words."""
        words: list[str] = []
        for word in self._words:
            if word == "$end":
                return words
            if len(words) < _MOST_WORDS:
                words.append(word[:_MOST_LETTERS])
        raise self.error(f"is cut short inside {keyword[:20]!r}; export it again")

    def _open_scope(self, name: str) -> None:
        if len(self._scopes) >= MAX_OPEN_SCOPES:
            raise self.error(
                f"has scopes more than {MAX_OPEN_SCOPES} deep; dump only the chip's line"
            )
        self._count_characters(len(name))
        self._scopes.append(name)

    def _declare(self, words: list[str]) -> None:
        """Add the signal that a $var declares. `words` are its type, width, code and name."""
        if len(words) < 4:
            raise self.error(f"has a $var that names no signal: {' '.join(words)[:60]!r}")
        kind, width, code = words[:3]
        self._codes.add(code)
        if len(self._codes) > MAX_SIGNALS:
            raise self.error(f"has more than {MAX_SIGNALS:,} signals; export fewer")
        if len(self.signals) + len(self.buses) >= MAX_VAR_LINES:
            raise self.error(f"has more than {MAX_VAR_LINES:,} $var lines; export fewer signals")
        name = " ".join(words[3:])
        signal = Signal(code, name, ".".join((*self._scopes, name)), kind == "real")
        self._count_characters(len(code) + len(signal.path))
        (self.signals if signal.real or width == "1" else self.buses).append(signal)

    def _count_characters(self, count: int) -> None:
        self._name_characters += count
        if self._name_characters > MAX_NAME_CHARACTERS:
            raise self.error(
                f"has more than {MAX_NAME_CHARACTERS:,} characters in its names;"
                " export fewer signals"
            )

    def _timescale(self, text: str) -> Fraction:
        match = re.fullmatch(r"([0-9]{1,9}(?:\.[0-9]{1,9})?)(.*)", text.lower())
        if not match or match[2] not in _UNITS_NS or not float(match[1]):
            raise self.error(f"has the $timescale {text[:20]!r}, which is no time such as 1 ns")
        return Fraction(match[1]) * Fraction(10) ** _UNITS_NS[match[2]]

    def _time(self, word: str) -> int:
        try:
            return int(word[1:] if len(word) < 32 else "")
        except ValueError:
            raise self._damaged(f"{word[:20]!r} is no time") from None

    def _wide_value(self, word: str) -> int | None:
        """Return a vector's last bit or a real number's rounded value, or None if unknown."""
        if word[0] in "bB":
            return _LEVELS.get(word[-1])
        try:
            return round(float(word[1:]))
        except (ValueError, OverflowError):
            return None

    def _damaged(self, how: str) -> WledError:
        what = "is cut short" if next(self._words, None) is None else "is damaged"
        return self.error(f"{what} at {self.end_ns / 1e9:g} s ({how}); export it again")
