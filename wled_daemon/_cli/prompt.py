"""Asks questions on the terminal. Questions go to stderr, so that stdout can be redirected."""

import sys
from collections.abc import Callable, Sequence

from wled_daemon._errors import WledError, one_line


def possible() -> bool:
    """Return whether there is a terminal to ask on."""
    return bool(sys.stdin and sys.stdin.isatty() and sys.stderr.isatty())


def tell(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def ask(question: str, check: Callable[[str], object]) -> str:
    """Return the answer to `question`, asking again while `check` raises WledError for it."""
    while True:
        print(f"{question} ", end="", file=sys.stderr, flush=True)
        line = b""
        try:
            line = sys.stdin.buffer.readline()
        finally:
            if not line.endswith(b"\n"):  # Ctrl-C and Ctrl-D leave the cursor after the question.
                tell("")
        if not line:
            raise WledError("stopped, since the question got no answer")
        answer = line.decode(errors="replace").strip()
        try:
            check(answer)
        except WledError as error:
            tell(f"  {one_line(str(error))}")
        else:
            return answer


def choose(question: str, choices: Sequence[str], default: str = "") -> str:
    """Ask the user to pick one of `choices`, and return it. A prefix, such as "y", is enough."""

    def chosen(answer: str) -> str:
        start = answer.casefold() or default
        if start and (found := [choice for choice in choices if choice.startswith(start)]):
            return found[0]
        raise WledError(f"answer {' or '.join(choices)}")

    shown = "/".join(choice.upper() if choice == default else choice for choice in choices)
    return chosen(ask(f"{question} [{shown}]", chosen))


def confirm(question: str, default: str = "no") -> bool:
    return choose(question, ("yes", "no"), default) == "yes"
