"""Calls the daemon over D-Bus, and rewords each error to give its cause and a fix."""

from __future__ import annotations

from wled_daemon import _bus_names as names
from wled_daemon._cli.sd_bus.connection import CallError, Connection
from wled_daemon._errors import BusError, RequestError, Unavailable, WledError, suggest

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

Properties = dict[str, "Any"]  # A light's D-Bus properties, by name.

_DBUS_ERROR = "org.freedesktop.DBus.Error."
# wledctl needs these D-Bus properties, which were added to the daemon after version 0.1.0.
_NEWER_PROPERTIES = {"Loopback", "Dimming", "Lux", "Watched", "HeldBy"}


class AccessDenied(BusError):
    """The bus policy has refused the call."""


class Client:
    """Makes the D-Bus calls for one light. A failure raises a WledError that suggests a fix."""

    def __init__(self, bus_kind: str, light: str = "default", may_start: bool = True) -> None:
        """Connect to the bus. With `may_start`, a call may make the bus start the daemon."""
        self.bus = Connection(bus_kind)
        self.light = light
        self._bus_kind = bus_kind
        self._may_start = may_start

    @property
    def path(self) -> str:
        """The light's D-Bus object path. Raises WledError if no light can have that name."""
        if not (self.light.isascii() and self.light.replace("_", "a").isalnum()):
            raise self._no_such_light()
        return names.light_path(self.light)

    def call(self, method: str, signature: str = "", *arguments: object) -> Any:
        """Call a method of the light, and return its result."""
        return self._call(self.path, names.INTERFACE, method, signature, *arguments)

    def get(self, name: str) -> Any:
        """Return one D-Bus property of the light."""
        return self._call(self.path, names.PROPERTIES, "Get", "ss", names.INTERFACE, name)

    def properties(self) -> Properties:
        light = self._call(self.path, names.PROPERTIES, "GetAll", "s", names.INTERFACE)
        return self._require_newer_properties(light)

    def lights(self, allow_none: bool = False) -> list[Properties]:
        """Return every light's properties. Finding no light is an error unless `allow_none`."""
        objects = self._call(names.ROOT, names.OBJECT_MANAGER, "GetManagedObjects", "")
        if not objects and not allow_none:
            raise WledError("the daemon has no backlight; add one with 'wledctl setup'")
        return [
            self._require_newer_properties(interfaces[names.INTERFACE])
            for interfaces in objects.values()
        ]

    def absence(self, light: str) -> Unavailable | None:
        """If `light` is waiting for its hardware, return an error that says so. Else return None.

        Until its hardware appears, a configured light is left out of the result of `lights()`.
        """
        try:
            self._call(names.light_path(light), names.PROPERTIES, "GetAll", "s", names.INTERFACE)
        except WledError as error:
            return error if isinstance(error, Unavailable) else None
        return None

    def _call(
        self, path: str, interface: str, method: str, signature: str, *arguments: object
    ) -> Any:
        try:
            return self.bus.call(
                names.NAME, path, interface, method, signature, arguments, self._may_start
            )
        except CallError as error:
            raise self._explain(error, path) from None

    def _require_newer_properties(self, light: Properties) -> Properties:
        """Return `light`. Raises WledError if the daemon is too old to have all its properties."""
        if not light.keys() >= _NEWER_PROPERTIES:
            raise self._outdated()
        return light

    def _explain(self, error: CallError, path: str) -> WledError:
        """Turn a D-Bus error into a WledError that gives the cause and the fix."""
        if error.name == f"{names.ERROR_PREFIX}Unavailable":
            return Unavailable(error.message)
        if error.name.startswith(names.ERROR_PREFIX):
            # wledctl passes only valid options to the D-Bus method Adjust. If the daemon does not
            # know one, the daemon is outdated. For example, version 0.2.0 lacks `wake`.
            unknown_option = error.message.startswith("there is no option ")
            return self._outdated() if unknown_option else RequestError(error.message)
        kind = error.name.removeprefix(_DBUS_ERROR)
        if kind in ("UnknownObject", "UnknownMethod") and path != names.ROOT:
            # The cause may also be an outdated daemon. _no_such_light() detects that case when it
            # asks for the list of lights.
            return self._no_such_light()
        if kind == "AccessDenied":
            return AccessDenied(
                "only root and the group 'video' may change the backlight; join it with"
                " 'sudo usermod -aG video $USER', then log in again"
            )
        system = self._bus_kind == "system"
        # If the bus fails to start our daemon, the error's name depends on the bus program:
        # dbus-daemon reports Spawn.* or TimedOut, and dbus-broker reports NameHasNoOwner.
        not_started = kind.startswith(("Spawn.", "TimedOut", "NameHasNoOwner"))
        if system and self._may_start and not_started and (cause := _why_it_failed()):
            return BusError(f"wled-daemon cannot start: {cause}")
        if kind.startswith(("ServiceUnknown", "NameHasNoOwner", "Spawn.")):
            start = "sudo systemctl start wled-daemon" if system else "wled-daemon --bus session"
            return BusError(
                f"wled-daemon is not running on the {self._bus_kind} bus; start it with '{start}'"
            )
        look = "'systemctl status wled-daemon' says why" if system else "see its log"
        return BusError(f"wled-daemon did not answer ({error.message}); {look}")

    def _no_such_light(self) -> WledError:
        known = [light["Name"] for light in self.lights()]
        advice = suggest(self.light, known, f"the lights are {', '.join(known)}")
        return WledError(f"there is no light {self.light!r}; {advice}")

    def _outdated(self) -> WledError:
        how = " with 'sudo systemctl restart wled-daemon'" if self._bus_kind == "system" else ""
        return WledError(f"the running wled-daemon is older than this wledctl; restart it{how}")


def _why_it_failed() -> str | None:
    """Return why the systemd service has failed, or None if it has not."""
    from wled_daemon._cli import unit

    service = unit.find()
    return service.cause if service and service.get("Result") != "success" else None
