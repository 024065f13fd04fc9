"""Computes the level that a light shows, from its state and the time.

The *base* is the chosen level, or where a fade to it has got to. Each of these can then put a
*cap* on it, and the lowest wins. Its name is the reason that D-Bus gives in Dimming.

    night     the lowest max_percent of the running periods that no request has lifted
    idle      dim_percent of what the night leaves, after dim_after_s or Dim
    sleep     dark, after Sleep or the shortest off_after_s of [idle] and the running periods
    display   dark while the display is blanked
    suspend   dark while the system is suspended
    exit      dark after a stop, with on_exit = "off"

A cap that comes or goes by itself does so in a short fade, the *easing*.
"""

from typing import NamedTuple

from wled_daemon._config.settings import IdleConfig
from wled_daemon._rules.state import IdleStage, Memory, State

Caps = dict[str, int]  # The highest level that each active cap allows, by the cap's name.

_NO_TABLE = IdleConfig()  # The defaults, for a Dim request in a config without [idle].
_POWERED_DOWN = 4  # The value of `bl_power` that Linux calls BACKLIGHT_POWER_OFF.


class Outcome(NamedTuple):
    """What the rules decide for one light at one moment. `Light` carries it out."""

    level: int  # The level to show now.
    dimming: tuple[str, ...]  # The names of the caps that keep the light below the chosen level.
    target: int  # The chosen level, or 0 if the light is turned off.
    awake_level: int  # The target under the night's cap, which activity does not lift.
    easing: bool  # Whether the short fade after a change of the caps is still running.
    memory: Memory  # The part of the state to save.
    listen: bool  # Whether input would wake the light, and so must be read without delay.
    grab: bool  # Whether to grab the touchscreens, so that the waking touch presses nothing.
    # When the next idle time runs out. Also set while another program's grab of the input devices
    # holds dimming off, because the grab is checked again at that time.
    idle_due_ms: float | None
    deadline_ms: float | None  # When the next Tick is due.
    brightness: int  # What `brightness` reads in the light's /sys/class/backlight device.
    bl_power: int  # What `bl_power` reads there.


def decide(state: State, now_ms: float) -> Outcome:
    """Return what a light in this state shows, saves and grabs at `now_ms`."""
    target = state.target
    base = state.fade.level(now_ms) if state.fade else target
    caps = caps_on(state, base)
    level = _level(state, base, caps, now_ms)
    # List the caps that lower the light. "suspend" is listed even for a light that is off, to
    # explain why turning it on would show nothing.
    dimming = [name for name in sorted(caps) if caps[name] < max(base, target) or name == "suspend"]
    listen = "idle" in dimming or "sleep" in dimming
    swallow = state.settings.idle and state.settings.idle.swallow_touch
    grab = listen if swallow == "dimmed" else bool(swallow) and "sleep" in dimming
    # Do not grab while the display is blanked: the compositor needs the touch to wake it.
    grab = grab and "display" not in caps and "suspend" not in caps
    idle_due_ms = _idle_due_ms(state)

    # `brightness` reads where the light is heading, so that a slider stays where it was put, and
    # it ignores dimming, so that a tool which adds a step starts from the chosen level.
    brightness = awake_level = min(target, caps.get("night", target))
    if state.bl_power:
        brightness = min(state.chosen_level, night_cap(state))
    elif state.fade_cause in ("request", "sensor") and dimming in ([], ["night"]):
        # During a fade that a request or the sensor began, report the level shown. A step up from
        # the fade's target could be darker than what the user sees.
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
        grab=grab,
        idle_due_ms=idle_due_ms,
        deadline_ms=_deadline_ms(state, idle_due_ms, now_ms),
        brightness=brightness,
        bl_power=state.bl_power or (_POWERED_DOWN if not base or "sleep" in dimming else 0),
    )


def base_level(state: State, now_ms: float) -> int:
    """Return the level before any cap: the target, or where a fade to it has got to."""
    return state.fade.level(now_ms) if state.fade else state.target


def shown_level(state: State, now_ms: float) -> int:
    """Return the level to show, with all caps and any easing applied."""
    base = base_level(state, now_ms)
    return _level(state, base, caps_on(state, base), now_ms)


def caps_on(state: State, base: int) -> Caps:
    """Return the caps that are active. The idle cap is a share of the level `base`."""
    ladder, idle = state.settings.ladder, state.settings.idle
    caps = {}
    if (night := night_cap(state)) < ladder.top:
        caps["night"] = night
    # A stopping daemon applies none of the caps below, since nothing would end them later.
    if state.stopped:
        return caps | {"exit": 0} if state.settings.on_exit == "off" else caps
    stage = max(state.idle, state.asked)
    if stage and (state.idle or stage == IdleStage.DIMMED):
        percent = ladder.percents[min(base, night)] * (idle or _NO_TABLE).dim_percent / 100
        caps["idle"] = max(ladder.at_percent(percent), 1)
    if stage == IdleStage.DARK:
        caps["sleep"] = 0
    if state.blanked:
        caps["display"] = 0
    if state.suspended:
        caps["suspend"] = 0
    return caps


def night_cap(state: State) -> int:
    """Return the highest level that the running night periods allow."""
    top = state.settings.ladder.top
    return min([top, *period_caps(state).values()]) if state.periods else top


def period_caps(state: State) -> dict[tuple[int, int], int]:
    """Return the cap of each running night period that no request has lifted, by its key."""
    return {
        key: state.settings.ladder.within_percent(max_percent)
        for key, max_percent, _ in state.periods
        if max_percent is not None and key not in state.lifted_periods
    }


def idle_times(state: State) -> dict[IdleStage, float]:
    """Return when the light dims and goes dark, if there is no further activity and no hold."""
    if not (idle := state.settings.idle):
        return {}
    off_after_s = filter(None, (idle.off_after_s, *(it.off_after_s for it in state.periods)))
    after_s = {IdleStage.DIMMED: idle.dim_after_s, IdleStage.DARK: min(off_after_s, default=None)}
    return {stage: state.active_ms + 1000 * it for stage, it in after_s.items() if it}


def _level(state: State, base: int, caps: Caps, now_ms: float) -> int:
    return min(base, state.easing.level(now_ms)) if state.easing else min([base, *caps.values()])


def _idle_due_ms(state: State) -> float | None:
    """Return when the next idle stage is due, or None. The hold "grabbed" is disregarded."""
    if not state.settings.idle or state.holds - {"grabbed"}:
        return None
    return min(
        [at_ms for stage, at_ms in idle_times(state).items() if stage > state.idle], default=None
    )


def _deadline_ms(state: State, idle_due_ms: float | None, now_ms: float) -> float | None:
    """Return when the outcome next changes by time alone, or None if it never does."""
    idle_due_ms = None if state.holds else idle_due_ms
    if not state.fade and not state.easing:
        return idle_due_ms
    due_ms = [idle_due_ms, *(it.next_ms(now_ms) for it in (state.fade, state.easing) if it)]
    return min([it for it in due_ms if it is not None], default=None)
