"""Tracks a kernel backlight's state and plans our writes. Other programs may write to it too.

This module is a state machine with no I/O and no clock. An *order* is the daemon's request to show
a value. The *rules* (the package _rules) decide that value. Each function returns the next
`DeviceState`:

    take_order   begins an order
    plan         picks our next write to a file, or completes the order
    end_write    records that our write has succeeded, has failed, or was skipped
    observe      takes a reading of `brightness` and `bl_power`, and also returns the changes found

Other programs write the same files, so the daemon reads first, and writes only where needed:

- A change that the daemon did not make is another program's write, and is reported to the rules.
- Such a change cancels the current order, which is now out of date. Each `Write` records the file
  contents that it expects, and is skipped if the contents differ.
- The rules usually accept the other program's value, and then the daemon has nothing to write.
- The daemon cannot tell whether the driver accepted the other program's value. So the daemon
  writes that value once more, a second later.
- Before raising the brightness, the daemon waits until the other program stops writing. Otherwise
  that program's fade would flicker.
- The same wait prevents a flash on `echo 1 > bl_power`. The shell first opens the file, and to the
  daemon that looks like a write of the old value.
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
    """The contents of both files, and whether each file was written since the last reading."""

    files: Files
    brightness_written: bool = False
    bl_power_written: bool = False


class Goal(NamedTuple):
    """What the daemon wants the device to show."""

    value: int  # 0 is dark.
    # True if `bl_power` keeps the light off. The file `brightness` is then left unchanged.
    switched_off: bool = False


class Write(NamedTuple):
    """One planned write by the daemon to one sysfs file."""

    file: File
    value: int
    expected: Files

    def is_stale(self, files: Files) -> bool:
        """Return whether to skip this write, because the files have changed since planning."""
        return files != self.expected


class Ending(Enum):
    """How a write by the daemon has ended."""

    ACCEPTED = auto()
    FAILED = auto()
    WITHHELD = auto()  # The write was skipped, because another program wrote first.


class DeviceState(NamedTuple):
    """All that is known of one open device."""

    files: Files  # The files as last read. Not updated while our own write is in progress.
    accepted: int  # The last value of `brightness` that the driver is known to have taken.
    on_off: bool = False  # The driver ignores `brightness`, and only switches by `bl_power`.
    # The value that the daemon is trying to show. None once the attempt has ended, or another
    # program's write has cancelled it.
    goal: Goal | None = None
    writing: Write | None = None
    failed: bool = False  # Our last write has failed.
    value_due: bool = True  # Whether to write `brightness` even if the file has the right value.
    power_due: bool = True  # Whether to write 0 to `bl_power` when the light is next lit.
    # Another program may be fading the light. Until this time, the daemon does not raise
    # `brightness`, unless `value_due` is set.
    raise_at_ms: float | None = None
    # The time at which to repeat another program's write, in case the driver refused that write.
    repeat_at_ms: float | None = None
    # The time at which to reread `bl_power`, in case the kernel has undone a change to that file.
    reread_at_ms: float | None = None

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
    """Return the state of a newly opened device.

    The daemon will write its first brightness even if the file already holds that value.
    """
    return DeviceState(files, accepted=files.brightness, on_off=on_off)


def take_order(state: DeviceState, goal: Goal, insist: bool) -> DeviceState:
    """Set `goal` as the value to show. `plan` then picks the writes.

    With `insist`, the value is written even if the file already holds it, because the file may not
    match the hardware. Automatic dimming does not insist, and leaves `bl_power` alone: clearing
    `bl_power` would light a blanked display.
    """
    return state._replace(
        goal=goal,
        value_due=state.value_due or insist,
        power_due=state.power_due or insist or not goal.value,
    )


def plan(state: DeviceState, now_ms: float) -> DeviceState:
    """Set `writing` to the next write that the goal needs. If none is due, clear the goal."""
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
    """Record how our own write ended. Return the new state, and any changes made by others."""
    write, files = state.writing, state.files
    assert write
    if ending is Ending.WITHHELD:
        return observe(state._replace(writing=None), reading, now_ms)

    failed = ending is Ending.FAILED
    if write.file == "brightness":
        # A failed write normally still changes the file, because the kernel stores the value before
        # it calls the driver. The exception is a driver that is being unbound. The errno does not
        # tell these cases apart, so compare the file's contents.
        stored = not failed or reading.files.brightness != files.brightness
        state = state._replace(
            files=Files(write.value, files.bl_power) if stored else files,
            accepted=state.accepted if failed else write.value,
            value_due=failed,
            raise_at_ms=None,
            repeat_at_ms=None,
        )
    elif not failed:  # After a failed write, the kernel restores the old value of `bl_power`.
        state = state._replace(files=Files(files.brightness, write.value))
        reading = reading._replace(bl_power_written=reading.files.bl_power != write.value)
    goal = None if failed else state.goal
    return observe(state._replace(goal=goal, writing=None, failed=failed), reading, now_ms)


def observe(
    state: DeviceState, reading: FileReading, now_ms: float
) -> tuple[DeviceState, Observed]:
    """Return the new state, and the changes that others have made to the device's files.

    Must not be called while our own write is in progress.
    """
    assert not state.writing
    old, new = state.files, reading.files
    if new == old and not reading.brightness_written and not reading.bl_power_written:
        return state, []
    state = state._replace(files=new, goal=None)

    observed: Observed = []
    if new.bl_power != old.bl_power:
        # Another program's write to `bl_power` may still be in progress. If that write succeeds,
        # the kernel notifies us later. If it fails, the kernel silently restores the old value. So
        # read the file again later.
        state = state._replace(power_due=False, reread_at_ms=now_ms + REPEAT_AFTER_MS)
    if reading.bl_power_written:
        observed.append(PowerWrite(new.bl_power))
        state = state._replace(raise_at_ms=now_ms + RAISE_AFTER_MS)
    elif new.bl_power != old.bl_power:
        observed.append(PowerFound(new.bl_power, lit=state.shown > 0))
    if new.brightness != old.brightness:
        state = state._replace(
            # The other program's write makes ours unnecessary, unless our last write failed.
            value_due=state.failed,
            raise_at_ms=now_ms + RAISE_AFTER_MS,
            repeat_at_ms=now_ms + REPEAT_AFTER_MS,
        )
    if new.brightness != old.brightness or reading.brightness_written:
        # If both files were written, the order of the writes is unknown. When `bl_power` says off,
        # report the `brightness` write first, so that the light ends up off.
        observed.insert(
            0 if new.bl_power else len(observed), Overwrite(new.brightness, old.brightness)
        )
    return state, observed


def lose_device(state: DeviceState) -> DeviceState:
    """Return the state after the device has disappeared, which counts as a failed write."""
    accepted = state.accepted if state.failed else state.files.brightness
    return state._replace(accepted=accepted, failed=True, goal=None, writing=None)


def deadline_ms(state: DeviceState, now_ms: float) -> float | None:
    """Return the next time at which to reread the files and plan writes again, or None."""
    times = (state.raise_at_ms, state.repeat_at_ms, state.reread_at_ms)
    return min((it for it in times if it is not None and it > now_ms), default=None)


def _must_wait(state: DeviceState, value: int, now_ms: float) -> bool:
    others_may_go_on = state.raise_at_ms is not None and now_ms < state.raise_at_ms
    return others_may_go_on and value > state.files.brightness and not state.value_due


def _has_come(at_ms: float | None, now_ms: float) -> bool:
    return at_ms is not None and now_ms >= at_ms
