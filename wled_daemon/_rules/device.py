"""What a write to a light's device in /sys/class/backlight means."""

from wled_daemon._rules.decide import base_level, night_cap, shown_level
from wled_daemon._rules.events import DeviceWrite
from wled_daemon._rules.requests import set_level, set_power
from wled_daemon._rules.state import State


def write_device(state: State, write: DeviceWrite, now_ms: float) -> State:
    """`bl_power` switches the light off and on, and never chooses a level."""
    level, fade_ms = write.brightness, state.settings.fade_ms
    bl_power = state.bl_power if write.bl_power is None else write.bl_power
    if level is not None and not _is_echo(state, level, now_ms):
        state = _write_brightness(state, level, now_ms)
    elif write.bl_power == 0:
        state = set_power(state, True, fade_ms, now_ms, "device")
    if bl_power:
        state = set_power(state, False, 0, now_ms)
    return state._replace(bl_power=bl_power)


def _is_echo(state: State, level: int, now_ms: float) -> bool:
    """A tool that writes back the dimmed level, as it has read it, has not chosen that."""
    awake = min(base_level(state, now_ms), night_cap(state))
    return 0 < level == shown_level(state, now_ms) < awake


def _write_brightness(state: State, level: int, now_ms: float) -> State:
    fade_ms = state.settings.fade_ms
    if level == night_cap(state) < state.chosen_level:  # Nor has one that writes back the cap.
        return set_power(state, True, fade_ms, now_ms, "device")
    return set_level(state, level, fade_ms, now_ms, "device")
