"""Opens the configured event sources, such as a light sensor, and connects each to its lights.

Each source's module is imported only when it is needed, because the imports would delay the first
write of every boot.
"""

from collections.abc import Callable, Hashable, Iterable, Iterator
from functools import partial
from typing import TYPE_CHECKING, Protocol

from wled_daemon._config.settings import Config, LightNames
from wled_daemon._lights.backlights import Backlights
from wled_daemon._lights.light import Light
from wled_daemon._loop.loop import WatchingLoop
from wled_daemon._rules.decide import Outcome
from wled_daemon._rules.events import Activity, Event, Hold

if TYPE_CHECKING:
    from wled_daemon._sources.activity import Inputs
    from wled_daemon._sources.controls import Controls
    from wled_daemon._sources.wake_key import WakeKey


class _Source(Protocol):
    def refresh(self) -> None:
        """Check again for changes, after a reload, a resume or the arrival of a device."""

    def close(self) -> None: ...


class Sources:
    """Owns all event sources: keys, /sys/class/backlight, input activity, clock and sensors."""

    def __init__(
        self, backlights: Backlights, loop: WatchingLoop, simulated: bool, system_bus: bool
    ) -> None:
        self.wakeable: list[str] = []  # The lights that input can wake.
        self._backlights = backlights
        self._loop = loop
        self._simulated = simulated
        self._system_bus = system_bus
        self._controls: Controls | None = None
        # The open sources, keyed by their kind and settings.
        self._open: dict[Hashable, _Source] = {}
        self._inputs: Inputs | None = None
        self._wake_key: WakeKey | None = None

    def configure(self, config: Config) -> None:
        """Open and close event sources to match the config. Unchanged sources keep running.

        Call this before a new light's first level is written.
        """
        self.wakeable = [name for name in self._backlights.lights if config.idle_of(name)]
        wanted = dict(self._wanted(config))
        for key in self._open.keys() - wanted.keys():
            self._close(key)
        for key in wanted.keys() - self._open.keys():
            self._open[key] = wanted[key]()
        self.refresh()
        self._follow_with_inputs()

    def serve(self, config: Config) -> None:
        """Start handling keys and /sys/class/backlight. Call once the first levels are written."""
        from wled_daemon._sources.controls import Controls

        if not self._controls:
            self._controls = Controls(
                self._backlights, self._loop, self._simulated, self._system_bus
            )
        self._controls.serve(config)

    def pause(self) -> None:
        """Stop handling writes to /sys/class/backlight while the lights are being replaced.

        The kernel module keeps those writes until `serve` is called.
        """
        if self._controls:
            self._controls.pause()

    def stop(self) -> None:
        if self._controls:
            self._controls.stop()
        for key in list(self._open):
            self._close(key)

    def refresh(self) -> None:
        if self._controls:
            self._controls.refresh()
        for source in self._open.values():
            source.refresh()

    def follow(self, light: Light) -> None:
        """Update a changed light's /sys/class/backlight device, and adjust how input is read."""
        if self._controls:
            self._controls.devices.report(light)
        self._follow_with_inputs()

    def inhibit(self, held: bool) -> None:
        """Tell the lights that dim when idle whether a program holds a logind idle inhibitor."""
        self._send_to_wakeable(Hold("inhibitor", held))

    def watched(self, name: str) -> list[str]:
        """Return the names of the open input devices and GPIO line that can wake this light."""
        if name not in self.wakeable or not self._inputs:
            return []
        from wled_daemon._sources.wake_line import WakeLine

        idle = self._backlights.lights[name].state.settings.idle
        lines = [it for it in self._open.values() if isinstance(it, WakeLine) and it.claimed]
        names = [it.name for it in lines if idle and it.name == idle.wake_line]
        return [str(it) for it in (*self._inputs.nodes, *names)]

    def _wanted(self, config: Config) -> Iterator[tuple[Hashable, Callable[[], _Source]]]:
        """For each event source in the config, yield a dict key and a function that opens it.

        The key includes the source's settings, so a change of settings makes the source reopen.
        """
        loop, idle, ambient = self._loop, config.idle, config.ambient
        if self.wakeable:
            ignored = config.input.ignore
            yield ("inputs", ignored), partial(self._open_inputs, ignored)
            if config.input.wake_desktop:
                yield "wake key", self._open_wake_key
        if idle and (names := self._present(config.lights_of(idle))):
            on_event = partial(self._send, names)
            if idle.wake_line and not self._simulated:
                from wled_daemon._sources.wake_line import WakeLine

                line = idle.wake_line, idle.wake_line_active_low
                yield ("line", names, line), partial(WakeLine, *line, loop, on_event)
            if idle.follow_display:
                from wled_daemon._sources.display import DisplayPoll

                poll = partial(DisplayPoll, idle.connector, loop, on_event)
                yield ("display", names, idle.connector), poll
        if ambient and (names := self._present(config.lights_of(ambient))):
            from wled_daemon._sources.sensor import Sensor

            sensor = partial(Sensor, ambient.sensor, loop, partial(self._send, names))
            yield ("sensor", names, ambient.sensor), sensor
        for name in self._backlights.lights:
            if nights := config.nights_of(name):
                from wled_daemon._sources.clock import Clock

                clock = partial(Clock, nights, loop, partial(self._send, (name,)))
                yield ("clock", name, nights), clock

    def _present(self, names: LightNames) -> LightNames:
        """Return the lights among `names` that are not waiting for their hardware."""
        return tuple(name for name in names if name in self._backlights.lights)

    def _open_inputs(self, ignored: tuple[str, ...]) -> _Source:
        from wled_daemon._sources.activity import Inputs

        self._inputs = Inputs(ignored, self._loop, self._send_to_wakeable, self._send_swallowed)
        return self._inputs

    def _open_wake_key(self) -> _Source:
        from wled_daemon._sources.wake_key import WakeKey

        self._wake_key = WakeKey(self._loop, self._send_to_wakeable)
        return self._wake_key

    def _close(self, key: Hashable) -> None:
        source = self._open.pop(key)
        source.close()
        if source is self._inputs:
            self._inputs = None
        elif source is self._wake_key:
            self._wake_key = None

    def _send(self, names: Iterable[str], event: Event) -> None:
        for name in names:
            self._backlights.handle_event(name, event)

    def _send_to_wakeable(self, event: Event) -> None:
        self._send(self.wakeable, event)

    def _send_swallowed(self, activity: Activity) -> None:
        """Send a touch that only the daemon has seen. If it wakes a light, press the wake key."""
        is_repeat = activity.since_ms is not None
        is_waking = not is_repeat and any(it.grab for it in self._outcomes())
        self._send_to_wakeable(activity)
        if is_waking and self._wake_key:
            self._wake_key.press()

    def _outcomes(self) -> list[Outcome]:
        return [it.outcome for it in self._backlights.lights.values() if it.name in self.wakeable]

    def _follow_with_inputs(self) -> None:
        if self._inputs:
            self._inputs.follow(self._outcomes())
