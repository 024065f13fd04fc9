"""Serves the root D-Bus object, which lists the lights and announces added and removed ones."""

from collections.abc import Mapping, Sequence

from gi.repository import GLib

from wled_daemon import _bus_names
from wled_daemon._dbus.export import Call, Export, signal_message
from wled_daemon._dbus.light_object import LightObject
from wled_daemon._errors import Unavailable

_DEFAULT = _bus_names.light_path("default")


class _Absent:
    """Stands in for an object whose hardware is missing: every call fails with Unavailable."""

    def __init__(self, interface: str, cause: str) -> None:
        self.interfaces: tuple[str, ...] = (interface,)
        self._cause = cause

    def handle(self, call: Call) -> None:
        raise Unavailable(f"wled-daemon is waiting for {self._cause}")


class ObjectManager:
    """Implements org.freedesktop.DBus.ObjectManager, and gives each light its paths."""

    interfaces: tuple[str, ...] = (_bus_names.OBJECT_MANAGER,)

    def __init__(self, export: Export) -> None:
        self._export = export
        self._listed: dict[str, LightObject] = {}
        self._served: dict[str, LightObject] = {}

    def handle(self, call: Call) -> None:
        # A call to the Properties interface must be GetAll: this object has no properties, so Gio
        # itself rejects Get and Set. Reply with an empty dict.
        if call.interface == _bus_names.PROPERTIES:
            call.reply(GLib.Variant("(a{sv})", ({},)))
            return
        objects = {path: light.describe() for path, light in self._listed.items()}
        call.reply(GLib.Variant("(a{oa{sa{sv}}})", (objects,)))

    def publish(self, lights: Sequence[LightObject], absent: Mapping[str, str], first: str) -> None:
        """Serve these lights in place of the previous ones, and signal what has changed.

        `absent` maps the name of each light whose hardware is missing to a description of what is
        missing. Calls to such a light fail with that description. The light named `first` is also
        served under the name "default".
        """
        was_listed, was_served = self._listed, self._served
        self._listed = {_bus_names.light_path(light.light.name): light for light in lights}
        self._served = dict(self._listed)
        if default := self._listed.get(_bus_names.light_path(first)):
            self._served[_DEFAULT] = default
        waiting = {
            _bus_names.light_path(name): _Absent(_bus_names.INTERFACE, it)
            for name, it in absent.items()
        }
        if first in absent:
            waiting[_DEFAULT] = waiting[_bus_names.light_path(first)]
            if not lights:
                waiting[_bus_names.ROOT] = _Absent(_bus_names.OBJECT_MANAGER, absent[first])
        self._export.serve({_bus_names.ROOT: self, **self._served, **waiting})
        for light in lights:
            light.paths = [path for path, served in self._served.items() if served is light]
            light.announce_changes()

        for path in was_listed.keys() - self._listed.keys():
            self._emit("InterfacesRemoved", "(oas)", path, was_listed[path].interfaces)
        for path, light in self._served.items():
            if path in self._listed and path not in was_listed:
                self._emit("InterfacesAdded", "(oa{sa{sv}})", path, light.describe())
            elif was_served.get(path) is not light:
                light.announce_all(path)

    def _emit(self, signal: str, signature: str, *arguments: object) -> None:
        packed = GLib.Variant(signature, arguments)
        self._export.emit(
            signal_message(_bus_names.ROOT, _bus_names.OBJECT_MANAGER, signal, packed)
        )
