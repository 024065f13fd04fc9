"""The wledctl command line: finds the command, and runs it."""

from __future__ import annotations

import gc
import os
import sys

from wled_daemon import __version__
from wled_daemon._cli.parser import Arguments, Parser
from wled_daemon._cli.values import parse_class, parse_exponent, parse_level
from wled_daemon._errors import WledError, one_line
from wled_daemon._streams import replace_unencodable

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    Run = Callable[[Arguments], int | None]
    AddFlags = Callable[[Parser], None]

# Each command's name and help text. `_import_command` maps the names to their functions.
COMMANDS = {
    "info": "show a light (the default command)",
    "list": "show every light",
    "get": "print the level",
    "max": "print the top level",
    "set": "set the brightness",
    "on": "turn on, at the last level",
    "off": "turn off, keeping the level for later",
    "toggle": "turn on or off",
    "dim": "dim now, as after some idle time",
    "sleep": "go dark until woken, keeping the level",
    "wake": "end dim or sleep",
    "watch": "print a line now and at every change",
    "flash": "fire an AAT2803's flash",
    "chips": "list the known chips, or show one chip's levels",
    "decode": "show what a chip made of a logic analyser's capture",
    "setup": "find a Pi's display or set up a chip, and start the service",
    "doctor": "look for what is wrong, and say how to fix it",
    "selftest": "sweep through the levels, and report how the writes went",
}
# The general options that act on each command, and that its --help lists.
_READING, _CHANGING = "--bus -d -s -r", "--bus -d -s -r -m --json -q -e"
_GENERAL_OPTIONS = {
    **dict.fromkeys(("get", "max", "flash"), _READING),
    **dict.fromkeys(("info", "list", "watch"), f"{_READING} -m --json -e"),
    **dict.fromkeys(("on", "off", "toggle", "dim", "sleep", "wake"), _CHANGING),
    "set": f"{_CHANGING} -n",
    "chips": "-m --json",
    "decode": "-d -m --json",
    "setup": "--json -q",
    "doctor": "--bus --json -q",
    "selftest": f"{_READING} --json -q",
}
_SHORT = {"i": "info", "g": "get", "m": "max", "s": "set"}


def main() -> int:
    """Run the command in sys.argv, and return the exit status."""
    replace_unencodable()
    # Turn off garbage collection during the imports. Collecting then would free nothing, and would
    # take longer than the command's D-Bus call.
    gc.disable()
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
        # Point stdout at /dev/null, or Python's flush at exit would hit the broken pipe again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except KeyboardInterrupt:
        return 130
    return status


def _parse(words: list[str]) -> tuple[Run, Arguments]:
    """Parse the command line. Return the chosen command's function and the parsed arguments."""
    parser = Parser(
        "wledctl", "Set up and control the backlights of wled-daemon.", _format_help, _advise
    )
    parser.usage, parser.epilog = "wledctl [OPTION...] [COMMAND]", _overview()
    _add_general_options(parser)
    count = parser.count_options(words)
    options, rest = words[:count], words[count:]
    if rest[:1] == ["help"]:
        return _parse([*rest[1:2], "--help"] if rest[1:2] != ["help"] else ["--help"])
    general = _parse_and_check(parser, options)
    command = _SHORT.get(rest[0], rest[0]) if rest else "list" if general.list else "info"
    if command not in COMMANDS:
        from wled_daemon._cli.command_hints import command_advice

        hint = command_advice(command, COMMANDS)
        parser.error(f"unknown command {command!r}{f' ({hint})' if hint else ''}")

    # Reuse the parser, so that general options such as -q also work after the command's name.
    parser.description = COMMANDS[command]
    parser.prog, parser.usage, parser.epilog = f"wledctl {command}", None, None
    acting = _GENERAL_OPTIONS[command].split()
    parser.list_only(acting)
    run, add_flags = _import_command(command)
    if add_flags:
        add_flags(parser)
    arguments = _parse_and_check(parser, [*options, *rest[1:]])
    arguments.command = command if rest else None
    if "-s" not in acting:  # These commands must not change a light.
        arguments.save = arguments.restore = False
    if arguments.list and command != "list":
        parser.error(f"-l lists the lights, and does not go with {command}")
    return run, arguments


def _import_command(command: str) -> tuple[Run, AddFlags | None]:
    """Return the function that runs `command`, and the one that declares its arguments, if any.

    Only that command's module is imported. Desktops run wledctl on each press of a brightness key,
    so it must start fast.
    """
    match command:
        case "watch":
            from wled_daemon._cli.watch import watch, watch_flags

            return watch, watch_flags
        case "chips":
            from wled_daemon._cli.chips import chips, chips_flags

            return chips, chips_flags
        case "decode":
            from wled_daemon._cli.decode.command import decode, decode_flags

            return decode, decode_flags
        case "setup":
            from wled_daemon._cli.setup.command import setup, setup_flags

            return setup, setup_flags
        case "doctor":
            from wled_daemon._cli.doctor.command import doctor, doctor_flags

            return doctor, doctor_flags
        case "selftest":
            from wled_daemon._cli.selftest.command import selftest, selftest_flags

            return selftest, selftest_flags

    from wled_daemon._cli import control

    light_commands: dict[str, tuple[Run, AddFlags | None]] = {
        "info": (control.info, None),
        "list": (control.list_lights, None),
        "get": (control.get, None),
        "max": (control.maximum, None),
        "set": (control.set_value, control.set_value_flags),
        "on": (control.power, control.power_flags),
        "off": (control.power, control.power_flags),
        "toggle": (control.power, control.power_flags),
        "dim": (control.set_idle_stage, None),
        "sleep": (control.set_idle_stage, None),
        "wake": (control.set_idle_stage, None),
        "flash": (control.flash, control.flash_flags),
    }
    return light_commands[command]


def _add_general_options(parser: Parser) -> None:
    """Declare the options that every command takes."""
    add = parser.add_argument

    def switch(*names: str, **keywords: str) -> None:
        add(*names, action="store_true", **keywords)

    parser.group = "general options"
    add("--version", action="version", version=f"wledctl {__version__}", help="print the version")
    add(
        "--bus",
        choices=("system", "session"),
        default="system",
        help="the bus that the daemon is on; default: system",
    )
    add("-d", "--device", dest="light", default="default", help="which light; default: the first")
    switch("-m", "--machine-readable", dest="machine", help="print as brightnessctl -m does")
    switch("--json", help="print JSON")
    switch("-q", "--quiet", help="print nothing after a change")
    switch("-l", "--list", help="the same as 'wledctl list'")
    switch("-s", "--save", help="remember the level and the power first")
    switch("-r", "--restore", help="go back to what was remembered")
    add(
        "-n",
        "--min-value",
        type=parse_level,
        implied="1",
        metavar="LEVEL",
        help="with set: do not go below this level, as in -n2; -n alone is 1",
    )
    add(
        "-e",
        "--exponent",
        type=parse_exponent,
        implied="4",
        metavar="K",
        help="p percent is (p/100)^K of the top level's output, as in -e2; -e alone is 4",
    )
    add(
        "-c",
        "--class",
        type=parse_class,
        metavar="backlight",
        help="accepted, for scripts that were written for brightnessctl",
    )
    parser.group = None


def _parse_and_check(parser: Parser, words: list[str]) -> Arguments:
    """Parse `words`, and refuse -m together with --json."""
    arguments = parser.parse(words)
    if arguments.machine and arguments.json:
        parser.error("-m and --json exclude each other")
    return arguments


def _format_help(parser: Parser) -> str:
    # Imported late, since argparse is slow to import and only --help needs it.
    from wled_daemon._cli.help import layout

    return layout(parser)


def _advise(option: str, known: list[str]) -> str:
    from wled_daemon._cli.command_hints import option_advice

    return option_advice(option, known)


def _overview() -> str:
    """Return the list of commands that ends the text of 'wledctl --help'."""
    shorts = {name: f", {short}" for short, name in _SHORT.items()}
    lines = (f"  {name + shorts.get(name, ''):10}{text}" for name, text in COMMANDS.items())
    return "\n".join(
        ("commands:", *lines, "", "'wledctl COMMAND --help' shows the options that act on it.")
    )
