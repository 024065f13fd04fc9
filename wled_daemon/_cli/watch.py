"""wledctl watch: a line now, and one for each change."""

import signal
from argparse import Namespace
from collections.abc import Callable
from functools import partial
from typing import Any

from gi.repository import GLib

from wled_daemon import _bus
from wled_daemon._cli import output
from wled_daemon._cli.client import Client, Properties
from wled_daemon._cli.notify import Notifier
from wled_daemon._errors import BusError, WledError

_SHOWN = ("Name", "Brightness", "MaxBrightness", "Percent", "Current", "Verification")


def watch(arguments: Namespace) -> None:
    client = Client(arguments.bus, arguments.light)
    show: Callable[[Properties], None]
    if arguments.notify:
        show = Notifier().update
    elif arguments.json:
        show = _print_for_bars
    else:
        show = partial(output.show, arguments, for_people=output.summary)
    Follower(client, show).run()


def _print_for_bars(light: Properties) -> None:
    """The usual record, and the keys that a custom module of Waybar reads."""
    percent = output.whole_percent(light)
    bar = {
        "text": f"{percent}%",
        "percentage": percent,
        "tooltip": output.summary(light),
        "class": "on" if light["Brightness"] else "off",
    }
    output.print_json(output.as_record(light) | bar)


class Follower:
    """Follows one light, through restarts of the daemon too."""

    def __init__(self, client: Client, changed: Callable[[Properties], None]) -> None:
        self._client = client
        self._changed = changed
        self._light: Properties = {}
        self._loop = GLib.MainLoop()
        self._error: Exception | None = None

    def run(self) -> None:
        """Returns after SIGINT or SIGTERM."""
        bus = self._client.bus
        for number in (signal.SIGINT, signal.SIGTERM):
            GLib.unix_signal_add(GLib.PRIORITY_HIGH, number, self._loop.quit)
        bus.subscribe(
            sender=_bus.NAME,
            object=self._client.path,
            iface=_bus.PROPERTIES,
            signal="PropertiesChanged",
            signal_fired=lambda *message: self._update(message[-1][1]),
        )
        bus.con.connect("closed", lambda *_: self._end(BusError("the bus has gone away")))
        self._update(self._client.properties())
        bus.watch_name(_bus.NAME, name_appeared=self._appeared)
        if not self._error:
            self._loop.run()
        if self._error:
            raise self._error

    def _appeared(self, owner: str) -> None:
        try:
            self._update(self._client.properties())
        except BusError:
            pass  # It has gone again, and the next one will be seen as well.
        except WledError as error:
            self._end(error)

    def _update(self, changes: dict[str, Any]) -> None:
        before, self._light = self._light, self._light | changes
        if any(before.get(name) != self._light[name] for name in _SHOWN):
            try:
                self._changed(self._light)
            except (OSError, WledError) as error:
                self._end(error)

    def _end(self, error: Exception) -> None:
        self._error = error
        self._loop.quit()
