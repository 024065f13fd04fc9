"""All that can happen to a light."""

from collections.abc import Callable
from typing import NamedTuple

from wled_daemon._chips.ladder import Ladder
from wled_daemon._rules.night import Period
from wled_daemon._rules.state import IdleStage, Memory, Settings
from wled_daemon._rules.steps import Step

# Requests: what a person or a program asks for.


class SetLevel(NamedTuple):
    level: int
    fade_ms: int = 0


class SetPower(NamedTuple):
    on: bool
    fade_ms: int = 0


class Toggle(NamedTuple):
    fade_ms: int = 0


class TakeStep(NamedTuple):
    step: Step
    fade_ms: int = 0
    min_level: int = 0
    ladder: Ladder | None = None  # The light's own, with another curve.


class Quietly(NamedTuple):
    """A request that only sets the chosen level, or turns the light off."""

    request: SetLevel | SetPower | Toggle | TakeStep


class Key(NamedTuple):
    """A brightness key."""

    percent: float


class DeviceWrite(NamedTuple):
    """A write to a chip's device in /sys/class/backlight. A file that was not written is None."""

    brightness: int | None = None
    bl_power: int | None = None


class Overwrite(NamedTuple):
    """A write to `brightness` of a kernel driver's device, which has shown it at once."""

    value: int
    replaced: int  # The value that the file had until then.


class PowerWrite(NamedTuple):
    """A write to `bl_power` of a kernel driver's device."""

    bl_power: int


class Ask(NamedTuple):
    """Wake, Dim or Sleep."""

    stage: IdleStage


class Save(NamedTuple):
    """Set the bookmark."""


class Restore(NamedTuple):
    """Go back to the bookmark."""


# The light's surroundings.


class Tick(NamedTuple):
    """The deadline of the last outcome has come."""


class Activity(NamedTuple):
    at_ms: float  # Input is read up to a second late.
    since_ms: float | None = None  # For a key or a finger that is held: when it came down.


class Hold(NamedTuple):
    """Something begins or ceases to keep the idle times from running.

    "grabbed" has no event at its end, so its source looks again when the times would run out.
    """

    name: str
    held: bool


class Display(NamedTuple):
    blanked: bool


class Night(NamedTuple):
    periods: tuple[Period, ...]  # Those that are running.


class LuxReading(NamedTuple):
    lux: float | None  # None if the sensor has failed.
    at_ms: float


class Suspend(NamedTuple):
    suspended: bool


class PowerFound(NamedTuple):
    """A kernel driver's `bl_power` has a value that no program was heard writing."""

    bl_power: int
    lit: bool = False  # The change has lit the panel.


class ForcedLevel(NamedTuple):
    """The chip's other light forces this one to a higher level, or with 0 no longer does."""

    level: int


# The daemon's life.


class Recall(NamedTuple):
    """The saved state has been read: at the start, or when /var comes late."""

    memory: Memory
    least_value: float = 0  # A lower value is raised to this one.


class Configure(NamedTuple):
    settings: Settings


class Start(NamedTuple):
    """The first write is about to be made."""


class Stop(NamedTuple):
    """The last write is about to be made."""

    handed_over: bool = False  # A reload goes on to drive the same chip.


LevelRequest = SetLevel | SetPower | Toggle | TakeStep
Request = LevelRequest | Quietly | Key | DeviceWrite | Overwrite | PowerWrite | Ask | Save | Restore
Surroundings = (
    Tick | Activity | Hold | Display | Night | LuxReading | Suspend | PowerFound | ForcedLevel
)
Event = Request | Surroundings | Recall | Configure | Start | Stop
EventHandler = Callable[[Event], None]
