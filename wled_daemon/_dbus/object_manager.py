"""The root object, which lists the lights and tells when a reload changes them."""

from collections.abc import Sequence

from gi.repository import GLib

from wled_daemon import _bus
from wled_daemon._dbus.export import Call, Export, signal_message
from wled_daemon._dbus.light_object import LightObject
from wled_daemon._errors import Unavailable

_DEFAULT = _bus.light_path("default")


class _Absent:
    def __init__(self, interface: str, cause: str) -> None:
        self.interfaces: tuple[str, ...] = (interface,)
        self._cause = cause

    def handle(self, call: Call) -> None:
        raise Unavailable(f"wled-daemon is waiting for the pins: {self._cause}")


class ObjectManager:
    interfaces: tuple[str, ...] = (_bus.OBJECT_MANAGER,)

    def __init__(self, export: Export) -> None:
        self._export = export
        self._listed: dict[str, LightObject] = {}
        self._served: dict[str, LightObject] = {}

    def handle(self, call: Call) -> None:
        if call.interface == _bus.PROPERTIES:  # GetAll; this object has no properties.
            call.reply(GLib.Variant("(a{sv})", ({},)))
            return
        objects = {path: light.describe() for path, light in self._listed.items()}
        call.reply(GLib.Variant("(a{oa{sa{sv}}})", (objects,)))

    def publish(self, lights: Sequence[LightObject]) -> None:
        was_listed, was_served = self._listed, self._served
        self._listed = {_bus.light_path(light.light.name): light for light in lights}
        self._served = self._listed | ({_DEFAULT: lights[0]} if lights else {})
        self._export.serve({_bus.ROOT: self, **self._served})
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

    def publish_absence(self, names: Sequence[str], cause: str) -> None:
        """Until the first `publish`, every call fails with this cause."""
        paths = (_DEFAULT, *map(_bus.light_path, names))
        lights = dict.fromkeys(paths, _Absent(_bus.INTERFACE, cause))
        self._export.serve({_bus.ROOT: _Absent(_bus.OBJECT_MANAGER, cause), **lights})

    def _emit(self, signal: str, signature: str, *arguments: object) -> None:
        packed = GLib.Variant(signature, arguments)
        self._export.emit(signal_message(_bus.ROOT, _bus.OBJECT_MANAGER, signal, packed))
