"""Follows one light on the bus, through restarts and reloads of the daemon."""

import os
import select
import signal
from types import FrameType
from typing import Protocol

from wled_daemon import _bus_names as names
from wled_daemon._cli.client import Client, Properties
from wled_daemon._cli.sd_bus.connection import BUS_NAME, CallError
from wled_daemon._errors import BusError, Unavailable, WledError

_SIGNALS = (signal.SIGINT, signal.SIGTERM)


class View(Protocol):
    watched: tuple[str, ...]

    def update(self, light: Properties) -> None:
        """One of the watched properties has changed."""

    def gone(self, error: WledError) -> None:
        """The light cannot be reached."""

    def flush(self) -> None:
        """There are no more changes for now."""


class _Stopped(BaseException):
    """By SIGINT or SIGTERM."""


class Follower:
    """With `wait`, the light need not be there, and the view is told whenever it is not."""

    def __init__(self, client: Client, view: View, wait: bool) -> None:
        self._client = client
        self._view = view
        self._wait = wait
        self._light: Properties = {}
        self._told_gone = False
        self._poll = select.poll()

    def end_with_reader(self, fd: int) -> None:
        """A pipe shows that its reader has gone without a write to it."""
        self._poll.register(fd, select.POLLERR)

    def run(self) -> None:
        """Returns after SIGINT or SIGTERM."""
        try:
            self._stop_on_signals()
            self._subscribe()
            self._follow()
        except _Stopped:
            pass
        except CallError:
            self._report_gone(error := BusError("the bus has gone away"))
            raise error from None
        finally:
            _disregard_signals()

    def _stop_on_signals(self) -> None:
        def stop(number: int, frame: FrameType | None) -> None:
            _disregard_signals()
            raise _Stopped

        # Without the pipe, a signal that comes just before poll() would not end it.
        reader, writer = os.pipe2(os.O_NONBLOCK | os.O_CLOEXEC)
        signal.set_wakeup_fd(writer)
        self._poll.register(reader, select.POLLIN)
        for number in _SIGNALS:
            signal.signal(number, stop)

    def _subscribe(self) -> None:
        bus = self._client.bus
        bus.subscribe(sender=names.NAME, path=self._client.path, member="PropertiesChanged")
        bus.subscribe(sender=BUS_NAME, member="NameOwnerChanged", arg0=names.NAME)
        if self._wait:
            bus.subscribe(sender=names.NAME, interface=names.OBJECT_MANAGER)
        else:  # After a restart, the light's hardware may come later than the daemon.
            bus.subscribe(sender=names.NAME, member="InterfacesAdded", arg0path=self._client.path)

    def _follow(self) -> None:
        bus = self._client.bus
        bus_fd = bus.fileno()
        self._poll.register(bus_fd, select.POLLIN)
        if self._wait:
            self._refresh()
        else:
            self._update(self._client.properties())
        while True:
            match bus.next_signal():
                case "PropertiesChanged", [_, dict(changes), _]:
                    if self._light:  # Else a look at all properties is to come.
                        self._update(changes)
                case "NameOwnerChanged", [_, _, ""] if not self._wait:
                    pass  # A look would start the daemon that somebody has just stopped.
                case None:
                    self._view.flush()
                    if any(fd != bus_fd for fd, _ in self._poll.poll()):
                        return
                case _:
                    self._refresh()

    def _refresh(self) -> None:
        try:
            light = self._client.properties()
        except WledError as error:
            if not self._wait and not isinstance(error, BusError | Unavailable):
                raise
            self._report_gone(error)  # It will be back.
        else:
            self._update(light)

    def _update(self, changes: Properties) -> None:
        before, self._light, self._told_gone = self._light, self._light | changes, False
        if any(before.get(name) != self._light[name] for name in self._view.watched):
            self._view.update(self._light)

    def _report_gone(self, error: WledError) -> None:
        if self._wait and not self._told_gone:
            self._light, self._told_gone = {}, True
            self._view.gone(error)


def _disregard_signals() -> None:
    """The program is ending anyway."""
    for number in _SIGNALS:
        signal.signal(number, lambda *_: None)
