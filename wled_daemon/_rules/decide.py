"""Computes the level that a light shows, from its state and the time.

The *base* level is the level that the user chose or, during a fade, the level that the fade has
reached. A *cap* is an upper limit on the level. The light shows the lowest of the base level and
all active caps. The D-Bus property Dimming reports caps by these names:

    night     the lowest max_percent of the active [[night]] periods, unless the user overrode it
    idle      dim_percent of the level (within the night cap), after dim_after_s or a Dim request
    sleep     dark after a Sleep request, or after off_after_s (set in [idle] or [[night]])
    display   dark while the display is blanked
    suspend   dark while the system is suspended
    exit      dark after the daemon stops, if on_exit = "off"

When a cap begins or ends automatically, the level changes in a short fade, called the *easing*.
"""

import math
from typing import NamedTuple

from wled_daemon._chips.ladder import Ladder
from wled_daemon._config.settings import IdleConfig
from wled_daemon._rules.state import IdleStage, Memory, State

# Maps the name of each active brightness limit, such as "idle", to the highest level it allows.
Caps = dict[str, int]

_NO_TABLE = IdleConfig()  # The settings that a Dim request uses if the config has no [idle].
_POWERED_DOWN = 4  # The value of `bl_power` that Linux calls BACKLIGHT_POWER_OFF.


class Outcome(NamedTuple):
    """What the rules decide for one light at one moment. The class `Light` acts on it."""

    level: int  # The level to show now.
    # The reasons why the light is below the chosen level, such as "idle" or "night".
    dimming: tuple[str, ...]
    target: int  # The chosen level, or 0 if the light is turned off.
    awake_level: int  # `target`, limited by [[night]]. User activity does not remove that limit.
    easing: bool  # Whether the light is still fading after a brightness limit has changed.
    memory: Memory  # The part of the state to save.
    listen: bool  # Whether input would wake the light. If so, input must be read without delay.
    grab: bool  # Whether to grab the touchscreens, so that the waking touch presses nothing.
    # The time at which the next idle timeout expires. Another program can block dimming by grabbing
    # the input devices. This field is still not None during such a grab, so that the daemon
    # checks whether the grab has ended.
    idle_due_ms: float | None
    deadline_ms: float | None  # The time of the next timer event, which continues a fade or dims.
    brightness: int  # The value for the light's file `brightness` in /sys/class/backlight.
    bl_power: int  # The value for the light's file `bl_power` in /sys/class/backlight.


def decide(state: State, now_ms: float) -> Outcome:
    """Return the outcome at `now_ms`: the level to show, the state to save, and input handling."""
    target = state.target
    base = state.fade.level(now_ms) if state.fade else target
    caps = caps_on(state, base)
    level = _level(state, base, caps, now_ms)
    # List the limits that lower the light. "suspend" is listed even if the light is off, to explain
    # why turning the light on would have no visible effect.
    dimming = [name for name in sorted(caps) if caps[name] < max(base, target) or name == "suspend"]
    listen = "idle" in dimming or "sleep" in dimming
    idle_due_ms = _idle_due_ms(state)

    # The sysfs file `brightness` reports the end level of a fade, so that a slider stays where the
    # user put it. The file ignores idle dimming, so that a tool's "+10%" starts from the chosen
    # level.
    brightness = awake_level = min(target, caps.get("night", target))
    if state.bl_power:
        brightness = min(state.chosen_level, night_cap(state))
    elif state.fade_cause in ("request", "sensor") and dimming in ([], ["night"]):
        # A request or the light sensor has started a fade. Report the level now shown, not the
        # fade's end level. Otherwise a tool's "brighter", added to a low end level, could make the
        # panel darker.
        brightness = level
    if brightness == level:
        brightness = state.forced_level or level

    return Outcome(
        level=level,
        dimming=tuple(dimming),
        target=target,
        awake_level=awake_level,
        easing=state.easing is not None,
        memory=state.memory,
        listen=listen,
        grab=_swallows_touch(state, dimming),
        idle_due_ms=idle_due_ms,
        deadline_ms=_deadline_ms(state, idle_due_ms, now_ms),
        brightness=brightness,
        bl_power=state.bl_power or (_POWERED_DOWN if not base or "sleep" in dimming else 0),
    )


def base_level(state: State, now_ms: float) -> int:
    """Return the level before any dimming: a running fade's level, else the target."""
    return state.fade.level(now_ms) if state.fade else state.target


def shown_level(state: State, now_ms: float) -> int:
    """Return the level to show, with all brightness limits and running fades applied."""
    base = base_level(state, now_ms)
    return _level(state, base, caps_on(state, base), now_ms)


def caps_on(state: State, base: int) -> Caps:
    """Return the active brightness limits. The "idle" limit is a percentage of the level `base`."""
    ladder, idle = state.settings.ladder, state.settings.idle
    caps = {}
    if (night := night_cap(state)) < ladder.top:
        caps["night"] = night
    # A stopping daemon skips the limits below, such as idle dimming, because no daemon would be
    # left to end them.
    if state.stopped:
        return caps | {"exit": 0} if state.settings.on_exit == "off" else caps
    stage = max(state.idle, state.asked)
    if stage and (state.idle or stage == IdleStage.DIMMED):
        caps["idle"] = dimmed_level(ladder, min(base, night), (idle or _NO_TABLE).dim_percent)
    if stage == IdleStage.DARK:
        caps["sleep"] = 0
    if state.blanked:
        caps["display"] = 0
    if state.suspended:
        caps["suspend"] = 0
    return caps


def dimmed_level(ladder: Ladder, level: int, dim_percent: float) -> int:
    """Return the level that idle dimming lowers `level` to."""
    return max(ladder.at_percent(ladder.percents[level] * dim_percent / 100), 1)


def sleep_cause(state: State) -> str:
    """Return what has put the light to sleep: "request", "idle" or "night". "" if it is awake."""
    if state.asked == IdleStage.DARK:
        return "request"
    if not (state.idle == IdleStage.DARK and state.settings.idle):
        return ""
    own_s = state.settings.idle.off_after_s or math.inf
    by_night = any(it.off_after_s and it.off_after_s < own_s for it in state.periods)
    return "night" if by_night else "idle"


def night_cap(state: State) -> int:
    """Return the highest level that the [[night]] periods now in effect allow."""
    top = state.settings.ladder.top
    return min([top, *period_caps(state).values()]) if state.periods else top


def period_caps(state: State) -> dict[tuple[int, int], int]:
    """Map the key of each active [[night]] period to the highest level that the period allows.

    A period is left out if the user has overridden its limit by asking for a higher level.
    """
    return {
        key: state.settings.ladder.within_percent(max_percent)
        for key, max_percent, _ in state.periods
        if max_percent is not None and key not in state.lifted_periods
    }


def idle_times(state: State) -> dict[IdleStage, float]:
    """Return the times at which the light will dim and go dark if it is left idle."""
    if not (idle := state.settings.idle):
        return {}
    off_after_s = filter(None, (idle.off_after_s, *(it.off_after_s for it in state.periods)))
    after_s = {IdleStage.DIMMED: idle.dim_after_s, IdleStage.DARK: min(off_after_s, default=None)}
    return {stage: state.active_ms + 1000 * it for stage, it in after_s.items() if it}


def _swallows_touch(state: State, dimming: list[str]) -> bool:
    """Return whether the next touch would wake the panel, and must reach no other program."""
    idle = state.settings.idle
    if not idle or not idle.swallow_touch or state.suspended:
        return False
    if state.blanked:
        # Only the compositor can unblank the display, so it needs the touch or the wake key. If it
        # has ignored the key, it gets the next touch. Otherwise the panel would stay dark for good.
        can_unblank = idle.wake_desktop and state.has_wake_key and not state.wake_key_unanswered
        return can_unblank and "display" in dimming
    return "sleep" in dimming or (idle.swallow_touch == "dimmed" and "idle" in dimming)


def _level(state: State, base: int, caps: Caps, now_ms: float) -> int:
    return min(base, state.easing.level(now_ms)) if state.easing else min([base, *caps.values()])


def _idle_due_ms(state: State) -> float | None:
    """Return the time at which the idle light is next due to dim or go dark, or None.

    The time is returned even if another program's grab of the input devices blocks dimming.
    """
    if not state.settings.idle or state.holds - {"grabbed"}:
        return None
    return min(
        [at_ms for stage, at_ms in idle_times(state).items() if stage > state.idle], default=None
    )


def _deadline_ms(state: State, idle_due_ms: float | None, now_ms: float) -> float | None:
    """Return the time of the next fade step or idle timeout, or None if neither is pending."""
    idle_due_ms = None if state.holds else idle_due_ms
    if not state.fade and not state.easing:
        return idle_due_ms
    due_ms = [idle_due_ms, *(it.next_ms(now_ms) for it in (state.fade, state.easing) if it)]
    return min([it for it in due_ms if it is not None], default=None)
