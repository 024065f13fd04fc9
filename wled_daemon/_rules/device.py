"""What a write to a light's device in /sys/class/backlight means.

Sliders and keys write to `brightness`, but so does a desktop's own idle dimming: a lower level, and
later the one that it had read before. Neither of those is to wake a panel or to lose the choice.
"""

from wled_daemon._rules.decide import base_level, decide, night_cap
from wled_daemon._rules.events import DeviceWrite, Overwrite, SetLevel
from wled_daemon._rules.requests import (
    activity,
    change_quietly,
    go_back,
    set_level,
    set_power,
    snapshot,
)
from wled_daemon._rules.state import Choice, Lowering, Readout, Snapshot, State


def write_device(state: State, write: DeviceWrite, now_ms: float) -> State:
    """`bl_power` switches the light off and on, and never chooses a level."""
    bl_power = state.bl_power if write.bl_power is None else write.bl_power
    if write.bl_power == 0:
        state = set_power(state, True, state.settings.fade_ms, now_ms, "device")
    if write.brightness is not None:
        level = _lit(state, write.brightness)
        state = _write_brightness(state, level, state.settings.fade_ms, now_ms)
    if bl_power:
        state = set_power(state, False, 0, now_ms)
    return state._replace(bl_power=bl_power)


def overwrite(state: State, write: Overwrite, now_ms: float) -> State:
    """The same rules for a kernel driver's device, which reads a dimmed level and not the choice.

    There is no fade: the light would have to jump back first.
    """
    (level, replaced), now, readout = write, decide(state, now_ms), state.readout
    if readout and level == readout.level != replaced:
        return _undo(state, readout.before, 0, now_ms)
    if level == replaced:  # A write that the kernel has refused looks like this too.
        after = state if now.listen else activity(state, now_ms)
    else:
        # A step up from the dimmed level is to be seen, though it ends below the choice.
        wakes = 0 < replaced < level
        after = _write_brightness(state, _lit(state, level), 0, now_ms, wakes)
    if not (readout and (level < readout.level or replaced == readout.level)):
        dimmed = now.listen and replaced != now.brightness
        readout = Readout(replaced, snapshot(state)) if dimmed else None
    return after._replace(readout=readout if level < now.brightness else None)


def _lit(state: State, level: int) -> int:
    return level or int(not state.settings.zero_is_off)


def _undo(state: State, before: Snapshot, fade_ms: int, now_ms: float) -> State:
    lit = before._replace(choice=Choice(before.choice.value))
    return go_back(state, lit, fade_ms, now_ms, "device")


def _write_brightness(
    state: State, level: int, fade_ms: int, now_ms: float, wakes: bool = False
) -> State:
    run, now = state.lowering, decide(state, now_ms)
    if run and level == run.read_before > now.brightness:
        return _undo(state, run.before, fade_ms, now_ms)
    # A tool that writes back a dimmed level or the night's cap, as it has read it, has not
    # chosen that.
    if now.listen and 0 < level == now.level < min(base_level(state, now_ms), night_cap(state)):
        return state
    if level == night_cap(state) < state.chosen_level:
        return set_power(state, True, fade_ms, now_ms, "device")

    unbroken = run and (run.written, run.cap) == (now.brightness, night_cap(state))
    if level >= now.brightness:  # It may be a step on the way back.
        on_the_way = run and unbroken and level < run.read_before
        run = run._replace(written=level, turned=True) if run and on_the_way else None
    elif run and unbroken and not run.turned:
        run = run._replace(written=level)
    else:
        run = Lowering(now.brightness, snapshot(state), night_cap(state), level)
    if level < now.brightness and now.listen and not wakes:
        state = change_quietly(state, SetLevel(level, fade_ms), now_ms, "device")
    else:
        state = set_level(state, level, fade_ms, now_ms, "device")
    return state._replace(lowering=run)
