"""Serves one light as a D-Bus object. The XML file in this folder defines the interface."""

from collections.abc import Callable
from typing import Any

from gi.repository import GLib

from wled_daemon import _bus_names
from wled_daemon._dbus.adjust import adjustment
from wled_daemon._dbus.export import Call, Export, Message, signal_message
from wled_daemon._dbus.variants import Variant, properties_changed
from wled_daemon._lights.backlight import Backlight
from wled_daemon._lights.light import Light, Reply
from wled_daemon._rules.decide import sleep_cause
from wled_daemon._rules.events import (
    Ask,
    Event,
    Quietly,
    Restore,
    Save,
    SetLevel,
    SetPower,
    TakeStep,
)
from wled_daemon._rules.requests import level_at_percent
from wled_daemon._rules.state import IdleStage
from wled_daemon._rules.steps import Step

# Each property's D-Bus signature and getter, by the property's name.
_Properties = dict[str, tuple[str, Callable[[], Any]]]


class LightObject:
    """Passes D-Bus calls to one light, and sends PropertiesChanged when the light changes."""

    def __init__(
        self,
        light: Light,
        backlight: Backlight,
        watched: Callable[[], list[str]],
        export: Export,
    ) -> None:
        self.light = light
        self.paths: list[str] = []
        self._backlight = backlight
        self._export = export
        ladder, simulated = light.ladder, backlight.output.simulation
        in_ma = ladder.unit == "mA"
        changing: _Properties = {
            "Brightness": ("u", lambda: light.level),
            "Percent": ("d", lambda: ladder.percents[light.level]),
            "Current": ("d", lambda: ladder.values[light.level] if in_ma else -1.0),
            "Powered": ("b", lambda: light.level > 0),
            "Target": ("u", lambda: light.outcome.target),
            "Dimming": ("as", lambda: light.dimming),
            "Lux": ("d", lambda: _or_unknown(light.state.ambient.smoothed_lux)),
            "Realtime": ("b", lambda: backlight.output.realtime),
            "Verification": ("s", lambda: backlight.result.verification),
            "Loopback": ("s", lambda: backlight.result.loopback),
            "Statistics": ("a{st}", lambda: backlight.result.statistics._asdict()),
        }
        self._properties: dict[str, _Properties] = {}
        self._properties[_bus_names.INTERFACE] = {
            "Name": ("s", lambda: light.name),
            "Chip": ("s", lambda: backlight.config.output.model),
            "Simulated": ("b", lambda: simulated is not None),
            "MaxBrightness": ("u", lambda: ladder.top),
            "Levels": ("ad", lambda: ladder.values),
            "Curve": ("s", lambda: ladder.curve),
            **changing,
            "PhaseHistogram": ("at", lambda: backlight.result.phase_counts),
            "DriverValue": ("i", lambda: backlight.result.driver_value),
            "Watched": ("as", watched),
            "HeldBy": ("as", lambda: sorted(light.state.holds)),
            "SleepCause": ("s", lambda: sleep_cause(light.state)),
        }
        if simulated:
            group = backlight.lights.index(light)
            self._properties[_bus_names.SIMULATION] = {
                "DecodedCurrent": ("d", lambda: _or_unknown(simulated.currents[group])),
                "Pulses": ("t", lambda: simulated.pulses),
            }
        self.interfaces = tuple(self._properties)
        self._changing = [(name, *entry) for name, entry in changing.items()]
        self._announced = {name: get() for name, _, get in self._changing}
        self._prepared: list[Message] = []
        self._sent: list[Message] = []

    def handle(self, call: Call) -> None:
        light, ladder = self.light, self.light.ladder
        with_level, plain = call.end_with_level, call.end
        match call.method, *call.arguments:
            case "SetBrightness", level:
                light.handle_request(SetLevel(level), with_level)
            case "SetPercent", percent:
                light.handle_request(SetLevel(level_at_percent(light.state, percent)), with_level)
            case "SetCurrent", ma:
                light.handle_request(SetLevel(ladder.at_current(ma)), with_level)
            case "Step", levels:
                light.handle_request(TakeStep(Step(levels)), with_level)
            case "StepPercent", percent:
                light.handle_request(TakeStep(Step(percent, in_percent=True)), with_level)
            case "Fade", level, length_ms:
                self._begin_fade(SetLevel(level, length_ms), plain)
            case "Adjust", kind, amount, options:
                change = adjustment(light.state, kind, amount, options)
                event = change if options.get("wake", True) else Quietly(change)
                (self._begin_fade if change.fade_ms else light.handle_request)(event, with_level)
            case ("Save",):
                light.handle_request(Save())
                call.reply()
            case ("Restore",):
                light.handle_request(Restore(), with_level)
            case "SetPower", on:
                light.handle_request(SetPower(on), plain)
            case ("Dim",):
                light.handle_request(Ask(IdleStage.DIMMED), plain)
            case ("Sleep",):
                light.handle_request(Ask(IdleStage.DARK), plain)
            case ("Wake",):
                light.handle_request(Ask(IdleStage.AWAKE), plain)
            case ("Resync",):
                self._backlight.resync(light, plain)
            case "Flash", length_ms:
                self._backlight.flash(length_ms, plain)
            case "Set", _, "Brightness", level:
                light.handle_request(SetLevel(level), plain)
            case "Get", interface, name:
                self._backlight.catch_up()
                call.reply(GLib.Variant("(v)", (self._variant(interface, name),)))
            case "GetAll", interface:
                self._backlight.catch_up()
                call.reply(GLib.Variant("(a{sv})", (self.describe().get(interface, {}),)))
            case _:
                call.fail_as("org.freedesktop.DBus.Error.UnknownMethod", f"no {call.method} here")

    def describe(self) -> dict[str, dict[str, Variant]]:
        """Return the value of every property, by interface and name."""
        return {
            interface: {name: self._variant(interface, name) for name in properties}
            for interface, properties in self._properties.items()
        }

    def announce_changes(self) -> None:
        """Send PropertiesChanged for the changed properties.

        The messages are built now, unless `prepare_signals` has built them in advance.
        """
        if not self._prepared:
            self.prepare_signals()
        # Keep the messages in `_sent` until the next `prepare_signals` frees them. Freeing them now
        # would delay the reply to the D-Bus call that caused the change.
        self._sent, self._prepared = self._prepared, []
        for signal in self._sent:
            self._export.emit(signal)

    def announce_all(self, path: str) -> None:
        """Send PropertiesChanged on `path` for every property that is not in UNSIGNALLED."""
        properties = self._properties[_bus_names.INTERFACE].items()
        changes = [
            (name, kind, get())
            for name, (kind, get) in properties
            if name not in _bus_names.UNSIGNALLED
        ]
        self._export.emit(_signal(path, properties_changed(_bus_names.INTERFACE, changes)))

    def prepare_signals(self) -> None:
        """Build the signals for the changed properties, which `announce_changes` then sends."""
        self._sent.clear()
        changes = []
        for name, signature, get in self._changing:
            value = get()
            if value != self._announced[name]:
                self._announced[name] = value
                changes.append((name, signature, value))
        if changes:
            arguments = properties_changed(_bus_names.INTERFACE, changes)
            self._prepared = [_signal(path, arguments) for path in self.paths]

    def _begin_fade(self, event: Event, reply: Reply) -> None:
        """Start a fade, and send a signal with its final level. Reply before the fade ends."""
        light = self.light
        light.handle_request(event)
        self.announce_changes()
        reply(0 if light.state.suspended else light.outcome.target)

    def _variant(self, interface: str, name: str) -> Variant:
        signature, get = self._properties[interface][name]
        return GLib.Variant(signature, get())


def _signal(path: str, arguments: Variant) -> Message:
    return signal_message(path, _bus_names.PROPERTIES, "PropertiesChanged", arguments)


def _or_unknown(value: float | None) -> float:
    """Return `value`, or -1 if it is None. In our D-Bus properties, -1 means "unknown"."""
    return -1.0 if value is None else value
