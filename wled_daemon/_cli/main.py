"""The wledctl command line: finds the command, and runs it."""

from __future__ import annotations

import gc
import os
import sys

from wled_daemon._cli.options import add_general_options
from wled_daemon._cli.parser import Arguments, Parser
from wled_daemon._errors import WledError, one_line, suggest
from wled_daemon._streams import print_anything

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    Run = Callable[[Arguments], int | None]

# By command: its module, the function that runs it, and its help. If the module has a function of
# that name plus "_flags", it adds the command's own arguments to the parser. A brightness key
# waits for this program, so only the one module gets imported.
COMMANDS = {
    "info": ("control", "info", "show a light (the default command)"),
    "list": ("control", "list_lights", "show every light"),
    "get": ("control", "get", "print the level"),
    "max": ("control", "maximum", "print the top level"),
    "set": ("control", "set_value", "set the brightness"),
    "on": ("control", "power", "turn on, at the last level"),
    "off": ("control", "power", "turn off, keeping the level for later"),
    "toggle": ("control", "power", "turn on or off"),
    "dim": ("control", "rest", "dim now, as after some idle time"),
    "sleep": ("control", "rest", "go dark, keeping the level for wake"),
    "wake": ("control", "rest", "come back from dim or sleep"),
    "watch": ("watch", "watch", "print a line now and at every change"),
    "flash": ("control", "flash", "fire the flash"),
    "chips": ("chips", "chips", "list the known chips, or show one chip's levels"),
    "decode": ("decode.command", "decode", "show what a chip made of a logic analyser's capture"),
    "setup": ("setup.command", "setup", "write the config and start the service"),
    "doctor": ("doctor.command", "doctor", "look for what is wrong, and say how to fix it"),
    "selftest": (
        "selftest.command",
        "selftest",
        "sweep through the levels, and report how the writes went",
    ),
}
_SHORT = {"i": "info", "g": "get", "m": "max", "s": "set"}


def main() -> int:
    print_anything()
    gc.disable()  # Imports leave no garbage, and searching them for some takes longer than a call.
    try:
        run, arguments = _parse(sys.argv[1:])
        gc.freeze()
        gc.enable()
        if arguments.save or arguments.restore:
            from wled_daemon._cli.control import save_and_restore

            save_and_restore(arguments)
        status = run(arguments) or 0
        sys.stdout.flush()
    except WledError as error:
        print(f"wledctl: {one_line(str(error))}", file=sys.stderr)
        return 1
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # Python flushes at exit.
        return 1
    except KeyboardInterrupt:
        return 130
    return status


def _parse(words: list[str]) -> tuple[Run, Arguments]:
    parser = Parser("wledctl", "Set up and control the backlights of wled-daemon.", _format_help)
    parser.usage, parser.epilog = "wledctl [OPTION...] [COMMAND]", _overview()
    add_general_options(parser)
    count = parser.count_options(words)
    options, rest = words[:count], words[count:]
    general = _checked(parser, options)
    command = _SHORT.get(rest[0], rest[0]) if rest else "list" if general.list else "info"
    if command not in COMMANDS:
        hint = suggest(command, COMMANDS, "")
        parser.error(f"unknown command {command!r}{f' ({hint})' if hint else ''}")

    # The same parser goes on as the command's own.
    path, function, parser.description = COMMANDS[command]
    parser.prog, parser.usage, parser.epilog = f"wledctl {command}", None, None
    module = __import__(f"wled_daemon._cli.{path}", fromlist=[function])
    if add_flags := getattr(module, f"{function}_flags", None):
        add_flags(parser)
    arguments = _checked(parser, [*options, *rest[1:]])
    arguments.command = command if rest else None
    if arguments.list and command != "list":
        parser.error(f"-l lists the lights, and does not go with {command}")
    return getattr(module, function), arguments


def _checked(parser: Parser, words: list[str]) -> Arguments:
    arguments = parser.parse(words)
    if arguments.machine and arguments.json:
        parser.error("-m and --json exclude each other")
    return arguments


def _format_help(parser: Parser) -> str:
    from wled_daemon._cli.help import layout  # Only --help pays for importing argparse.

    return layout(parser)


def _overview() -> str:
    shorts = {name: f", {short}" for short, name in _SHORT.items()}
    lines = (f"  {name + shorts.get(name, ''):10}{it[2]}" for name, it in COMMANDS.items())
    return "\n".join(("commands:", *lines, "", "'wledctl COMMAND --help' shows its own options."))
