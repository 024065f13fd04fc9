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
    # The fade length for changes that come from keys, sliders and the light sensor. Unlike a D-Bus
    # call, those sources cannot specify a length.
    fade_ms: int = 0
    on_exit: Literal["keep", "off"] = "keep"
    # Whether writing 0 to `brightness` turns the light off. If False, 0 selects level 1.
    zero_is_off: bool = True
    idle: IdleConfig | None = None
    has_nights: bool = False
    ambient: AmbientConfig | None = None


class Choice(NamedTuple):
    """The brightness that was last asked for, and whether the light is turned on.

    The brightness is stored as a physical value, such as a current in mA, and not as a level
    number. A level number would change its meaning when a new limit in the config changes the list
    of levels (the ladder).
    """

    value: float  # Never 0: a light that is off keeps the value that it will come back to.
    powered: bool = True

    def rescaled(self, old_max: int, new_max: int) -> "Choice":
        """Return the choice scaled to a new max_brightness: 50 of 100 becomes 100 of 200.

        If `old_max` is 0, the old maximum is unknown, and the choice is returned unchanged.
        """
        if not old_max or old_max == new_max:
            return self
        return self._replace(value=self.value * new_max / old_max)


class Memory(NamedTuple):
    """The part of the state that is saved."""

    chosen: Choice | None = None
    bookmark: Choice | None = None  # The brightness that `wledctl -s` saved, for `wledctl -r`.
    # While this is above 0, a boot restores `bookmark` instead of `chosen`. `wledctl -s` sets it
    # to 2, and each request for a level subtracts 1.
    requests_left: int = 0
    unit: ValueUnit = "mA"  # The unit of the values in `chosen` and `bookmark`.
    # The kernel driver's max_brightness when the values were saved, or 0 for a chip.
    max_brightness: int = 0

    def after_boot(self) -> "Memory":
        """Return the memory to start with after a boot.

        The light is turned on. A script may have saved a level with `wledctl -s` and then set a
        temporary level. If the script never restored the saved level, the boot restores it.
        """
        chosen = self.bookmark if self.requests_left else self.chosen
        return self._replace(chosen=chosen, bookmark=None, requests_left=0).lit()

    def lit(self) -> "Memory":
        """Return the memory with the light turned on."""
        return self._replace(chosen=self.chosen and Choice(self.chosen.value))


# A set of `Period.key` values. It names the night periods whose brightness limit the user has
# overridden by asking for a higher level.
PeriodKeys = frozenset[tuple[int, int]]


class Snapshot(NamedTuple):
    """A copy of the fields that a brightness request can change, kept to undo the request."""

    choice: Choice
    lifted_periods: PeriodKeys = frozenset()
    ambient: Ambient = Ambient()


class Lowering(NamedTuple):
    """The latest series of writes by which other programs lowered the value in `brightness`.

    A later write of the original value, `read_before`, undoes the whole series.
    """

    read_before: float  # The value in `brightness` before the first write.
    before: Snapshot  # The state to go back to.
    cap: int  # The highest level that [[night]] allowed at the first write.
    written: float  # The value of the latest write.
    # Whether a write has raised the value part of the way back. If so, the next write that lowers
    # the value begins a new series.
    turned: bool = False


class Descent(NamedTuple):
    """A series of writes, less than a second apart, that lower the value in `brightness`.

    If the series ends at 0, the daemon assumes that a program has faded the light off.
    """

    before: Snapshot
    last_ms: float


class Readout(NamedTuple):
    """The value that a program may have read from `brightness` while the light was dimmed.

    A kernel driver's file holds the dimmed value, not the user's choice. If the program lowers the
    light and later writes the dimmed value back, the daemon restores the state `before`.
    """

    value: int
    before: Snapshot
    until_ms: float | None = None  # This record's expiry time. None until the panel is awake.


class WriteHistory(NamedTuple):
    """A record of other programs' recent writes to `brightness`.

    A request for a level from another source, such as D-Bus, clears the record.
    """

    lowering: Lowering | None = None
    descent: Descent | None = None
    readout: Readout | None = None


NO_WRITES = WriteHistory()


class IdleStage(IntEnum):
    """How far a light has been lowered for lack of activity, or by Dim or Sleep."""

    AWAKE = 0
    DIMMED = 1
    DARK = 2


# The cause of a fade. "device" means a write to the light's files in /sys/class/backlight. "sensor"
# means the light sensor, and is also used when a saved level is loaded at startup.
Cause = Literal["request", "step", "device", "sensor"]


class State(NamedTuple):
    """Everything that the rules remember of one light. `advance` returns the next state."""

    settings: Settings

    # The brightness that the user or the light sensor last chose. None means `default_percent`.
    chosen: Choice | None = None
    fade: Fade | None = None  # The running fade towards `chosen`.
    fade_cause: Cause | None = None
    # The latest relative changes of level ("steps"), if the last request was a step.
    history: StepHistory | None = None
    ambient: Ambient = Ambient()
    bookmark: Snapshot | None = None  # What `wledctl -s` has saved for `wledctl -r`.
    # While this is above 0, the next boot restores `bookmark` instead of `chosen`. `wledctl -s`
    # sets it to 2, and each request for a level subtracts 1.
    requests_left: int = 0
    writes: WriteHistory = NO_WRITES

    # The next group of fields holds the conditions that can dim or darken the light.

    active_ms: float = 0  # The time of the last user activity. Idle timeouts count from here.
    # The conditions that block idle dimming now, such as "inhibitor" for a logind inhibitor.
    holds: frozenset[str] = frozenset()
    idle: IdleStage = IdleStage.AWAKE  # How far lack of user activity has dimmed the light.
    asked: IdleStage = IdleStage.AWAKE  # How far a Dim or Sleep request has dimmed the light.
    asked_ms: float = 0  # The time of the last Dim or Sleep request.
    periods: tuple[Period, ...] = ()  # The [[night]] periods that are in effect now.
    lifted_periods: PeriodKeys = frozenset()
    blanked: bool = False  # Whether the display is blanked.
    has_wake_key: bool = False  # Whether the daemon can press the key that wakes a desktop.
    # Whether the wake key was pressed on the blanked display, and the display is still blanked.
    wake_key_unanswered: bool = False
    suspended: bool = False
    stopped: bool = False
    # The short fade in progress after a brightness limit, such as idle dimming, has changed.
    easing: Fade | None = None

    # The last group of fields holds what the hardware and the backlight device report.

    # On a chip with two lights, the other light can force this light to be brighter than requested.
    # This field holds the forced level, or 0 if the light is not forced.
    forced_level: int = 0
    bl_power: int = 0  # The nonzero value in the file `bl_power` that keeps the light off, or 0.

    @property
    def choice(self) -> Choice:
        """The brightness last chosen, or the config's default if none has been chosen."""
        if self.chosen:
            return self.chosen
        ladder = self.settings.ladder
        return Choice(ladder.values[max(ladder.at_percent(self.settings.default_percent), 1)])

    @property
    def chosen_level(self) -> int:
        """The level that the light goes to when it is turned on."""
        return self.settings.ladder.at_value(self.choice.value)

    def value_at(self, level: int) -> float:
        """Return the current in mA, or the kernel driver's value, to write for `level`.

        For the chosen level, a kernel driver gets the exact value that was asked for, even if that
        value lies between two levels.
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
