"""The part of the daemon that needs GLib and D-Bus.

This module is slow to import. So with --wait, the daemon lights the panel first.
"""

from collections.abc import Callable
from functools import partial
from typing import Protocol

from wled_daemon._dbus import connection
from wled_daemon._dbus.bus import Bus
from wled_daemon._dbus.export import Export
from wled_daemon._dbus.light_object import LightObject
from wled_daemon._dbus.object_manager import ObjectManager
from wled_daemon._lights.backlights import Backlights
from wled_daemon._lights.light import Light
from wled_daemon._loop.main_loop import MainLoop
from wled_daemon._sources.logind import Logind


class BusListener(Protocol):
    """The daemon's methods that are called when something happens on the bus."""

    def bus_changed(self) -> None:
        """Called when the daemon connects to the bus, and when it starts waiting to reconnect."""

    def lost(self, reason: str) -> None:
        """Called when the bus has gone away and the daemon runs without --wait."""

    def begin_suspend(self, suspended: bool) -> None: ...
    def inhibit(self, held: bool) -> None: ...


class BusService:
    """Holds the connection to the bus, the lights' D-Bus objects, and the watch on logind.

    Incoming D-Bus calls are queued until `export.release` is called.
    """

    def __init__(self, kind: str, wait: bool, loop: MainLoop, listener: BusListener) -> None:
        """Set up the connection to the bus.

        If `wait` is false, raises BusError when the bus is missing or already has a wled-daemon.
        """
        loop.use_glib()
        self.export = Export()
        self.export.hold()
        self.logind = Logind(loop, listener.begin_suspend, listener.inhibit)
        self._manager = ObjectManager(self.export)
        self.connection = (
            connection.AwaitedBus(kind, self._attach, listener.bus_changed, loop)
            if wait
            else connection.RequiredBus(kind, self._attach, listener.lost)
        )
        self._objects: dict[Light, LightObject] = {}

    def publish(
        self, backlights: Backlights, first: str, watched: Callable[[str], list[str]]
    ) -> dict[Light, LightObject]:
        """Publish a D-Bus object for each light, and remove the objects of lights that are gone.

        Returns the published objects. The light named `first` is also served as the default light.
        """
        self._objects = {
            light: self._objects.get(light)
            or LightObject(light, backlight, partial(watched, light.name), self.export)
            for backlight in backlights.backlights
            for light in backlight.lights
        }
        self._manager.publish(list(self._objects.values()), backlights.absent, first)
        return self._objects

    def _attach(self, bus: Bus | None) -> None:
        self.export.attach(bus)
        self.logind.attach(bus)
