"""The commands that read or change a light."""

import sys

from wled_daemon._cli import output
from wled_daemon._cli.client import Client
from wled_daemon._cli.parser import Arguments, Parser
from wled_daemon._cli.values import Value, parse_duration, parse_value
from wled_daemon._errors import one_line


def save_and_restore(arguments: Arguments) -> None:
    """Carry out -s (save) and -r (restore), which take effect before any command."""
    if arguments.save:
        _client(arguments).call("Save")
    if arguments.restore:
        _client(arguments).call("Restore")


def info(arguments: Arguments) -> None:
    """Print a light's details. For a bare `wledctl -s` or `wledctl -r`, print just one line."""
    if not arguments.command and (arguments.save or arguments.restore):
        _report(arguments, _client(arguments))
    else:
        output.show(arguments, _client(arguments).properties(), output.details)


def list_lights(arguments: Arguments) -> None:
    client = _client(arguments)
    lights = client.lights()
    if absence := client.absence("default"):
        print(one_line(f"wledctl: the first light is missing: {absence}"), file=sys.stderr)
    if arguments.json:
        output.print_json([output.as_record(output.as_asked(arguments, it)) for it in lights])
        return
    for light in lights:
        output.show(arguments, light, lambda it: f"{output.summary(it)}, {it['Chip']}")


def get(arguments: Arguments) -> None:
    print(_client(arguments).get("Brightness"))


def maximum(arguments: Arguments) -> None:
    print(_client(arguments).get("MaxBrightness"))


def set_value_flags(parser: Parser) -> None:
    forms = "7, 50%%, 12mA, +1, 10%%-, min or max"
    parser.add_argument("value", type=parse_value, metavar="VALUE", help=forms)
    power_flags(parser)
    what = "change the chosen level, but leave the panel dimmed, dark or off if it is"
    parser.add_argument("--no-wake", dest="wake", action="store_false", help=what)


def set_value(arguments: Arguments) -> None:
    _adjust(arguments, arguments.value, arguments.wake)


def power_flags(parser: Parser) -> None:
    how = "get there gradually, as in 300ms, and return at once"
    parser.add_argument("--fade", type=parse_duration, metavar="DURATION", help=how)


def power(arguments: Arguments) -> None:
    """Run `on`, `off` or `toggle`, by passing that word to the D-Bus method Adjust."""
    _adjust(arguments, (arguments.command, 0))


def set_idle_stage(arguments: Arguments) -> None:
    """Run `dim`, `sleep` or `wake`, by calling the D-Bus method of the same name."""
    client = _client(arguments)
    client.call(arguments.command.title())
    if not arguments.quiet:
        light = client.properties()
        output.show(arguments, light, output.summary)
        if arguments.command == "wake" and not light["Target"]:
            on = "wledctl on" if arguments.light == "default" else f"wledctl -d {light['Name']} on"
            print(f"wledctl: {light['Name']} is off; '{on}' turns it on", file=sys.stderr)


def flash_flags(parser: Parser) -> None:
    parser.add_argument("duration", type=parse_duration, metavar="DURATION", help="as in 100ms")


def flash(arguments: Arguments) -> None:
    _client(arguments).call("Flash", "u", arguments.duration)


def _adjust(arguments: Arguments, value: Value, wake: bool = True) -> None:
    """Call the D-Bus method Adjust with the command line's options, and print the new level."""
    given = {
        "fade_ms": arguments.fade,
        "min_level": arguments.min_value,
        "exponent": arguments.exponent,
    }
    options: dict[str, tuple[str, float]] = {
        name: ("d", number) for name, number in given.items() if number
    }
    if not wake:
        options["wake"] = ("b", False)
    client = _client(arguments)
    client.call("Adjust", "sda{sv}", *value, options)
    _report(arguments, client)


def _client(arguments: Arguments) -> Client:
    return Client(arguments.bus, arguments.light)


def _report(arguments: Arguments, client: Client) -> None:
    if not arguments.quiet:
        output.show(arguments, client.properties(), output.summary)
