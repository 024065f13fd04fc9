"""Applies each event to a light's state.

Three things hold for every event, and tests/rules/ checks them in every state:

- The chosen level changes only by a request for a level, a light-sensor reading or loading the
  saved state.
- Only a request for a level overrides the [[night]] brightness limit, or adapts the light sensor's
  lux-to-brightness curve.
- A request that sets a level, or switches the light on or off, counts as user activity, unless the
  request is wrapped in `Quietly`.
"""

from typing import assert_never

from wled_daemon._chips.ladder import Ladder
from wled_daemon._config.settings import IdleConfig
from wled_daemon._rules import fade, requests
from wled_daemon._rules.ambient import Ambient
from wled_daemon._rules.decide import base_level, caps_on, idle_times, shown_level
from wled_daemon._rules.device import (
    find_bl_power,
    overwrite,
    time_readout,
    write_bl_power,
    write_device,
)
from wled_daemon._rules.events import (
    Activity,
    Ask,
    Configure,
    DeviceWrite,
    Display,
    Event,
    ForcedLevel,
    Hold,
    Key,
    LuxReading,
    Night,
    Overwrite,
    PowerFound,
    PowerWrite,
    Quietly,
    Recall,
    Restore,
    Save,
    SetLevel,
    SetPower,
    Start,
    Stop,
    Suspend,
    TakeStep,
    Tick,
    Toggle,
    WakeKeyFound,
    WakeKeyPressed,
)
from wled_daemon._rules.requests import activity, without_fades
from wled_daemon._rules.state import NO_WRITES, Choice, IdleStage, Memory, Settings, Snapshot, State

# The length of the fade when a brightness limit, such as idle dimming, begins or ends.
EASING_MS = 500
# If one of these events changes a brightness limit, the light fades instead of jumping.
_EASED_EVENTS = Tick | Night | Configure


def advance(state: State, event: Event, now_ms: float) -> State:
    """Return the state after `event`. Raises RequestError to refuse a request."""
    before = _without_ended_fades(state, now_ms)
    after = _apply(before, event, now_ms)

    idle, times = IdleStage.AWAKE, idle_times(after)
    # The entry "grabbed" in `holds` blocks idle dimming while another program has grabbed the input
    # devices. The daemon rechecks the grab only when an idle timeout is due. If there are no
    # timeouts, the entry would stay for ever, so remove it.
    if not times and "grabbed" in after.holds:
        after = after._replace(holds=after.holds - {"grabbed"})
    for stage, at_ms in times.items():
        idle = stage if at_ms <= now_ms and not after.holds else idle
    if idle != after.idle:
        after = after._replace(idle=idle)
    if after.bl_power and after.target:  # Something other than `bl_power` has turned the light on.
        after = after._replace(bl_power=0)
    if after.writes.readout:
        after = time_readout(after, now_ms)
    if after.suspended:
        return without_fades(after)

    # The caps are upper limits on the level, such as idle dimming. Fade if a cap has changed
    # because of the timer, [[night]], a reload or a Dim request. After any other event, such as a
    # waking touch, jump to the new level, because a user is waiting.
    eases = isinstance(event, _EASED_EVENTS) or (
        isinstance(event, Ask) and event.stage == IdleStage.DIMMED
    )
    if not eases and not after.easing:
        return after
    base, ladder = base_level(after, now_ms), after.settings.ladder
    if (caps := caps_on(after, base)) == caps_on(before, base_level(before, now_ms)):
        return after
    if not eases or ladder is not before.settings.ladder:
        return after._replace(easing=None)
    start, end = shown_level(before, now_ms), min([base, *caps.values()])
    return after._replace(easing=fade.begin(ladder, start, end, now_ms, EASING_MS, None))


def _apply(state: State, event: Event, now_ms: float) -> State:
    """Return the state with only the event's direct effect applied.

    The caller, `advance`, then updates idle dimming, and starts a fade if a brightness limit has
    changed.
    """
    match event:
        case SetLevel() | SetPower() | Toggle() | TakeStep():
            return requests.change(state, event, now_ms)
        case Quietly(request):
            return requests.change_quietly(state, request, now_ms)
        case Key(percent):
            return requests.press_key(state, percent, now_ms)
        case Overwrite():
            return overwrite(state, event, now_ms)
        case PowerWrite(bl_power):
            return write_bl_power(state, bl_power, 0, now_ms)
        case DeviceWrite():
            return write_device(state, event, now_ms)
        case Save():
            return requests.save(state)
        case Restore():
            return requests.restore(state, now_ms)
        case Ask(IdleStage.AWAKE):
            return activity(state, now_ms)
        case Ask(stage):
            return state._replace(asked=max(stage, state.asked), asked_ms=now_ms)

        case Tick():
            return state
        case Activity(at_ms, since_ms):
            return activity(state, at_ms, since_ms)
        case Hold(name, held) if state.settings.idle and (held or name in state.holds):
            holds = state.holds | {name} if held else state.holds - {name}
            return state._replace(holds=holds, active_ms=now_ms)
        case Hold():
            return state
        case Display(blanked) if blanked == state.blanked:
            return state
        case Display(blanked):
            woken = state if blanked else activity(state, now_ms)
            return woken._replace(blanked=blanked, wake_key_unanswered=False)
        case WakeKeyFound(found):
            return state._replace(has_wake_key=found)
        case WakeKeyPressed():
            return state._replace(wake_key_unanswered=state.blanked)
        case Suspend(suspended):  # A resume counts as activity: the user wants to see the panel.
            woken = activity(state, now_ms) if state.suspended and not suspended else state
            return woken._replace(suspended=suspended)
        case Night(periods):
            lifted = state.lifted_periods & {period.key for period in periods}
            return state._replace(periods=periods, lifted_periods=lifted)
        case LuxReading(lux, at_ms):
            return _read_sensor(state, lux, at_ms, now_ms)
        case PowerFound():
            return find_bl_power(state, event, now_ms)
        case ForcedLevel(level):
            return state._replace(forced_level=level)

        case Recall(memory, least_value):
            return _recall(state, memory, least_value, now_ms)
        case Configure(settings):
            return _configure(state, settings, now_ms)
        case Start():
            return without_fades(state)._replace(stopped=False)
        case Stop(handed_over):
            return without_fades(state)._replace(stopped=not handed_over)
        case _:
            assert_never(event)


def _without_ended_fades(state: State, now_ms: float) -> State:
    if state.fade and state.fade.next_ms(now_ms) is None:
        state = state._replace(fade=None, fade_cause=None)
    if state.easing and state.easing.next_ms(now_ms) is None:
        state = state._replace(easing=None)
    return state


def _read_sensor(state: State, lux: float | None, at_ms: float, now_ms: float) -> State:
    """Return the state after a sensor reading, which may choose a new level."""
    config, ladder = state.settings.ambient, state.settings.ladder
    if not config or lux is None:
        return state._replace(ambient=state.ambient.interrupted())
    state = state._replace(ambient=state.ambient.reading(lux, at_ms))
    level = state.ambient.level(config.curve, ladder)
    # The sensor does not interrupt a fade that a user requested, such as a slow sunrise.
    value = level and ladder.values[level]
    if not value or value == state.ambient.chose_value or state.fade_cause not in (None, "sensor"):
        return state
    state = state._replace(ambient=state.ambient._replace(chose_value=value))
    if level == state.chosen_level:
        return state
    return _adopt(state, Choice(value, state.choice.powered), now_ms)


def _recall(state: State, memory: Memory, least_value: float, now_ms: float) -> State:
    """Return the state with the saved brightness and the `wledctl -s` bookmark restored.

    Nothing is restored if the state already has a chosen brightness or a bookmark. Nor is anything
    restored if the units differ, as when mA were saved and the light now takes a driver's values.
    """
    ladder = state.settings.ladder
    if state.chosen or state.bookmark or memory.unit != ladder.unit:
        return state
    maxima = memory.max_brightness, ladder.max_brightness
    bookmark = memory.bookmark and Snapshot(memory.bookmark.rescaled(*maxima))
    state = state._replace(bookmark=bookmark, requests_left=memory.requests_left)
    if not memory.chosen:
        return state
    value, powered = memory.chosen.rescaled(*maxima)
    return _adopt(state, Choice(max(value, least_value), powered), now_ms)


def _adopt(state: State, choice: Choice, now_ms: float) -> State:
    """Return the state with a brightness that comes from the light sensor or the saved state."""
    return requests.adopt(state, choice, state.settings.fade_ms, now_ms, "sensor")


def _configure(state: State, new: Settings, now_ms: float) -> State:
    """Return the state under new settings, as after a reload.

    If the new settings drop a source of events, such as the light sensor, the state forgets what
    that source reported. A newly configured source sends its own events later.
    """
    old, state = state.settings, state._replace(settings=new)
    # If the old settings had no idle timeouts, start counting idle time now.
    if not old.idle or (new.idle and new.idle.first_after_s and not old.idle.first_after_s):
        state = state._replace(active_ms=now_ms)
    # Wake the light if the new settings ignore an input that used to count as activity. Otherwise
    # the user might be left with a dark panel and no way to wake it.
    if old.idle and _counts_less_input(old.idle, new.idle):
        state = activity(state, now_ms)
    if new.ladder is not old.ladder:
        state = without_fades(state)._replace(history=None, writes=NO_WRITES, forced_level=0)
    if new.ladder.unit != old.ladder.unit:
        chosen = state.chosen and _converted(state.chosen, old.ladder, new.ladder)
        state = state._replace(chosen=chosen, bookmark=None, requests_left=0, ambient=Ambient())
    elif new.ladder.max_brightness != old.ladder.max_brightness:
        state = _rescaled(state, old.ladder.max_brightness, new.ladder.max_brightness)
    if new.ambient != old.ambient:
        bookmark = state.bookmark and state.bookmark._replace(ambient=Ambient())
        state = state._replace(ambient=Ambient(), bookmark=bookmark, writes=NO_WRITES)
    if not new.has_nights:
        state = state._replace(periods=())
    if not new.idle:
        return state._replace(holds=frozenset(), blanked=False)
    if old.idle and new.idle.wake_line != old.idle.wake_line:
        state = state._replace(holds=state.holds - {"wake_line"})
    if old.idle and new.idle.follow_display != old.idle.follow_display:
        state = state._replace(blanked=False)
    return state


def _counts_less_input(old: IdleConfig, new: IdleConfig | None) -> bool:
    """Return whether the new settings ignore an input that the old ones counted as activity."""
    if not new:
        return True
    return old.wake_line not in (None, new.wake_line) or not set(new.ignore) <= set(old.ignore)


def _converted(choice: Choice, old: Ladder, new: Ladder) -> Choice:
    """Convert a brightness to the new unit (mA or driver value), keeping its percent."""
    level = new.at_percent(old.percents[old.at_value(choice.value)])
    return choice._replace(value=new.values[level])


def _rescaled(state: State, old_max: int, new_max: int) -> State:
    """Return the state with its brightness values scaled from `old_max` to `new_max`."""

    def ambient(old: Ambient) -> Ambient:
        return old._replace(wish_value=old.wish_value and old.wish_value * new_max / old_max)

    bookmark = state.bookmark and state.bookmark._replace(
        choice=state.bookmark.choice.rescaled(old_max, new_max),
        ambient=ambient(state.bookmark.ambient),
    )
    chosen = state.chosen and state.chosen.rescaled(old_max, new_max)
    return state._replace(chosen=chosen, bookmark=bookmark, ambient=ambient(state.ambient))
