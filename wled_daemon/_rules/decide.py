"""From a state and the time to the level that a light shows.

The *base* is the chosen level, or where a fade to it has got to. Each of these can then put a
*cap* on it, and the lowest wins. Its name is the reason that D-Bus gives in Dimming.

    night     max_percent, unless a request has lifted it for this night
    idle      dim_percent of what the night leaves, after dim_after_s or Dim
    sleep     dark, after off_after_s or Sleep
    display   dark while the display is blanked
    suspend   dark while the system is suspended
    exit      dark after a stop, with on_exit = "off"

A cap that comes or goes by itself does so in a short fade, the *easing*.
"""

from typing import NamedTuple

from wled_daemon._config.settings import IdleConfig
from wled_daemon._rules.state import Memory, Rest, State

Caps = dict[str, int]

_NO_TABLE = IdleConfig()
_POWERED_DOWN = 4  # What Linux calls BACKLIGHT_POWER_OFF.


class Outcome(NamedTuple):
    level: int  # To show now.
    dimming: tuple[str, ...]  # Why that is less than was chosen.
    target: int
    awake: int  # The target under the night's cap, which activity does not lift.
    easing: bool  # The level has yet to get to its cap.
    memory: Memory  # To save.
    listen: bool  # Input would change the level, so it is not to wait.
    grab: bool  # A touch is to wake the panel, and press nothing.
    deadline_ms: float | None  # When the next Tick is due.
    brightness: int  # What these two files of the light's device read.
    bl_power: int


def decide(state: State, now_ms: float) -> Outcome:
    target = state.target
    base = state.fade.level(now_ms) if state.fade else target
    caps = caps_on(state, base)
    level = _level(state, base, caps, now_ms)
    # A suspend also explains why a request to turn the light on would show nothing.
    dimming = [name for name in sorted(caps) if caps[name] < max(base, target) or name == "suspend"]
    # A compositor that has blanked the display needs the touch, to wake it.
    touch_wakes = "sleep" in dimming and "display" not in caps and "suspend" not in caps
    grab = touch_wakes and bool(state.settings.idle and state.settings.idle.swallow_touch)
    listen = "idle" in dimming or "sleep" in dimming
    memory = Memory(state.chosen, state.bookmark and state.bookmark.choice, state.requests_left)

    # `brightness` reads where the light is heading, so that a slider stays where it was put, and
    # it ignores dimming, so that a tool which adds a step starts from the chosen level.
    brightness = awake = min(target, caps.get("night", target))
    if state.bl_power:
        brightness = min(state.chosen_level, night_cap(state))
    elif state.fade_cause in ("request", "sensor") and dimming in ([], ["night"]):
        brightness = level  # From the far end of another's fade, a step up could be darker.
    if brightness == level:
        brightness = state.lifted_to or level

    return Outcome(
        level,
        tuple(dimming),
        target,
        awake,
        state.easing is not None,
        memory,
        listen,
        grab,
        _deadline_ms(state, now_ms),
        brightness,
        state.bl_power or (_POWERED_DOWN if not base or "sleep" in dimming else 0),
    )


def base_level(state: State, now_ms: float) -> int:
    return state.fade.level(now_ms) if state.fade else state.target


def shown_level(state: State, now_ms: float) -> int:
    base = base_level(state, now_ms)
    return _level(state, base, caps_on(state, base), now_ms)


def caps_on(state: State, base: int) -> Caps:
    ladder, idle = state.settings.ladder, state.settings.idle
    caps = {}
    if (night := night_cap(state)) < ladder.top:
        caps["night"] = night
    if state.stopped:  # Nobody will be left to end any other cap.
        return caps | {"exit": 0} if state.settings.on_exit == "off" else caps
    rest = max(state.idle, state.asked)
    if rest and (state.idle or rest == Rest.DIMMED):
        percent = ladder.percents[min(base, night)] * (idle or _NO_TABLE).dim_percent / 100
        caps["idle"] = max(ladder.at_percent(percent), 1)
    if rest == Rest.DARK:
        caps["sleep"] = 0
    if state.blanked:
        caps["display"] = 0
    if state.suspended:
        caps["suspend"] = 0
    return caps


def night_cap(state: State) -> int:
    """The top level if there is none."""
    ladder, night = state.settings.ladder, state.settings.night
    if not night or state.night in (None, state.lifted_night):
        return ladder.top
    return ladder.within_percent(night.max_percent)


def idle_times(state: State) -> dict[Rest, float]:
    """When the light dims and goes dark, if nothing happens."""
    idle = state.settings.idle
    if not idle or state.holds:
        return {}
    after_s = {Rest.DIMMED: idle.dim_after_s, Rest.DARK: idle.off_after_s}
    return {rest: state.active_ms + 1000 * it for rest, it in after_s.items() if it}


def _level(state: State, base: int, caps: Caps, now_ms: float) -> int:
    return min(base, state.easing.level(now_ms)) if state.easing else min([base, *caps.values()])


def _deadline_ms(state: State, now_ms: float) -> float | None:
    if not (state.fade or state.easing or state.settings.idle):
        return None
    due_ms = [fade.next_ms(now_ms) for fade in (state.fade, state.easing) if fade]
    due_ms += [at_ms for rest, at_ms in idle_times(state).items() if rest > state.idle]
    return min([it for it in due_ms if it is not None], default=None)
