"""Parses a command line as brightnessctl does.

argparse cannot: it takes -10% for an option, and the 5 in `-n 5` for a value. It is also slow to
import. Arguments are declared with its keywords, though, and it lays out the help.
"""

from __future__ import annotations

import sys
from types import SimpleNamespace as Arguments

from wled_daemon._errors import one_line, suggest

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any, NoReturn

__all__ = ["Arguments", "BadValue", "Parser"]

# By action: what a switch stores, and what there is without it.
_SWITCHES: dict[str, tuple[object, object]] = {
    "store_true": (True, False),
    "store_false": (False, True),
}


class BadValue(Exception):
    """Raised by an argument's `type`."""


class Argument:
    """An option or an operand. Beyond argparse's keywords, there are:

    implied: the value of an option that is given alone. Another has to be joined to it.
    negation: a second name for a switch, which stores False. Without either, it is None.
    """

    def __init__(self, names: tuple[str, ...], keywords: dict[str, Any]) -> None:
        self.implied: str | None = keywords.pop("implied", None)
        self.negation: str | None = keywords.pop("negation", None)
        self.names = (*names, self.negation) if self.negation else names
        self.keywords = keywords
        self.is_option = names[0].startswith("-")
        self.label: str = "/".join(self.names) if self.is_option else keywords["metavar"]
        self.dest: str = keywords.get("dest", names[-1].lstrip("-").replace("-", "_"))
        self.action: str | None = keywords.get("action")  # None if it takes a value.
        self.const, self.default = _SWITCHES.get(
            self.action or "", (keywords.get("const"), keywords.get("default"))
        )

    def value_of(self, name: str, text: str | None) -> object:
        """`name` is as it was typed."""
        if self.action:
            if text is not None:
                raise BadValue(f"ignored explicit argument {text!r}")
            return name != self.negation if self.negation else self.const
        if text is None:
            raise BadValue("expected one argument")
        choices = self.keywords.get("choices")
        if choices and text not in choices:
            known = ", ".join(map(repr, choices))
            raise BadValue(f"invalid choice: {text!r} (choose from {known})")
        return self.keywords.get("type", str)(text)


class Parser:
    """Options and operands may come in any order. Bad usage ends the program with status 2."""

    def __init__(self, prog: str, description: str, format_help: Callable[[Parser], str]) -> None:
        self.prog = prog
        self.description = description
        self.usage: str | None = None
        self.epilog: str | None = None
        self.group: str | None = None  # The heading in the help for what is added next.
        self.arguments: list[tuple[str | None, Argument]] = []  # Each with its group.
        self._options: dict[str, Argument] = {}
        self._format_help = format_help
        self._advice = ""
        self.add_argument("-h", "--help", action="help", help="show this help message and exit")

    def add_argument(self, *names: str, **keywords: Any) -> None:
        """An option takes its names away from earlier ones."""
        argument = Argument(names, keywords)
        for _, earlier in self.arguments:
            earlier.names = tuple(name for name in earlier.names if name not in argument.names)
        self.arguments.append((self.group, argument))
        if argument.is_option:
            self._options |= dict.fromkeys(argument.names, argument)

    def error(self, message: str) -> NoReturn:
        line = one_line(message + self._advice)
        print(f"wledctl: {line}; see '{self.prog} --help'", file=sys.stderr)
        sys.exit(2)

    def count_options(self, words: list[str]) -> int:
        """How many words come before the first operand."""
        rest = list(words)
        while rest and _is_option(rest[0]):
            self._take_options(rest)
        return len(words) - len(rest)

    def parse(self, words: list[str]) -> Arguments:
        options: list[tuple[str, str | None]] = []
        operands: list[str] = []
        rest = list(words)
        while rest and rest[0] != "--":
            if _is_option(rest[0]):
                options += self._take_options(rest)
            else:
                operands.append(rest.pop(0))
        operands += rest[1:]

        values = {argument.dest: argument.default for _, argument in self.arguments}
        for name, text in options:
            values[self._options[name].dest] = self._evaluate(self._options[name], name, text)
        for _, argument in self.arguments:
            if argument.is_option:
                continue
            if operands:
                values[argument.dest] = self._evaluate(argument, "", operands.pop(0))
            elif argument.keywords.get("nargs") != "?":
                self.error(f"the following arguments are required: {argument.label}")
        if operands:
            self.error(f"unrecognized arguments: {' '.join(operands)}")
        return Arguments(**values)

    def _take_options(self, rest: list[str]) -> list[tuple[str, str | None]]:
        """Takes a word such as --fade=1s or -qn2 from `rest`, and the next if that is its value."""
        word = rest.pop(0)
        if word.startswith("--"):
            name, equals, text = word.partition("=")
            if self._find(name).action or equals:
                return [(name, text if equals else None)]
            return [(name, self._take_value(name, rest))]
        options: list[tuple[str, str | None]] = []
        for end, letter in enumerate(word[1:], start=2):
            name, joined = f"-{letter}", word[end:]
            if not self._find(name).action:
                value = joined.removeprefix("=") if joined else self._take_value(name, rest)
                return [*options, (name, value)]
            options.append((name, None))
        return options

    def _take_value(self, name: str, rest: list[str]) -> str | None:
        """For an option that has none joined to it."""
        if implied := self._options[name].implied:
            if rest and rest[0] and not rest[0].strip("0123456789."):
                joined = f"{name}={rest[0]}" if name.startswith("--") else name + rest[0]
                self._advice = f"; a value for {name} is joined to it, as in {joined}"
            return implied
        if not rest:
            return None
        text = rest.pop(0)
        return None if text == "--" or (_is_option(text) and " " not in text) else text

    def _find(self, name: str) -> Argument:
        if name not in self._options:
            known = [it for it in self._options if len(it) > 2 and it[:3] == name[:3]]
            early = len(name) > 2 and " " not in self.prog
            hint = suggest(name, known, "a command's own options go after it" if early else "")
            self.error(f"unknown option {name!r}{f' ({hint})' if hint else ''}")
        return self._options[name]

    def _evaluate(self, argument: Argument, name: str, text: str | None) -> object:
        try:
            value = argument.value_of(name, text)
        except BadValue as error:
            self.error(f"argument {argument.label}: {error}")
        if argument.action == "help":
            print(self._format_help(self), end="", flush=True)
            sys.exit(0)
        if argument.action == "version":
            print(argument.keywords["version"], flush=True)
            sys.exit(0)
        return value


def _is_option(word: str) -> bool:
    return len(word) > 1 and word[0] == "-" and word[1] not in "0123456789." and word != "--"
