"""All that the rules remember of one light."""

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
    fade_ms: int = 0  # For keys, sliders and the sensor, which cannot name a length themselves.
    on_exit: Literal["keep", "off"] = "keep"
    zero_is_off: bool = True
    idle: IdleConfig | None = None
    has_nights: bool = False
    ambient: AmbientConfig | None = None


class Choice(NamedTuple):
    """What was last asked for. Unlike a level, a value means the same under any cap."""

    value: float  # Never 0: it is what the light comes back to.
    powered: bool = True

    def rescaled(self, old_max: int, new_max: int) -> "Choice":
        """Return the same share of another max_brightness. A maximum of 0 is one not known."""
        if not old_max or old_max == new_max:
            return self
        return self._replace(value=self.value * new_max / old_max)


class Memory(NamedTuple):
    """The part of the state that is saved."""

    chosen: Choice | None = None
    bookmark: Choice | None = None
    requests_left: int = 0  # Until a boot no longer starts at the bookmark.
    unit: ValueUnit = "mA"  # Of their values.
    max_brightness: int = 0  # Of the driver that they were chosen on, if that is known.

    def after_boot(self) -> "Memory":
        """Neither darkness nor a level that a script meant to undo outlives a boot."""
        chosen = self.bookmark if self.requests_left else self.chosen
        return self._replace(chosen=chosen, bookmark=None, requests_left=0).lit()

    def lit(self) -> "Memory":
        return self._replace(chosen=self.chosen and Choice(self.chosen.value))


PeriodKeys = frozenset[tuple[int, int]]  # The periods in which a request has gone above the cap.


class Snapshot(NamedTuple):
    """All that a request for a level changes, so that it can be undone."""

    choice: Choice
    lifted_periods: PeriodKeys = frozenset()
    ambient: Ambient = Ambient()


class Lowering(NamedTuple):
    """The last run of writes that lowered `brightness`. A write of the old value undoes it."""

    read_before: float  # The value before the run.
    before: Snapshot
    cap: int  # The night's cap at the start of the run.
    written: float  # The last value of the run.
    turned: bool = False  # A write has gone up again, so the next lowering begins another run.


class Descent(NamedTuple):
    """A quick run of writes that lower `brightness`. If it ends at 0, it was a fade to off."""

    before: Snapshot
    last_ms: float


class Readout(NamedTuple):
    """The dimmed value that a kernel driver's device read when another program lowered it."""

    value: int
    before: Snapshot
    until_ms: float | None = None  # Once the panel is awake, a restore has to come by then.


class WriteHistory(NamedTuple):
    """What device.py remembers of other programs' writes. Any other choice of a level ends it."""

    lowering: Lowering | None = None
    descent: Descent | None = None
    readout: Readout | None = None


NO_WRITES = WriteHistory()


class IdleStage(IntEnum):
    AWAKE = 0
    DIMMED = 1
    DARK = 2


# Who began a fade. "device" is a write to the light's device in /sys/class/backlight.
Cause = Literal["request", "step", "device", "sensor"]


class State(NamedTuple):
    settings: Settings

    # The choice.
    chosen: Choice | None = None  # None until there is one; `default_percent` counts till then.
    fade: Fade | None = None  # On the way to it.
    fade_cause: Cause | None = None
    history: StepHistory | None = None  # If the last request was a step.
    ambient: Ambient = Ambient()
    bookmark: Snapshot | None = None
    requests_left: int = 0  # As in Memory.
    writes: WriteHistory = NO_WRITES

    # What shows less than the choice.
    active_ms: float = 0  # The idle times count from here.
    holds: frozenset[str] = frozenset()  # While there is one, they do not run.
    idle: IdleStage = IdleStage.AWAKE  # How far they have run.
    asked: IdleStage = IdleStage.AWAKE  # By Dim or Sleep.
    asked_ms: float = 0
    periods: tuple[Period, ...] = ()  # Those of [[night]] that are running.
    lifted_periods: PeriodKeys = frozenset()
    blanked: bool = False  # The display.
    suspended: bool = False
    stopped: bool = False
    easing: Fade | None = None  # The short fade from one limit to the next.

    # The hardware's side.
    forced_level: int = 0  # If the chip's other light forces this one to a higher level.
    bl_power: int = 0  # What was written to that file, for as long as it keeps the light off.

    @property
    def choice(self) -> Choice:
        if self.chosen:
            return self.chosen
        ladder = self.settings.ladder
        return Choice(ladder.values[max(ladder.at_percent(self.settings.default_percent), 1)])

    @property
    def chosen_level(self) -> int:
        """Where the light goes when it is turned on."""
        return self.settings.ladder.at_value(self.choice.value)

    def value_at(self, level: int) -> float:
        """Return the value that shows a level.

        A kernel driver gets the chosen value itself, which may lie between two levels.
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
        value, powered = self.choice
        return self.settings.ladder.at_value(value) if powered else 0
