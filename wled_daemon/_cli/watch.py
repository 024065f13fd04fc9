"""wledctl watch: prints a light's state at once, and again at each change."""

import sys

from wled_daemon._cli import output
from wled_daemon._cli.client import Client, Properties
from wled_daemon._cli.follower import Follower
from wled_daemon._cli.notify import Notifier
from wled_daemon._cli.parser import Arguments, Parser
from wled_daemon._errors import WledError, one_line

# 'wledctl watch' prints a new line whenever one of these D-Bus properties changes.
_SHOWN = ("Name", "Brightness", "MaxBrightness", "Percent", "Current", "Verification", "Dimming")


def watch_flags(parser: Parser) -> None:
    add = parser.add_argument
    add("--notify", action="store_true", help="show the level on screen")
    add("--wait", action="store_true", help="while the daemon is down, say so and wait for it")


def watch(arguments: Arguments) -> None:
    client = Client(arguments.bus, arguments.light, may_start=not arguments.wait)
    view = Notifier() if arguments.notify else _Lines(arguments)
    follower = Follower(client, view, arguments.wait)
    if not arguments.notify:
        follower.end_with_reader(sys.stdout.fileno())
    follower.run()


class _Lines:
    """Prints one line for each change of a light.

    With --json, each line also has the keys that the status bar Waybar expects of a custom module.
    """

    watched: tuple[str, ...] = _SHOWN

    def __init__(self, arguments: Arguments) -> None:
        self._arguments = arguments
        self._name = arguments.light

    def update(self, light: Properties) -> None:
        self._name = light["Name"]
        if not self._arguments.json:
            output.show(self._arguments, light, output.summary)
            return
        light = output.as_asked(self._arguments, light)
        percent = output.whole_percent(light)
        bar = {
            "text": f"{percent}%",
            "percentage": percent,
            "tooltip": output.summary(light),
            "class": "on" if light["Brightness"] else "off",
        }
        output.print_json(output.as_record(light) | bar)

    def flush(self) -> None:
        """Do nothing, because `update` has already flushed each line."""

    def gone(self, error: WledError) -> None:
        line = one_line(f"{self._name}: unavailable ({str(error).partition('; ')[0]})")
        if self._arguments.json:
            import html  # The tooltip needs escaping, because Waybar reads it as markup.

            bar = {"text": "n/a", "percentage": 0, "tooltip": html.escape(line, quote=False)}
            output.print_json({"name": self._name, **bar, "class": "unavailable"})
        else:
            print(f"{self._name},backlight,,," if self._arguments.machine else line, flush=True)
