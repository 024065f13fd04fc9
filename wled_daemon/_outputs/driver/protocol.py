"""Tracks what is known of a kernel backlight that other programs write to, and plans our writes.

It is a state machine with no I/O and no clock. Each function returns the next `DeviceState`:

    take_order   the rules want a value shown
    plan         picks our next write to a file, or completes the order
    end_write    that write has succeeded, has failed, or has not gone out
    observe      both files have been read; it also returns the events for the rules

The daemon is one writer among several. So it compares, and writes only where needed:

- A change in a file that is not our own write is another program's, and goes to the rules.
- That voids the order, which was decided before it. A `Write` names the contents that it was
  planned for, and goes out only if the files still have them.
- The rules mostly want what the other program wrote, and then nothing is written.
- Nobody tells us whether that program's write has worked. So we repeat it once, after a second.
- A higher value waits until the other program pauses, so that its fade does not flicker. The wait
  also hides that a shell's `>` looks like a write of the old value to `bl_power`.
"""

from enum import Enum, auto
from typing import Literal, NamedTuple

from wled_daemon._rules.events import Overwrite, PowerFound, PowerWrite

RAISE_AFTER_MS = 200
REPEAT_AFTER_MS = 1_000
_POWER_OFF = 4  # What Linux calls BACKLIGHT_POWER_OFF.

File = Literal["brightness", "bl_power"]
Observed = list[Overwrite | PowerWrite | PowerFound]


class Files(NamedTuple):
    """The contents of the device's two files."""

    brightness: int
    bl_power: int


class FileReading(NamedTuple):
    """The files, and for each whether the kernel has signalled a write since the last reading."""

    files: Files
    brightness_written: bool = False
    bl_power_written: bool = False


class Goal(NamedTuple):
    """What the rules want."""

    value: int  # 0 is dark.
    switched_off: bool = False  # `bl_power` keeps the light off, so `brightness` stays as it is.


class Write(NamedTuple):
    """One write of ours to one file."""

    file: File
    value: int
    expected: Files

    def is_stale(self, files: Files) -> bool:
        """Return whether the files have changed since it was planned. Then it must not go out."""
        return files != self.expected


class Ending(Enum):
    """How a write of ours has ended."""

    ACCEPTED = auto()
    FAILED = auto()
    WITHHELD = auto()  # Another program came first.


class DeviceState(NamedTuple):
    """All that is known of one open device."""

    files: Files  # As last read. While we write, as they were before.
    accepted: int  # The last value of `brightness` that the driver is known to have taken.
    on_off: bool = False  # The driver ignores `brightness`, and only switches by `bl_power`.
    goal: Goal | None = None  # That of the order under way, unless another write has voided it.
    writing: Write | None = None
    failed: bool = False  # Our last write has failed.
    value_due: bool = True  # `brightness` is to be written, even if it has the right value.
    power_due: bool = True  # `bl_power` is to be cleared when the light is next lit.
    raise_at_ms: float | None = None  # Until then, only an order that insists raises the value.
    repeat_at_ms: float | None = None  # When to repeat another program's write.
    reread_at_ms: float | None = None  # When to read a `bl_power` again that has just changed.

    @property
    def shown(self) -> int:
        """The value that the panel shows, as far as that is known."""
        if self.files.bl_power:
            return 0
        if self.on_off:
            return 1
        return self.accepted if self.failed else self.files.brightness

    @property
    def blanked(self) -> bool:
        """Whether the kernel keeps the panel dark by itself, as for a blanked display."""
        return bool(self.files.bl_power) and not self.power_due


def first_state(files: Files, on_off: bool) -> DeviceState:
    """Return the state of a device that has just been opened. Its first order always writes."""
    return DeviceState(files, accepted=files.brightness, on_off=on_off)


def take_order(state: DeviceState, goal: Goal, insist: bool) -> DeviceState:
    """Begin an order. With `insist` it writes whatever the files say, since they can be wrong.

    A light that only dims by itself leaves `bl_power` alone, which would light a blanked display.
    """
    return state._replace(
        goal=goal,
        value_due=state.value_due or insist,
        power_due=state.power_due or insist or not goal.value,
    )


def plan(state: DeviceState, now_ms: float) -> DeviceState:
    """Set `writing` to the order's next write. If there is none, the order is complete."""
    goal, files = state.goal, state.files
    assert goal and not state.writing
    value = files.brightness if goal.switched_off else goal.value

    if state.on_off:
        if not goal.value and not files.bl_power:
            return state._replace(writing=Write("bl_power", _POWER_OFF, files))
    elif _must_wait(state, value, now_ms):
        return state._replace(goal=None)
    elif state.value_due or value != files.brightness or _has_come(state.repeat_at_ms, now_ms):
        return state._replace(writing=Write("brightness", value, files))

    if goal.value and files.bl_power and state.power_due:
        return state._replace(writing=Write("bl_power", 0, files))
    return state._replace(goal=None, failed=False, power_due=not goal.value)


def end_write(
    state: DeviceState, ending: Ending, reading: FileReading, now_ms: float
) -> tuple[DeviceState, Observed]:
    """Account for our own write, and observe what else the reading after it shows."""
    write, files = state.writing, state.files
    assert write
    if ending is Ending.WITHHELD:
        return observe(state._replace(writing=None), reading, now_ms)

    failed = ending is Ending.FAILED
    if write.file == "brightness":
        # The kernel stores a value before the driver can refuse it, except while the driver is
        # leaving. No errno tells which of the two has happened.
        stored = not failed or reading.files.brightness != files.brightness
        state = state._replace(
            files=Files(write.value, files.bl_power) if stored else files,
            accepted=state.accepted if failed else write.value,
            value_due=failed,
            raise_at_ms=None,
            repeat_at_ms=None,
        )
    elif not failed:  # After a failure the kernel puts `bl_power` back.
        state = state._replace(files=Files(files.brightness, write.value))
        reading = reading._replace(bl_power_written=reading.files.bl_power != write.value)
    goal = None if failed else state.goal
    return observe(state._replace(goal=goal, writing=None, failed=failed), reading, now_ms)


def observe(
    state: DeviceState, reading: FileReading, now_ms: float
) -> tuple[DeviceState, Observed]:
    """Return the new state, and what others have done to the device. Not while we are writing."""
    assert not state.writing
    old, new = state.files, reading.files
    if new == old and not reading.brightness_written and not reading.bl_power_written:
        return state, []
    state = state._replace(files=new, goal=None)

    observed: Observed = []
    if new.bl_power != old.bl_power:
        # It may be a write that is under way. Then its signal comes later, or it fails, and the
        # kernel takes it back with no signal.
        state = state._replace(power_due=False, reread_at_ms=now_ms + REPEAT_AFTER_MS)
    if reading.bl_power_written:
        observed.append(PowerWrite(new.bl_power))
        state = state._replace(raise_at_ms=now_ms + RAISE_AFTER_MS)
    elif new.bl_power != old.bl_power:
        observed.append(PowerFound(new.bl_power, lit=state.shown > 0))
    if new.brightness != old.brightness:
        state = state._replace(
            value_due=state.failed,  # That write has gone to the driver in place of ours.
            raise_at_ms=now_ms + RAISE_AFTER_MS,
            repeat_at_ms=now_ms + REPEAT_AFTER_MS,
        )
    if new.brightness != old.brightness or reading.brightness_written:
        # Of two writes that are found together, a switch to off counts last.
        observed.insert(
            0 if new.bl_power else len(observed), Overwrite(new.brightness, old.brightness)
        )
    return state, observed


def lose_device(state: DeviceState) -> DeviceState:
    """Return the state of a device that has gone. That counts as a failed write."""
    accepted = state.accepted if state.failed else state.files.brightness
    return state._replace(accepted=accepted, failed=True, goal=None, writing=None)


def deadline_ms(state: DeviceState, now_ms: float) -> float | None:
    """Return when to read the files and take an order again, if nothing happens before."""
    times = (state.raise_at_ms, state.repeat_at_ms, state.reread_at_ms)
    return min((it for it in times if it is not None and it > now_ms), default=None)


def _must_wait(state: DeviceState, value: int, now_ms: float) -> bool:
    others_may_go_on = state.raise_at_ms is not None and now_ms < state.raise_at_ms
    return others_may_go_on and value > state.files.brightness and not state.value_due


def _has_come(at_ms: float | None, now_ms: float) -> bool:
    return at_ms is not None and now_ms >= at_ms
