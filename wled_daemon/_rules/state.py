"""Defines the state: everything that the rules remember of one light."""

from enum import IntEnum
from typing import Literal, NamedTuple

from wled_daemon._chips.ladder import Ladder, ValueUnit
from wled_daemon._config.settings import AmbientConfig, IdleConfig
from wled_daemon._rules.ambient import Ambient
from wled_daemon._rules.fade import Fade
from wled_daemon._rules.night import Period
from wled_daemon._rules.steps import StepHistory


class Settings(NamedTuple):
    """What the config says about this light."""

    name: str
    ladder: Ladder
    default_percent: float = 50
    fade_ms: int = 0  # The fade's length for keys, sliders and the sensor, which cannot give one.
    on_exit: Literal["keep", "off"] = "keep"
    zero_is_off: bool = True  # Whether writing 0 to `brightness` means off, and not level 1.
    idle: IdleConfig | None = None
    has_nights: bool = False
    ambient: AmbientConfig | None = None


class Choice(NamedTuple):
    """The brightness that was last asked for, and whether the light is turned on.

    The brightness is kept as a ladder value, such as a current. Unlike a level, a value keeps its
    meaning when a limit in the config changes the ladder.
    """

    value: float  # Never 0: a light that is off keeps the value that it will come back to.
    powered: bool = True

    def rescaled(self, old_max: int, new_max: int) -> "Choice":
        """Return the choice at the same share of another max_brightness.

        An `old_max` of 0 means that it is not known, and leaves the choice as it is.
        """
        if not old_max or old_max == new_max:
            return self
        return self._replace(value=self.value * new_max / old_max)


class Memory(NamedTuple):
    """The part of the state that is saved."""

    chosen: Choice | None = None
    bookmark: Choice | None = None  # The choice at the last Save.
    # The number of requests for a level until a boot stops starting at the bookmark.
    requests_left: int = 0
    unit: ValueUnit = "mA"  # The unit of the values in `chosen` and `bookmark`.
    max_brightness: int = 0  # The range of the kernel driver that the values are for, or 0.

    def after_boot(self) -> "Memory":
        """Return the memory to start with after a boot.

        The light is on, and a level that a script meant to undo is replaced by the bookmark.
        """
        chosen = self.bookmark if self.requests_left else self.chosen
        return self._replace(chosen=chosen, bookmark=None, requests_left=0).lit()

    def lit(self) -> "Memory":
        """Return the memory with the light turned on."""
        return self._replace(chosen=self.chosen and Choice(self.chosen.value))


# The keys of the night periods whose cap a request has lifted, by asking for a higher level.
PeriodKeys = frozenset[tuple[int, int]]


class Snapshot(NamedTuple):
    """A copy of all that a request for a level changes, so that the request can be undone."""

    choice: Choice
    lifted_periods: PeriodKeys = frozenset()
    ambient: Ambient = Ambient()


class Lowering(NamedTuple):
    """The last run of writes that lowered `brightness`. A write of the old value undoes it."""

    read_before: float  # The value before the run.
    before: Snapshot  # The state to go back to.
    cap: int  # The night's cap at the start of the run.
    written: float  # The last value of the run.
    # Whether a write has gone up again. The next lower write then begins a new run.
    turned: bool = False


class Descent(NamedTuple):
    """A quick run of writes that lower `brightness`. If it ends at 0, it was a fade to off."""

    before: Snapshot
    last_ms: float


class Readout(NamedTuple):
    """The dimmed value that a kernel driver's `brightness` read before a program lowered it.

    If the program writes this value back, it means to restore the state `before`.
    """

    value: int
    before: Snapshot
    until_ms: float | None = None  # When the readout expires. None until the panel is awake.


class WriteHistory(NamedTuple):
    """What device.py remembers of other programs' writes, until another request sets a level."""

    lowering: Lowering | None = None
    descent: Descent | None = None
    readout: Readout | None = None


NO_WRITES = WriteHistory()


class IdleStage(IntEnum):
    """How far a light has been lowered for lack of activity, or by Dim or Sleep."""

    AWAKE = 0
    DIMMED = 1
    DARK = 2


# What began a fade. "device" is a write to the light's device in /sys/class/backlight. "sensor"
# also covers the fade to a saved level.
Cause = Literal["request", "step", "device", "sensor"]


class State(NamedTuple):
    """Everything that the rules remember of one light. `advance` returns the next state."""

    settings: Settings

    # What has been chosen.
    chosen: Choice | None = None  # The last choice. While it is None, `default_percent` applies.
    fade: Fade | None = None  # The running fade towards `chosen`.
    fade_cause: Cause | None = None
    history: StepHistory | None = None  # The run of steps, if the last request was a step.
    ambient: Ambient = Ambient()
    bookmark: Snapshot | None = None  # What Save has remembered for Restore.
    # The number of requests for a level until a boot stops starting at the bookmark.
    requests_left: int = 0
    writes: WriteHistory = NO_WRITES

    # What can make the light show less than was chosen.
    active_ms: float = 0  # The time of the last activity, from which the idle times count.
    holds: frozenset[str] = frozenset()  # The names of the holds that keep idle dimming off.
    idle: IdleStage = IdleStage.AWAKE  # The stage that the idle times have reached.
    asked: IdleStage = IdleStage.AWAKE  # The stage that a Dim or Sleep request has asked for.
    asked_ms: float = 0  # The time of that request.
    periods: tuple[Period, ...] = ()  # The periods of [[night]] that are running.
    lifted_periods: PeriodKeys = frozenset()
    blanked: bool = False  # Whether the display is blanked.
    suspended: bool = False
    stopped: bool = False
    easing: Fade | None = None  # The running short fade after a change of the caps.

    # What the hardware and the backlight device report.
    forced_level: int = 0  # The higher level that the chip's other light forces on this one, or 0.
    bl_power: int = 0  # The value written to the file `bl_power`, while it keeps the light off.

    @property
    def choice(self) -> Choice:
        """The last choice, or the config's default if there has been none."""
        if self.chosen:
            return self.chosen
        ladder = self.settings.ladder
        return Choice(ladder.values[max(ladder.at_percent(self.settings.default_percent), 1)])

    @property
    def chosen_level(self) -> int:
        """The level that the light goes to when it is turned on."""
        return self.settings.ladder.at_value(self.choice.value)

    def value_at(self, level: int) -> float:
        """Return the ladder value that is written for `level`.

        At the chosen level, a kernel driver gets the chosen value itself, which may lie between two
        levels.
        """
        ladder = self.settings.ladder
        if level and ladder.unit == "value":
            exact = round(self.choice.value)
            if ladder.values[1] <= exact <= ladder.values[-1] and ladder.at_value(exact) == level:
                return exact
        return ladder.values[level]

    @property
    def memory(self) -> Memory:
        """The part of the state that is saved."""
        bookmark, ladder = self.bookmark and self.bookmark.choice, self.settings.ladder
        return Memory(self.chosen, bookmark, self.requests_left, ladder.unit, ladder.max_brightness)

    @property
    def target(self) -> int:
        """The chosen level, or 0 if the light is turned off."""
        value, powered = self.choice
        return self.settings.ladder.at_value(value) if powered else 0
