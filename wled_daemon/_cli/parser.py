"""Parses a command line by the same rules as the program brightnessctl.

argparse cannot follow those rules: it reads the value -10% as an option, and it reads the 5 in
`-n 5` as the value of -n. argparse is also slow to import. Arguments are still declared with
argparse's keywords, so that argparse can lay out the help.
"""

from __future__ import annotations

import sys
from types import SimpleNamespace as Arguments

from wled_daemon._errors import one_line

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any, NoReturn

__all__ = ["Arguments", "BadValue", "Parser"]

# A switch is an option that takes no value, such as --quiet. For each argparse `action` of a
# switch, this table has two results: the one to store if the switch is given, and the one if it is
# not.
_SWITCHES: dict[str, tuple[object, object]] = {
    "store_true": (True, False),
    "store_false": (False, True),
}


class BadValue(Exception):
    """An argument's value is invalid. The function given as `type=` to `add_argument` raises it."""


class Argument:
    """An option or a positional argument, declared with argparse's keywords plus two of our own.

    `implied` is the value that an option gets when given alone, as in -n. Any other value has to be
    joined to the option, as in -n2.

    `negation` names the opposite of a switch: --bench stores True, and its negation --no-bench
    stores False. If neither is given, the value is None.
    """

    def __init__(self, names: tuple[str, ...], keywords: dict[str, Any]) -> None:
        self.implied: str | None = keywords.pop("implied", None)
        self.negation: str | None = keywords.pop("negation", None)
        self.names = (*names, self.negation) if self.negation else names
        self.keywords = keywords
        self.listed = True  # Whether --help shows the argument.
        self.is_option = names[0].startswith("-")
        self.label: str = "/".join(self.names) if self.is_option else keywords["metavar"]
        self.dest: str = keywords.get("dest", names[-1].lstrip("-").replace("-", "_"))
        # The argparse action, such as "store_true". None if the argument takes a value.
        self.action: str | None = keywords.get("action")
        self.const, self.default = _SWITCHES.get(
            self.action or "", (keywords.get("const"), keywords.get("default"))
        )

    def value_of(self, name: str, text: str | None) -> object:
        """Return the value to store for this argument. Raises BadValue.

        `name` is the option as it was typed, and `text` the value given with it, if any.
        """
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
    """Parses options and operands, in any order. Bad usage ends the program with status 2."""

    def __init__(
        self,
        prog: str,
        description: str,
        format_help: Callable[[Parser], str],
        advise: Callable[[str, list[str]], str],
    ) -> None:
        """Create a parser that knows only --help.

        `advise` gets an unknown option and the known ones, and returns a hint or an empty text.
        """
        self.prog = prog
        self.description = description
        self.usage: str | None = None
        self.epilog: str | None = None
        self.group: str | None = None  # The --help heading under which to list new arguments.
        self.arguments: list[tuple[str | None, Argument]] = []  # Pairs of heading and argument.
        self._options: dict[str, Argument] = {}
        self._format_help = format_help
        self._advise = advise
        self._advice = ""  # A hint to append to a usage error.
        self.add_argument("-h", "--help", action="help", help="show this help message and exit")

    def add_argument(self, *names: str, **keywords: Any) -> None:
        """Declare an argument. If an earlier option has the same name, that option loses it."""
        argument = Argument(names, keywords)
        for _, earlier in self.arguments:
            earlier.names = tuple(name for name in earlier.names if name not in argument.names)
        self.arguments.append((self.group, argument))
        if argument.is_option:
            self._options |= dict.fromkeys(argument.names, argument)

    def list_only(self, names: list[str]) -> None:
        """Leave the options declared so far out of --help, except `names`. All stay accepted."""
        for _, argument in self.arguments:
            argument.listed = argument.action == "help" or argument.names[0] in names

    def error(self, message: str) -> NoReturn:
        """Print a usage error, and exit with status 2."""
        line = one_line(message + self._advice)
        print(f"wledctl: {line}; see '{self.prog} --help'", file=sys.stderr)
        sys.exit(2)

    def count_options(self, words: list[str]) -> int:
        """Return how many words at the start of `words` are options or their values."""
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
        """Remove the first word from `rest`, and return the word's options as (name, value) pairs.

        The word --fade=1s holds one option, and -qn2 holds two. If an option's value is the next
        word, as in `--fade 1s`, that word is removed too.
        """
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
        """Find the value of the option `name`, which was typed with no value joined to it.

        An option declared with `implied=X` gets X. Any other option takes the next word, which is
        removed from `rest`. Return None if the value is missing.
        """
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
        """Return the option called `name`. If it is unknown, exit with a "did you mean" error."""
        if name not in self._options:
            hint = self._advise(name, list(self._options))
            if not hint and len(name) > 2 and " " not in self.prog:
                hint = "a command's own options go after it"
            self.error(f"unknown option {name!r}{f' ({hint})' if hint else ''}")
        return self._options[name]

    def _evaluate(self, argument: Argument, name: str, text: str | None) -> object:
        """Return the argument's value. For --help and --version, print the text and exit."""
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
    """Return whether `word` is an option, and not a negative value such as -10%."""
    return len(word) > 1 and word[0] == "-" and word[1] not in "0123456789." and word != "--"
