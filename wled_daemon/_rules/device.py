"""Decides what another program's write to a device in /sys/class/backlight means.

Most writes to `brightness` come from a slider or a key, and the value becomes the user's chosen
brightness. Some writes get special treatment, because scripts and desktops often lower the light
for a while, and then write back the value that they read earlier. In the table below, the first
matching row applies. A *lowering* is a series of writes that lower the value. A *descent* is a
lowering whose writes are less than a second apart.

    The write                                        Its effect
    equals the value from before a lowering          undoes the lowering
    equals the idle-dimmed level                     none
    equals the [[night]] brightness limit            turns the light on; chosen value unchanged
    is 0, and ends a descent                         turns the light off; forgets the descent
    is below the chosen value, while dimmed or dark  chooses that value, without waking the panel
    is anything else                                 chooses that value

The file `bl_power` only switches the light on and off. While `bl_power` keeps the light off, a
write to `brightness` still changes the chosen level.

The rules are the same for a device of the daemon's own kernel module and for a device of another
kernel driver. tests/rules/test_device.py has examples for every row.
"""

from wled_daemon._rules.decide import Outcome, base_level, decide, night_cap
from wled_daemon._rules.events import DeviceWrite, Overwrite, PowerFound, SetLevel
from wled_daemon._rules.requests import (
    activity,
    adopt,
    change_quietly,
    go_back,
    set_level,
    set_power,
    snapshot,
)
from wled_daemon._rules.state import (
    NO_WRITES,
    Choice,
    Descent,
    Lowering,
    Readout,
    Snapshot,
    State,
    WriteHistory,
)

# Writes that lower `brightness` count as one fade (a `Descent`) if they are less than this far
# apart.
DESCENT_STEP_MS = 1_000
# A script may read `brightness` while the panel is dimmed, and write that value back later. Such a
# write restores the user's chosen level, unless the panel has by then been awake for this long.
RESTORE_MS = 60_000


def write_device(state: State, write: DeviceWrite, now_ms: float) -> State:
    """Return the state after a write to the sysfs device of the daemon's own kernel module."""
    fade_ms = state.settings.fade_ms
    if write.bl_power is not None:
        state = write_bl_power(state, write.bl_power, fade_ms, now_ms)
    if write.brightness is not None:
        value = state.settings.ladder.values[write.brightness]
        state = _obeying_bl_power(_write_brightness(state, value, fade_ms, now_ms), now_ms)
    return state


def write_bl_power(state: State, bl_power: int, fade_ms: int, now_ms: float) -> State:
    """Return the state after a write to `bl_power`: 0 means on, and any other value means off."""
    state = state._replace(bl_power=bl_power)
    if bl_power:
        return _obeying_bl_power(state, now_ms)
    return set_power(state, True, fade_ms, now_ms, "device")


def find_bl_power(state: State, found: PowerFound, now_ms: float) -> State:
    """Return the state after the kernel itself has changed a driver's `bl_power`.

    No user asked for the change, so the light is never recorded as turned off. But if a program had
    turned the light off through `bl_power`, and the kernel has now lit the panel, the light is
    recorded as on.
    """
    if state.bl_power and found.lit:
        return write_bl_power(state, 0, 0, now_ms)
    return state._replace(bl_power=0 if state.target else found.bl_power)


def overwrite(state: State, write: Overwrite, now_ms: float) -> State:
    """Return the state after a write to `brightness` of a kernel driver's device.

    Such a device differs in two ways from the device of the daemon's own kernel module. First, the
    panel shows a write at once, so there is no fade. Second, while the light is dimmed, the file
    holds the dimmed value instead of the user's choice. `Readout` handles a script that reads the
    dimmed value and later writes it back.
    """
    state = time_readout(state, now_ms)
    readout = state.writes.readout
    if readout and write.value == readout.value:
        after = _restore_readout(state, readout.before, write, now_ms)
    elif write.value == write.replaced:
        after = _repeat_value(state, now_ms)
    else:
        state = state._replace(fade=None, fade_cause=None)
        # A step up from the dimmed value wakes the panel, even if it ends below the chosen value.
        steps_up = 0 < write.replaced < write.value
        after = _write_brightness(state, write.value, 0, now_ms, steps_up)
        readout = _readout_after(state, write, now_ms)
        after = after._replace(writes=after.writes._replace(readout=readout))
    return _obeying_bl_power(after, now_ms)


def time_readout(state: State, now_ms: float) -> State:
    """Return the state with the expiry time of `state.writes.readout` updated.

    The readout is a dimmed value that a script may have read and may write back. The readout
    expires once the panel has been awake for RESTORE_MS, and never while the panel is dimmed or
    dark.
    """
    readout = state.writes.readout
    if not readout:
        return state
    if readout.until_ms is not None and now_ms >= readout.until_ms:
        readout = None
    elif _is_hidden(decide(state, now_ms)):
        readout = readout._replace(until_ms=None)
    elif readout.until_ms is None:
        readout = readout._replace(until_ms=now_ms + RESTORE_MS)
    return state._replace(writes=state.writes._replace(readout=readout))


def _obeying_bl_power(state: State, now_ms: float) -> State:
    """Return the state with the light turned off if `bl_power` is nonzero, else unchanged."""
    return set_power(state, False, 0, now_ms) if state.bl_power else state


# The rules for a write to `brightness`, as in the table at the top of this file.


def _write_brightness(
    state: State, written: float, fade_ms: int, now_ms: float, steps_up: bool = False
) -> State:
    """Return the state after a write to `brightness`. The module docstring lists the rules.

    `steps_up` says that the write has raised the file's value. Such a write wakes a dimmed panel
    even if the value is below the user's chosen brightness.
    """
    now, value = decide(state, now_ms), _allowed_value(state, written)
    awake_value = state.value_at(now.brightness)
    lowering = state.writes.lowering

    if lowering and _restores(lowering, value, awake_value):
        return _undo(state, lowering.before, fade_ms, now_ms)
    if _repeats_dimmed_level(state, now, value, now_ms):
        return state
    if _repeats_nights_cap(state, value):
        return set_power(state, True, fade_ms, now_ms, "device")

    quietly = now.listen and value < awake_value and not steps_up
    after = _choose(state, value, fade_ms, now_ms, quietly)
    descent = _descent_after(state, value, awake_value, now_ms)
    if descent and not value:
        after, descent = _with_choice_of(after, descent.before, powered=False), None
    lowering = _lowering_after(state, value, awake_value)
    return after._replace(writes=WriteHistory(lowering, descent))


def _restores(lowering: Lowering, value: float, awake_value: float) -> bool:
    """Return whether a write raises `brightness` back to its value before a program lowered it."""
    return value == lowering.read_before and value > awake_value


def _repeats_dimmed_level(state: State, now: Outcome, value: float, now_ms: float) -> bool:
    undimmed = min(base_level(state, now_ms), night_cap(state))
    is_dimmed = now.listen and 0 < now.level < undimmed
    return is_dimmed and value == state.value_at(now.level)


def _repeats_nights_cap(state: State, value: float) -> bool:
    cap = night_cap(state)
    return cap < state.chosen_level and value == state.value_at(cap)


def _allowed_value(state: State, written: float) -> float:
    """Return the written value, clamped to the range that the config allows."""
    if not written and state.settings.zero_is_off:
        return 0
    values = state.settings.ladder.values
    return min(max(written, values[1]), values[-1])


def _choose(state: State, value: float, fade_ms: int, now_ms: float, quietly: bool) -> State:
    """Return the state after a request for exactly `value`, which may lie between two levels."""
    level = state.settings.ladder.at_value(value)
    if quietly:
        state = change_quietly(state, SetLevel(level, fade_ms), now_ms, "device")
    else:
        state = set_level(state, level, fade_ms, now_ms, "device")
    return state._replace(chosen=state.choice._replace(value=value)) if value else state


def _undo(state: State, before: Snapshot, fade_ms: int, now_ms: float) -> State:
    """Return the state as it was at the snapshot `before`, but with the light turned on."""
    lit = before._replace(choice=Choice(before.choice.value))
    return go_back(state, lit, fade_ms, now_ms, "device")


def _with_choice_of(state: State, before: Snapshot, powered: bool) -> State:
    """Return the state with the snapshot's chosen brightness and light-sensor curve.

    The light does not wake.
    """
    return state._replace(
        chosen=Choice(before.choice.value, powered),
        ambient=before.ambient._replace(readings=state.ambient.readings),
    )


# The functions below compute what `WriteHistory` remembers of a write.


def _lowering_after(state: State, value: float, awake_value: float) -> Lowering | None:
    """Return the updated record of a series of writes that lower `brightness`.

    Return None if the write of `value` neither begins nor continues such a series.
    """
    lowering, cap = state.writes.lowering, night_cap(state)
    if lowering and (lowering.written, lowering.cap) != (awake_value, cap):
        lowering = None  # The level or the night's limit has changed since the last write.

    if value >= awake_value:
        # The write may be one step of a fade back up to the old value.
        if lowering and value < lowering.read_before:
            return lowering._replace(written=value, turned=True)
        return None
    if lowering and not lowering.turned:
        return lowering._replace(written=value)
    return Lowering(read_before=awake_value, before=snapshot(state), cap=cap, written=value)


def _descent_after(state: State, value: float, awake_value: float, now_ms: float) -> Descent | None:
    """Return the updated record of another program's quick downward fade.

    Return None if the write of `value` neither begins nor continues such a fade.
    """
    if value > awake_value:
        return None
    if descent := _continued_descent(state, now_ms):
        return descent
    return Descent(snapshot(state), now_ms) if value < awake_value else None


def _continued_descent(state: State, now_ms: float) -> Descent | None:
    descent = state.writes.descent
    if descent and now_ms - descent.last_ms < DESCENT_STEP_MS:
        return descent._replace(last_ms=now_ms)
    return None


# The rules below apply only to a kernel driver's device.


def _readout_after(state: State, write: Overwrite, now_ms: float) -> Readout | None:
    """Return the dimmed value that a program may have read and may later write back, or None."""
    now, readout = decide(state, now_ms), state.writes.readout
    awake_value = state.value_at(now.brightness)
    if write.value >= awake_value:
        return None
    if readout and (write.value < readout.value or write.replaced == readout.value):
        return readout  # The script that read this value may still be lowering the light.
    read_less_than_chosen = _is_hidden(now) and write.replaced != awake_value
    return Readout(write.replaced, snapshot(state)) if read_less_than_chosen else None


def _restore_readout(state: State, before: Snapshot, write: Overwrite, now_ms: float) -> State:
    """Return the state after a script has written back the dimmed value that it had read.

    The user's choice from before the script's writes is restored. The panel wakes, unless this
    write changes nothing visible.
    """
    stays_dark = not write.value and _is_hidden(decide(state, now_ms))
    if write.value != write.replaced and not stays_dark:
        return _undo(state, before, 0, now_ms)
    state = _with_choice_of(state, before, state.choice.powered)
    return adopt(state, state.choice, 0, now_ms, "device")._replace(writes=NO_WRITES)


def _repeat_value(state: State, now_ms: float) -> State:
    """Return the state after a program has written to `brightness` without changing its value.

    The chosen level stays unchanged, because the daemon cannot tell such a write from an invalid
    write that the kernel has rejected.
    """
    writes = state.writes._replace(descent=_continued_descent(state, now_ms))
    state = state._replace(writes=writes)
    return state if decide(state, now_ms).listen else activity(state, now_ms)


def _is_hidden(now: Outcome) -> bool:
    """Return whether the light is dimmed or dark for any reason other than [[night]]."""
    return any(reason != "night" for reason in now.dimming)
