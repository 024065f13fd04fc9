"""Defines the types that hold a checked config. docs/config.md describes the keys."""

from pathlib import Path
from typing import Literal, NamedTuple

from wled_daemon._chips.chip import Circuit

DEFAULT_PATH = Path("/etc/wled-daemon/config.toml")

DAY_S = 86_400
WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
EVERY_DAY = frozenset(range(7))

# The lights that a table acts on. An empty tuple stands for the first light of the config.
LightNames = tuple[str, ...]


class LineName(NamedTuple):
    """A GPIO line as the config names it.

    If `offset` is None, `name` is the line's own name, such as "GPIO17". Otherwise `name` is the
    label or path of a GPIO chip, and `offset` is the line's number on that chip.
    """

    name: str
    offset: int | None = None

    def __str__(self) -> str:
        return self.name if self.offset is None else f"{self.name}:{self.offset}"


class PwmName(NamedTuple):
    device: str
    channel: int

    def __str__(self) -> str:
        return f"{self.device}:{self.channel}"


class Wiring(NamedTuple):
    """The GPIO lines and the PWM channel that a chip is connected to."""

    line: LineName | None = None
    loopback: LineName | None = None
    sel_line: LineName | None = None
    flash_line: LineName | None = None
    pwm: PwmName | None = None
    pwm_hz: int = 0
    active_low: bool = False

    @property
    def lines(self) -> dict[str, LineName]:
        """The GPIO lines in use, by their config keys."""
        return {key: line for key, line in self._asdict().items() if isinstance(line, LineName)}

    @property
    def pins(self) -> dict[str, LineName | PwmName]:
        """The GPIO lines and the PWM channel in use, by their config keys."""
        return {**self.lines, "pwm": self.pwm} if self.pwm else dict(self.lines)


class ChipConfig(NamedTuple):
    """The settings of a chip that the daemon drives itself."""

    name: str  # The NAME of its [backlight.NAME] table.
    circuit: Circuit
    wiring: Wiring
    flash_max_ms: int = 250

    @property
    def model(self) -> str:
        return self.circuit.chip.name

    @property
    def light_names(self) -> tuple[str, ...]:
        return (self.name, f"{self.name}_sub") if self.circuit.sub else (self.name,)


class KernelConfig(NamedTuple):
    """The settings of a backlight that a kernel driver runs, in /sys/class/backlight."""

    name: str  # The NAME of its [backlight.NAME] table.
    # The device's name in /sys/class/backlight. None stands for "auto": use the only device in that
    # folder, not counting devices that this daemon created.
    device: str | None = None
    # The lowest brightness value to use while the light is on. If None, the lowest is 1, but the
    # daemon also avoids starting with a nearly black screen at boot.
    min_value: int | None = None
    max_value: int | None = None

    @property
    def model(self) -> str:
        return "kernel"

    @property
    def light_names(self) -> tuple[str, ...]:
        return (self.name,)


OutputConfig = ChipConfig | KernelConfig


class BacklightConfig(NamedTuple):
    """One [backlight.NAME] table: the chip or kernel device to drive, and the general settings."""

    output: OutputConfig
    curve: str = "linear"
    default_percent: float = 50
    fade_ms: int = 0
    on_exit: Literal["keep", "off"] = "keep"
    restore: bool = True
    zero_is_off: bool = True

    @property
    def name(self) -> str:
        return self.output.name

    @property
    def light_names(self) -> tuple[str, ...]:
        return self.output.light_names


class RealtimeConfig(NamedTuple):
    """The [realtime] table: the priority and CPU of the thread that sends pulses to the chips."""

    priority: int = 40
    cpu: int | None = None


class KeysConfig(NamedTuple):
    """The [keys] table, which sets up the brightness keys."""

    enabled: Literal["auto", "true", "false"] = "auto"
    light: LightNames = ()
    step_percent: float = 5


class IdleConfig(NamedTuple):
    """The [idle] table: when a light dims and turns off without input, and what wakes it."""

    light: LightNames = ()
    dim_after_s: float | None = None
    dim_percent: float = 30
    off_after_s: float | None = None
    swallow_touch: bool | Literal["dimmed"] = True
    wake_line: LineName | None = None
    follow_display: bool | str = False  # True, False, or the name of the connector to follow.
    ignore: tuple[str, ...] = ()
    wake_line_active_low: bool = False
    wake_desktop: bool = False

    @property
    def first_after_s(self) -> float | None:
        """The idle time after which the light first dims or turns off, or None for never."""
        return self.dim_after_s or self.off_after_s

    @property
    def connector(self) -> str | None:
        return self.follow_display if isinstance(self.follow_display, str) else None


class NightConfig(NamedTuple):
    """One [night] table: hours that limit a light's brightness or turn the light off when idle."""

    light: LightNames
    from_s: int  # The start, in seconds after midnight on the local clock.
    # The end, in seconds after midnight. If it is less than `from_s`, the period ends on the next
    # day.
    to_s: int
    max_percent: float | None
    off_after_s: float | None = None
    days: frozenset[int] = EVERY_DAY  # The weekdays on which the period begins. Monday is 0.


LuxCurve = tuple[tuple[float, float], ...]  # (lux, percent) pairs, in order of rising lux.


class AmbientConfig(NamedTuple):
    """The [ambient] table, which lets a light sensor choose a light's level."""

    light: LightNames = ()
    sensor: str | None = None
    curve: LuxCurve = ((1, 5), (10, 20), (100, 45), (1000, 100))


class Config(NamedTuple):
    """A whole config file, after it has been checked."""

    path: Path
    backlights: tuple[BacklightConfig, ...]
    realtime: RealtimeConfig
    keys: KeysConfig
    idle: IdleConfig | None = None
    night: tuple[NightConfig, ...] = ()
    ambient: AmbientConfig | None = None

    @property
    def chips(self) -> list[ChipConfig]:
        return [it.output for it in self.backlights if isinstance(it.output, ChipConfig)]

    @property
    def kernel_devices(self) -> list[KernelConfig]:
        return [it.output for it in self.backlights if isinstance(it.output, KernelConfig)]

    @property
    def light_names(self) -> list[str]:
        return [name for backlight in self.backlights for name in backlight.light_names]

    def only(self, backlight: BacklightConfig) -> "Config":
        """Return a config with only this backlight and the [night] tables that apply to it."""
        names = backlight.light_names
        nights = [it._replace(light=(name,)) for name in names for it in self.nights_of(name)]
        return Config(self.path, (backlight,), self.realtime, KeysConfig(), night=tuple(nights))

    def lights_of(self, table: KeysConfig | IdleConfig | NightConfig | AmbientConfig) -> LightNames:
        """Return the names of the lights that `table` acts on."""
        return table.light or tuple(self.light_names[:1])

    @property
    def input(self) -> IdleConfig:
        """The settings for the input devices, which all lights share. Timeouts are left out."""
        idle = self.idle or IdleConfig()
        return IdleConfig(
            swallow_touch=idle.swallow_touch, ignore=idle.ignore, wake_desktop=idle.wake_desktop
        )

    def idle_of(self, light: str) -> IdleConfig | None:
        """Return a light's idle settings, or None if it has none.

        A light outside [idle] still gets the input settings if one of its [night] tables sets
        `off_after_s`. That key works only while the daemon watches for user input.
        """
        if self.idle and light in self.lights_of(self.idle):
            return self.idle
        return self.input if any(it.off_after_s for it in self.nights_of(light)) else None

    def nights_of(self, light: str) -> tuple[NightConfig, ...]:
        return tuple(it for it in self.night if light in self.lights_of(it))

    def ambient_of(self, light: str) -> AmbientConfig | None:
        """Return a light's sensor settings, or None if it has none.

        The list of lights is left out. A reload resets the curve of a light whose settings have
        changed, and adding another light must not do that.
        """
        if self.ambient and light in self.lights_of(self.ambient):
            return self.ambient._replace(light=())
        return None
