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
    # A request may give its own exponent for the brightness curve. This field then holds the
    # light's levels, with their percentages recomputed for that exponent.
    ladder: Ladder | None = None


class Quietly(NamedTuple):
    """Wraps a request so that the request never wakes the light or turns it on.

    The request can still change the chosen level or turn the light off, but does not count as user
    activity. `wledctl set --no-wake` sends this event.
    """

    request: SetLevel | SetPower | Toggle | TakeStep


class Key(NamedTuple):
    """A press or a repeat of a brightness key."""

    percent: float  # The size of the step, negative for down.


class DeviceWrite(NamedTuple):
    """A program's write to a chip's files in /sys/class/backlight. None means "not written"."""

    brightness: int | None = None
    bl_power: int | None = None


class Overwrite(NamedTuple):
    """Another program has written a kernel driver's `brightness`. The panel has already changed."""

    value: int
    replaced: int  # The value that the file held before the write.


class PowerWrite(NamedTuple):
    """A write to `bl_power` of a kernel driver's device."""

    bl_power: int


class Ask(NamedTuple):
    """A request to wake, dim or darken the light now: the D-Bus method Wake, Dim or Sleep."""

    stage: IdleStage


class Save(NamedTuple):
    """A request to remember the current brightness for a later Restore, as by `wledctl -s`."""


class Restore(NamedTuple):
    """A request to go back to the brightness that Save remembered, as by `wledctl -r`."""


# Surroundings: what the timer, input devices, sensors and other hardware report.


class Tick(NamedTuple):
    """The light's timer has fired. The timer was set for the time in `Outcome.deadline_ms`."""


class Activity(NamedTuple):
    """The user has used an input device, or has triggered the GPIO input `wake_line`."""

    at_ms: float  # The time of the input. The daemon may read the input up to a second later.
    since_ms: float | None = None  # The time at which a held key or finger first came down.


class Hold(NamedTuple):
    """A hold begins or ends. A hold is a condition that keeps an idle light fully awake.

    `name` is "inhibitor" (a logind idle inhibitor), "wake_line" (that GPIO input is active) or
    "grabbed" (another program has grabbed the input devices). The kernel does not report the end of
    a grab, so the daemon checks for the grab again whenever an idle timeout is due.
    """

    name: str
    held: bool


class Display(NamedTuple):
    """Reports whether the display is blanked."""

    blanked: bool


class WakeKeyFound(NamedTuple):
    """Reports whether the daemon can press the wake key, which makes a desktop unblank."""

    found: bool


class WakeKeyPressed(NamedTuple):
    """The daemon has swallowed a waking touch, and presses the wake key in its place."""


class Night(NamedTuple):
    """Reports which of the config's [[night]] periods are in effect now."""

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
    """The other light on the same chip forces this light up to `level`. 0 ends the forcing."""

    level: int


# Life cycle: the daemon starts, reloads and stops.


class Recall(NamedTuple):
    """The daemon has read the saved state. This happens at startup, or once /var is mounted."""

    memory: Memory
    least_value: float = 0  # A saved brightness below this value is raised to this value.


class Configure(NamedTuple):
    """The config has been loaded or reloaded, and gives the light these settings."""

    settings: Settings


class Start(NamedTuple):
    """The daemon is starting to drive the light, and is about to make the first write."""


class Stop(NamedTuple):
    """The daemon is ceasing to drive the light, and is about to make the last write."""

    handed_over: bool = False  # True if this is a reload, and the new config drives the same chip.


LevelRequest = SetLevel | SetPower | Toggle | TakeStep
Request = LevelRequest | Quietly | Key | DeviceWrite | Overwrite | PowerWrite | Ask | Save | Restore
Surroundings = (
    Tick
    | Activity
    | Hold
    | Display
    | WakeKeyFound
    | WakeKeyPressed
    | Night
    | LuxReading
    | Suspend
    | PowerFound
    | ForcedLevel
)
Event = Request | Surroundings | Recall | Configure | Start | Stop
EventHandler = Callable[[Event], None]
