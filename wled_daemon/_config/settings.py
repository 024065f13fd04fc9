"""The config, once it has been checked."""

from pathlib import Path
from typing import Literal, NamedTuple

from wled_daemon._chips.chip import Circuit

DEFAULT_PATH = Path("/etc/wled-daemon/config.toml")

DAY_S = 86_400
WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
EVERY_DAY = frozenset(range(7))


class LineName(NamedTuple):
    """A GPIO line: by its name, or by its chip's label or path and its offset."""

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
    line: LineName | None = None
    loopback: LineName | None = None
    sel_line: LineName | None = None
    flash_line: LineName | None = None
    pwm: PwmName | None = None
    pwm_hz: int = 0
    active_low: bool = False

    @property
    def lines(self) -> dict[str, LineName]:
        """The GPIO lines in use, by their keys."""
        return {key: line for key, line in self._asdict().items() if isinstance(line, LineName)}

    @property
    def pins(self) -> dict[str, LineName | PwmName]:
        return {**self.lines, "pwm": self.pwm} if self.pwm else dict(self.lines)


class ChipConfig(NamedTuple):
    """A chip that the daemon drives itself."""

    name: str  # The backlight's.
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
    """A device in /sys/class/backlight, whose driver does the rest."""

    name: str  # The backlight's.
    device: str | None = None  # None for the only one that is not ours.
    min_value: int | None = None  # Unlike 1, None keeps a boot from starting nearly black.
    max_value: int | None = None

    @property
    def model(self) -> str:
        return "kernel"

    @property
    def light_names(self) -> tuple[str, ...]:
        return (self.name,)


OutputConfig = ChipConfig | KernelConfig


class BacklightConfig(NamedTuple):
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
    priority: int = 40
    cpu: int | None = None


class KeysConfig(NamedTuple):
    enabled: Literal["auto", "true", "false"] = "auto"
    light: str | None = None
    step_percent: float = 5


class IdleConfig(NamedTuple):
    light: str | None = None
    dim_after_s: float | None = None
    dim_percent: float = 30
    off_after_s: float | None = None
    swallow_touch: bool | Literal["dimmed"] = True
    wake_line: LineName | None = None
    follow_display: bool | str = False  # Or a connector's name.
    ignore: tuple[str, ...] = ()
    wake_line_active_low: bool = False

    @property
    def first_after_s(self) -> float | None:
        return self.dim_after_s or self.off_after_s

    @property
    def connector(self) -> str | None:
        return self.follow_display if isinstance(self.follow_display, str) else None


class NightConfig(NamedTuple):
    light: str | None
    from_s: int  # After midnight, on the local clock.
    to_s: int  # If it is less, on the next day.
    max_percent: float | None
    off_after_s: float | None = None
    days: frozenset[int] = EVERY_DAY  # On which it begins. Monday is 0.


LuxCurve = tuple[tuple[float, float], ...]  # Lux, ascending, and percent.


class AmbientConfig(NamedTuple):
    light: str | None = None
    sensor: str | None = None
    curve: LuxCurve = ((1, 5), (10, 20), (100, 45), (1000, 100))


class Config(NamedTuple):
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
        """Return a config with this backlight and its nights, and no other rule."""
        names = backlight.light_names
        nights = [it._replace(light=name) for name in names for it in self.nights_of(name)]
        return Config(self.path, (backlight,), self.realtime, KeysConfig(), night=tuple(nights))

    def light_of(self, table: KeysConfig | IdleConfig | NightConfig | AmbientConfig) -> str | None:
        """The light that the table acts on, if the config has any."""
        return table.light or next(iter(self.light_names), None)

    def idle_of(self, light: str) -> IdleConfig | None:
        """A night with `off_after_s` watches input as an empty [idle] does."""
        if self.idle and self.light_of(self.idle) == light:
            return self.idle
        return IdleConfig(light) if any(it.off_after_s for it in self.nights_of(light)) else None

    def nights_of(self, light: str) -> tuple[NightConfig, ...]:
        return tuple(it for it in self.night if self.light_of(it) == light)

    def ambient_of(self, light: str) -> AmbientConfig | None:
        return self.ambient if self.ambient and self.light_of(self.ambient) == light else None
