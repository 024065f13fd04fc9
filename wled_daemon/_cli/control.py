"""The commands that read or change a light."""

from argparse import Namespace

from wled_daemon._chips.ladder import Ladder
from wled_daemon._cli import output
from wled_daemon._cli.client import Client


def info(arguments: Namespace) -> None:
    output.show(arguments, _client(arguments).properties(), output.details)


def list_lights(arguments: Namespace) -> None:
    lights = _client(arguments).lights()
    if arguments.json:
        output.print_json([output.as_record(light) for light in lights])
        return
    for light in lights:
        output.show(arguments, light, lambda it: f"{output.summary(it)}, {it['Chip']}")


def get(arguments: Namespace) -> None:
    print(_client(arguments).get("Brightness"))


def maximum(arguments: Namespace) -> None:
    print(_client(arguments).get("MaxBrightness"))


def set_value(arguments: Namespace) -> None:
    client = _client(arguments)
    if arguments.fade:
        light = client.properties()
        level = arguments.value.level(Ladder(light["Levels"], light["Curve"]), light["Target"])
        client.call("Fade", "uu", level, arguments.fade)
    else:
        client.call(*arguments.value.request())
    _report(arguments, client)


def power(arguments: Namespace) -> None:
    client = _client(arguments)
    on = client.get("Target") == 0 if arguments.command == "toggle" else arguments.command == "on"
    client.call("SetPower", "b", on)
    _report(arguments, client)


def flash(arguments: Namespace) -> None:
    _client(arguments).call("Flash", "u", arguments.duration)


def _client(arguments: Namespace) -> Client:
    return Client(arguments.bus, arguments.light)


def _report(arguments: Namespace, client: Client) -> None:
    if not arguments.quiet:
        output.show(arguments, client.properties(), output.summary)
