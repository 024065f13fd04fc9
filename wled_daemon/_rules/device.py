"""What a write to a light's device in /sys/class/backlight means.

Sliders and keys write to `brightness`, but so does a desktop's own idle dimming: a lower level, and
later the one that it had read before. Neither of those is to wake a panel or to lose the choice.
"""

from wled_daemon._rules.decide import base_level, decide, night_cap
from wled_daemon._rules.events import DeviceWrite, SetLevel
from wled_daemon._rules.requests import change_quietly, go_back, set_level, set_power, snapshot
from wled_daemon._rules.state import Choice, Lowering, State


def write_device(state: State, write: DeviceWrite, now_ms: float) -> State:
    """`bl_power` switches the light off and on, and never chooses a level."""
    bl_power = state.bl_power if write.bl_power is None else write.bl_power
    if write.bl_power == 0:
        state = set_power(state, True, state.settings.fade_ms, now_ms, "device")
    if write.brightness is not None:
        level = write.brightness or int(not state.settings.zero_is_off)
        state = _write_brightness(state, level, write.replaced, now_ms)
    if bl_power:
        state = set_power(state, False, 0, now_ms)
    return state._replace(bl_power=bl_power)


def _write_brightness(state: State, level: int, replaced: int | None, now_ms: float) -> State:
    run, now = state.lowering, decide(state, now_ms)
    fade_ms = state.settings.fade_ms if replaced is None else 0  # Or it would jump back first.
    if run and level in run.ways_back and level > now.brightness:
        before = run.before._replace(choice=Choice(run.before.choice.value))
        return go_back(state, before, fade_ms, now_ms, "device")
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
        if replaced and level < replaced < now.brightness:
            run = run._replace(replaced=replaced)
    if level < now.brightness and now.listen:
        state = change_quietly(state, SetLevel(level, fade_ms), now_ms, "device")
    else:
        state = set_level(state, level, fade_ms, now_ms, "device")
    return state._replace(lowering=run)
