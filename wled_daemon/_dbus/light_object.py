"""One light as a D-Bus object. The XML beside this file is the contract."""

from collections.abc import Callable
from typing import Any

from gi.repository import GLib

from wled_daemon import _bus
from wled_daemon._auto.governor import Governor
from wled_daemon._dbus.adjust import adjust
from wled_daemon._dbus.export import Call, Export, Message, signal_message
from wled_daemon._dbus.variants import Variant, properties_changed
from wled_daemon._lights.backlight import Backlight
from wled_daemon._lights.light import Light
from wled_daemon._lights.store import Store
from wled_daemon._rules.steps import Step
from wled_daemon._wire.emitter import Emitter

_Properties = dict[str, tuple[str, Callable[[], Any]]]  # By name: the signature and the getter.


class LightObject:
    def __init__(
        self,
        light: Light,
        backlight: Backlight,
        governor: Governor,
        emitter: Emitter,
        store: Store,
        export: Export,
    ) -> None:
        self.light = light
        self.paths: list[str] = []
        self._backlight = backlight
        self._governor = governor
        self._store = store
        self._export = export
        ladder, simulated = light.ladder, backlight.board.simulation
        changing: _Properties = {
            "Brightness": ("u", lambda: light.level),
            "Percent": ("d", lambda: ladder.percents[light.level]),
            "Current": ("d", lambda: ladder.currents_ma[light.level]),
            "Powered": ("b", lambda: light.level > 0),
            "Target": ("u", lambda: light.target),
            "Dimming": ("as", lambda: light.limit.reasons),
            "Lux": ("d", lambda: governor.lux),
            "Realtime": ("b", lambda: emitter.realtime),
            "Verification": ("s", lambda: backlight.result.verification),
            "Loopback": ("s", lambda: backlight.result.loopback),
            "Statistics": ("a{st}", lambda: backlight.result.statistics._asdict()),
        }
        self._properties: dict[str, _Properties] = {}
        self._properties[_bus.INTERFACE] = {
            "Name": ("s", lambda: light.name),
            "Chip": ("s", lambda: backlight.config.circuit.chip.name),
            "Simulated": ("b", lambda: simulated is not None),
            "MaxBrightness": ("u", lambda: ladder.top),
            "Levels": ("ad", lambda: ladder.currents_ma),
            "Curve": ("s", lambda: ladder.curve),
            **changing,
            "PhaseHistogram": ("at", lambda: backlight.result.phase_counts),
            "Watched": ("as", lambda: governor.watched),
            "HeldBy": ("as", lambda: sorted(governor.situation.holds)),
        }
        if simulated:
            group = backlight.lights.index(light)
            self._properties[_bus.SIMULATION] = {
                "DecodedCurrent": ("d", lambda: _or_unknown(simulated.currents[group])),
                "Pulses": ("t", lambda: simulated.pulses),
            }
        self.interfaces = tuple(self._properties)
        self._changing = [(name, *entry) for name, entry in changing.items()]
        self._announced = {name: get() for name, _, get in self._changing}
        self._prepared: list[Message] = []
        self._sent: list[Message] = []
        light.prepare = self._prepare_signals
        light.watchers.append(self.announce_changes)

    def handle(self, call: Call) -> None:
        light, ladder = self.light, self.light.ladder
        with_level, plain = call.end_with_level, call.end
        match call.method, *call.arguments:
            case "SetBrightness", level:
                light.set(level, with_level)
            case "SetPercent", percent:
                light.set(ladder.at_percent(percent), with_level)
            case "SetCurrent", ma:
                light.set(ladder.at_current(ma), with_level)
            case "Step", levels:
                light.step(Step(levels), with_level)
            case "StepPercent", percent:
                light.step(Step(percent, in_percent=True), with_level)
            case "Fade", level, length_ms:
                light.set(level, fade_ms=length_ms)
                light.notify()  # Also with no length, the new target comes before the reply.
                call.reply()
            case "Adjust", kind, amount, options:
                adjust(light, kind, amount, options, with_level)
            case ("Save",):
                self._store.bookmark(light.name, light.choice)
                self._governor.bookmark()
                call.reply()
            case ("Restore",):
                light.restore(self._store.bookmarked(light.name), with_level)
            case "SetPower", on:
                light.set_power(on, plain)
            case ("Dim",):
                self._governor.ask("dimmed", plain)
            case ("Sleep",):
                self._governor.ask("dark", plain)
            case ("Wake",):
                self._governor.ask("awake", plain)
            case ("Resync",):
                self._backlight.resync(light, plain)
            case "Flash", length_ms:
                self._backlight.flash(length_ms, plain)
            case "Set", _, "Brightness", level:
                light.set(level, plain)
            case "Get", interface, name:
                call.reply(GLib.Variant("(v)", (self._variant(interface, name),)))
            case "GetAll", interface:
                call.reply(GLib.Variant("(a{sv})", (self.describe().get(interface, {}),)))
            case _:
                call.fail_as("org.freedesktop.DBus.Error.UnknownMethod", f"no {call.method} here")

    def describe(self) -> dict[str, dict[str, Variant]]:
        """Every property, by interface."""
        return {
            interface: {name: self._variant(interface, name) for name in properties}
            for interface, properties in self._properties.items()
        }

    def announce_changes(self) -> None:
        if not self._prepared:
            self._prepare_signals()
        # They are dropped later, since the reply is waiting.
        self._sent, self._prepared = self._prepared, []
        for signal in self._sent:
            self._export.emit(signal)

    def announce_all(self, path: str) -> None:
        properties = self._properties[_bus.INTERFACE].items()
        changes = [
            (name, kind, get()) for name, (kind, get) in properties if name not in _bus.UNSIGNALLED
        ]
        self._export.emit(_signal(path, properties_changed(_bus.INTERFACE, changes)))

    def _prepare_signals(self) -> None:
        self._sent.clear()
        changes = []
        for name, signature, get in self._changing:
            value = get()
            if value != self._announced[name]:
                self._announced[name] = value
                changes.append((name, signature, value))
        if changes:
            arguments = properties_changed(_bus.INTERFACE, changes)
            self._prepared = [_signal(path, arguments) for path in self.paths]

    def _variant(self, interface: str, name: str) -> Variant:
        signature, get = self._properties[interface][name]
        return GLib.Variant(signature, get())


def _signal(path: str, arguments: Variant) -> Message:
    return signal_message(path, _bus.PROPERTIES, "PropertiesChanged", arguments)


def _or_unknown(ma: float | None) -> float:
    return -1.0 if ma is None else ma
