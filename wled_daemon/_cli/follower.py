"""Tracks one light's properties over D-Bus, even when the daemon restarts or reloads."""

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
    """Shows the changes that a Follower reports, as lines of text or as notifications."""

    watched: tuple[str, ...]  # The names of the properties whose changes the view wants.

    def update(self, light: Properties) -> None:
        """Called with all of the light's properties when a property in `watched` has changed."""

    def gone(self, error: WledError) -> None:
        """Report that the light cannot be reached, because of `error`."""

    def flush(self) -> None:
        """Show any change that `update` put off. Called once the D-Bus signal queue is empty."""


class _Stopped(BaseException):
    """Raised by the handler of SIGINT and SIGTERM, to end `Follower.run`."""


class Follower:
    """Listens to a light's D-Bus signals, and passes each change to a View, which displays it.

    With `wait`, the light need not exist yet, and `view.gone` is called whenever the light
    vanishes.
    """

    def __init__(self, client: Client, view: View, wait: bool) -> None:
        self._client = client
        self._view = view
        self._wait = wait
        self._light: Properties = {}
        self._told_gone = False
        self._poll = select.poll()

    def end_with_reader(self, fd: int) -> None:
        """Make `run` return as soon as the reading end of the pipe `fd` is closed.

        poll() reports the closing as POLLERR, so we notice without having to write to the pipe.
        """
        self._poll.register(fd, select.POLLERR)

    def run(self) -> None:
        """Report the light's changes until SIGINT or SIGTERM, or until the output pipe closes."""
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

        # Python writes to this pipe on each Unix signal. That wakes poll() even if the signal
        # arrived just before poll() was called.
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
        else:  # A restarted daemon may add the light late, when its hardware has appeared.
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
                    # `_light` is empty while the light is gone. Ignore partial changes until
                    # _refresh() has read all properties again.
                    if self._light:
                        self._update(changes)
                case "NameOwnerChanged", [_, _, ""] if not self._wait:
                    pass  # The daemon has stopped. Don't query it, or D-Bus would start it again.
                case None:
                    self._view.flush()
                    if any(fd != bus_fd for fd, _ in self._poll.poll()):
                        return
                case _:
                    self._refresh()

    def _refresh(self) -> None:
        """Read all of the light's properties again, or report that the light is unreachable."""
        try:
            light = self._client.properties()
        except WledError as error:
            if not self._wait and not isinstance(error, BusError | Unavailable):
                raise
            self._report_gone(error)  # Keep following: the light may come back.
        else:
            self._update(light)

    def _update(self, changes: Properties) -> None:
        """Store the changed properties, and tell the view if one that it watches has changed."""
        before, self._light, self._told_gone = self._light, self._light | changes, False
        if any(before.get(name) != self._light[name] for name in self._view.watched):
            self._view.update(self._light)

    def _report_gone(self, error: WledError) -> None:
        """If `wait` is set, tell the view that the light has gone. Do so once per absence."""
        if self._wait and not self._told_gone:
            self._light, self._told_gone = {}, True
            self._view.gone(error)


def _disregard_signals() -> None:
    """Ignore any further SIGINT or SIGTERM, because the program is already ending."""
    for number in _SIGNALS:
        signal.signal(number, lambda *_: None)
