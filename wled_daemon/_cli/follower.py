"""Follows one light on the bus, through restarts and reloads of the daemon."""

import signal
from collections.abc import Callable
from typing import Any

from gi.repository import GLib

from wled_daemon import _bus
from wled_daemon._cli.client import Client, Properties
from wled_daemon._errors import BusError, WledError
from wled_daemon._linux import glib


class Follower:
    """With `gone`, it tells when the light cannot be reached, and waits for it in any case."""

    def __init__(
        self,
        client: Client,
        watched: tuple[str, ...],
        changed: Callable[[Properties], None],
        gone: Callable[[WledError], None] | None,
    ) -> None:
        self._client = client
        self._watched = watched
        self._changed = changed
        self._gone = gone
        self._light: Properties = {}
        self._told_gone = False
        self._loop = GLib.MainLoop()
        self._error: Exception | None = None

    def end_with_reader(self, fd: int) -> None:
        """A pipe shows that its reader has gone without a write to it."""
        glib.watch(fd, GLib.PRIORITY_HIGH, GLib.IOCondition.ERR, self._loop.quit, again=False)

    def run(self) -> None:
        """Returns after SIGINT or SIGTERM."""
        bus = self._client.bus
        for number in (signal.SIGINT, signal.SIGTERM):
            glib.on_signal(number, self._loop.quit)
        bus.subscribe(
            sender=_bus.NAME,
            object=self._client.path,
            iface=_bus.PROPERTIES,
            signal="PropertiesChanged",
            signal_fired=self._signalled,
        )
        bus.con.connect("closed", self._closed)
        if self._gone:
            bus.subscribe(sender=_bus.NAME, iface=_bus.OBJECT_MANAGER, signal_fired=self._look)
        else:
            self._update(self._client.properties())
        bus.watch_name(_bus.NAME, name_appeared=self._look, name_vanished=self._gone and self._look)
        if not self._error:
            self._loop.run()
        if self._error:
            raise self._error

    def _look(self, *_: object) -> None:
        try:
            self._update(self._client.properties())
        except WledError as error:
            if self._gone:
                self._lose(error)
            elif not isinstance(error, BusError):  # Else it has gone again, and will be back.
                self._end(error)

    def _signalled(self, *message: Any) -> None:
        if self._light:  # Else a look at all properties is to come.
            self._update(message[-1][1])

    def _update(self, changes: dict[str, Any]) -> None:
        before, self._light, self._told_gone = self._light, self._light | changes, False
        if any(before.get(name) != self._light[name] for name in self._watched):
            self._tell(lambda: self._changed(self._light))

    def _lose(self, error: WledError) -> None:
        if (gone := self._gone) and not self._told_gone:
            self._light, self._told_gone = {}, True
            self._tell(lambda: gone(error))

    def _closed(self, *_: object) -> None:
        self._lose(error := BusError("the bus has gone away"))
        self._end(error)

    def _tell(self, show: Callable[[], None]) -> None:
        try:
            show()
        except (OSError, WledError) as error:
            self._end(error)

    def _end(self, error: Exception) -> None:
        self._error = error
        self._loop.quit()
