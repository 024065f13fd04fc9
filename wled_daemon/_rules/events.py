"""Defines the events: everything that can happen to a light. advance.py applies them."""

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
    """A request to move the level up or down, to no less than `min_level`."""

    step: Step
    fade_ms: int = 0
    min_level: int = 0
    # The light's ladder with another exponent, if the request gives one.
    ladder: Ladder | None = None


class Quietly(NamedTuple):
    """Wraps a request so that it only sets the chosen level, or turns the light off.

    The request then does not count as activity. `wledctl set --no-wake` sends this.
    """

    request: SetLevel | SetPower | Toggle | TakeStep


class Key(NamedTuple):
    """A press or a repeat of a brightness key."""

    percent: float  # The size of the step, negative for down.


class DeviceWrite(NamedTuple):
    """A write to a chip's device in /sys/class/backlight. A file that was not written is None."""

    brightness: int | None = None
    bl_power: int | None = None


class Overwrite(NamedTuple):
    """A write to `brightness` of a kernel driver's device. The panel shows it already."""

    value: int
    replaced: int  # The value that the file had until then.


class PowerWrite(NamedTuple):
    """A write to `bl_power` of a kernel driver's device."""

    bl_power: int


class Ask(NamedTuple):
    """A request to enter an idle stage now: the D-Bus method Wake, Dim or Sleep."""

    stage: IdleStage


class Save(NamedTuple):
    """A request to remember the current choice as the bookmark, as by `wledctl -s`."""


class Restore(NamedTuple):
    """A request to go back to the bookmark, as by `wledctl -r`."""


# Surroundings: what the timer, the sources and the hardware report.


class Tick(NamedTuple):
    """The timer has fired: the last outcome's `deadline_ms` has come."""


class Activity(NamedTuple):
    """The user has used an input device, or has triggered the wake line."""

    at_ms: float  # When the input happened, which can be a second before it is read.
    since_ms: float | None = None  # For a key or a finger that is held: when it came down.


class Hold(NamedTuple):
    """A hold begins or ends. While there is a hold, idle time neither dims nor darkens the light.

    The names are "inhibitor" (of logind), "wake_line", and "grabbed" (another program has grabbed
    the input devices). The kernel does not report the end of a grab, so that source checks again
    whenever an idle time would run out.
    """

    name: str
    held: bool


class Display(NamedTuple):
    """Reports whether the display is blanked."""

    blanked: bool


class Night(NamedTuple):
    """Reports which periods of [[night]] are running now."""

    periods: tuple[Period, ...]


class LuxReading(NamedTuple):
    lux: float | None  # None if the sensor has failed.
    at_ms: float


class Suspend(NamedTuple):
    """The system is about to suspend, or has resumed."""

    suspended: bool


class PowerFound(NamedTuple):
    """A kernel driver's `bl_power` has a new value, though no program was seen to write it."""

    bl_power: int
    lit: bool = False  # Whether the change has lit the panel.


class ForcedLevel(NamedTuple):
    """The chip's other light forces this one up to `level`. With 0, it no longer does."""

    level: int


# Life cycle: the daemon starts, reloads and stops.


class Recall(NamedTuple):
    """The saved state has been read: at the start, or later if /var is mounted late."""

    memory: Memory
    least_value: float = 0  # The lowest value to restore. A lower saved value is raised to it.


class Configure(NamedTuple):
    """The config has been loaded or reloaded, and gives the light these settings."""

    settings: Settings


class Start(NamedTuple):
    """The light's backlight is starting, and is about to make its first write."""


class Stop(NamedTuple):
    """The light's backlight is stopping, and is about to make its last write."""

    handed_over: bool = False  # Whether this is a reload that goes on to drive the same chip.


LevelRequest = SetLevel | SetPower | Toggle | TakeStep
Request = LevelRequest | Quietly | Key | DeviceWrite | Overwrite | PowerWrite | Ask | Save | Restore
Surroundings = (
    Tick | Activity | Hold | Display | Night | LuxReading | Suspend | PowerFound | ForcedLevel
)
Event = Request | Surroundings | Recall | Configure | Start | Stop
EventHandler = Callable[[Event], None]
