"""Checks the invariants ("promises") of wled_daemon/_rules, for any state and any event.

The checks treat the rules as a black box. They call `advance` and `decide`, and none of the
functions behind those. docs/architecture.md lists the promises.
"""

from functools import lru_cache

from wled_daemon._rules import advance as rules
from wled_daemon._rules.decide import decide
from wled_daemon._rules.events import (
    Activity,
    Ask,
    Configure,
    DeviceWrite,
    Display,
    Key,
    LuxReading,
    Night,
    Overwrite,
    PowerFound,
    PowerWrite,
    Quietly,
    Recall,
    Restore,
    SetLevel,
    SetPower,
    TakeStep,
    Tick,
    WakeKeyPressed,
)
from wled_daemon._rules.state import NO_WRITES, IdleStage

_YEAR_MS = 3e10


# `decide` with a cache. Most events lead to a state that was seen before, so the cache halves the
# time that walk.py takes to visit all states.
outcome_of = lru_cache(maxsize=50_000)(decide)


def after(state, event, now_ms):
    """Return the outcome that follows if `event` happens in `state`."""
    return outcome_of(rules.advance(state, event, now_ms), now_ms)


def base_of(state, now_ms):
    """Return the level before any dimming: a running fade's level, else the target."""
    return state.fade.level(now_ms) if state.fade else state.target


def cap_of(state):
    """Return the highest level that [[night]] allows, ignoring limits that the user overrode."""
    capping = (it for it in state.periods if it.key not in state.lifted_periods)
    percents = [it.max_percent for it in capping if it.max_percent is not None]
    return state.settings.ladder.within_percent(min(percents, default=100))


def stage_of(state, now_ms):
    """Return whether the light should be AWAKE, DIMMED or DARK, given the time since activity."""
    idle, idle_s = state.settings.idle, (now_ms - state.active_ms) / 1000
    if not idle or state.holds:
        return IdleStage.AWAKE
    if any(it.off_after_s and idle_s >= it.off_after_s for it in (idle, *state.periods)):
        return IdleStage.DARK
    return IdleStage.DIMMED if idle.dim_after_s and idle_s >= idle.dim_after_s else IdleStage.AWAKE


def check_state(state, outcome, now_ms):
    """Assert the invariants of one state. `outcome` is what `decide` returns for that state."""
    settings, level, reasons = state.settings, outcome.level, set(outcome.dimming)
    ladder, base = settings.ladder, base_of(state, now_ms)
    awake = min(base, cap_of(state))

    assert state.idle == stage_of(state, now_ms), "the idle times are wrong"
    assert level <= base, "more is shown than was asked for"
    assert level or not outcome.target or reasons, "dark by accident"
    assert level == base or reasons or outcome.easing, "lowered without a reason"
    assert not outcome.easing or outcome.deadline_ms, "a call would wait for ever"
    assert outcome.deadline_ms is None or outcome.deadline_ms > now_ms, "it would spin"
    assert outcome.memory.after_boot().chosen is None or outcome.memory.after_boot().chosen.powered
    if state.stopped:
        assert level == (awake if settings.on_exit == "keep" else 0), "on_exit is not kept"
        return
    assert bool(outcome.bl_power) == (not base or IdleStage.DARK in (state.idle, state.asked))
    if state.suspended:
        assert (level, outcome.easing, "suspend" in reasons) == (0, False, True)
    if state.suspended or state.blanked:
        assert not level
        _check_the_touch_on_a_blanked_display(state, outcome, now_ms)
        return

    for fade_ms in (0, 60_000):
        assert after(state, SetPower(True, fade_ms), now_ms).level, "SetPower leaves it dark"
    if reasons & {"idle", "sleep"}:
        assert outcome.listen, "input would be read late"
        for event in (Activity(now_ms), Ask(IdleStage.AWAKE)):
            woken = after(state, event, now_ms)
            assert (woken.level, woken.easing) == (awake, False), "it does not wake in one write"
    asleep = IdleStage.DARK in (state.idle, state.asked) and base > 0
    swallow = settings.idle and settings.idle.swallow_touch
    assert outcome.grab == bool(swallow and (asleep or (swallow == "dimmed" and "idle" in reasons)))
    if state.holds == {"grabbed"}:
        assert outcome.idle_due_ms, "nobody would look for the end of the grab"
    if not outcome.easing:
        if asleep or not base:
            assert level == 0
        elif state.idle or state.asked:
            share = settings.idle.dim_percent if settings.idle else 30
            dimmed = max(ladder.at_percent(ladder.percents[awake] * share / 100), 1)
            assert level == dimmed, "dimmed to the wrong level"
        else:
            assert level == awake
    if outcome.deadline_ms is None:
        assert after(state, Tick(), now_ms + _YEAR_MS) == outcome, "a deadline is missing"
    elif not (settings.idle or state.fade or state.easing):
        raise AssertionError("it wakes up for nothing")


def _check_the_touch_on_a_blanked_display(state, outcome, now_ms):
    """Assert that a touch is swallowed only if the wake key can stand in for it, and only once."""
    idle = state.settings.idle
    has_key = idle and idle.wake_desktop and state.has_wake_key
    if state.suspended or not has_key or not (outcome.target or base_of(state, now_ms)):
        assert not outcome.grab, "the touch is not ours"
        return
    assert not after(state, WakeKeyPressed(), now_ms).grab, "the desktop would never get a touch"
    unblanked = rules.advance(state, Display(False), now_ms)
    assert after(unblanked, Display(True), now_ms).grab, "the touch would press something"


def check_event(state, outcome, event, new, new_outcome, now_ms):
    """Assert the invariants of an event that has changed `state` into `new`.

    `outcome` is the result of `decide` before the event. For a Tick, `outcome` was computed at an
    earlier time than `now_ms`.
    """
    kind = type(event)
    if kind is DeviceWrite and event.brightness == 0 and not state.settings.zero_is_off:
        assert new_outcome.target or not outcome.target, "a slider has turned it off"
        event = DeviceWrite(1)
    if kind is Tick and new_outcome.level > outcome.level:
        assert _rises(state.fade) or _rises(state.easing), "time alone has brightened it"
    if _rises(new.easing) and not _rises(state.easing):
        assert kind in (Night, Configure), "it brightens by itself"

    if not _may_choose(state, event):
        ended = {it.key for it in state.periods} - {it.key for it in new.periods}
        assert new.lifted_periods <= state.lifted_periods, "the night's cap is lifted"
        assert kind is Night or new.lifted_periods >= state.lifted_periods - ended
        if kind is DeviceWrite and state.writes.descent and event.brightness == 0:
            assert new.ambient.wish_value in _wishes(state, state.writes.descent.before)
        elif kind is not Configure or event.settings.ambient == state.settings.ambient:
            assert new.ambient.wish_value == state.ambient.wish_value, "the curve is bent"
        if kind not in (LuxReading, Recall, Quietly) and state.chosen:
            descent = state.writes.descent if kind is DeviceWrite else None
            kept = [it.value for it in (state.chosen, descent and descent.before.choice) if it]
            assert new.chosen.value in kept, "the choice has changed"

    if kind is DeviceWrite and event.brightness is not None and not state.bl_power:
        _check_a_desktops_dimming(state, outcome, event.brightness, new, now_ms)
    if kind is Overwrite and state.bl_power:
        assert not new_outcome.level, "a write to brightness has overruled bl_power"
    if kind is PowerFound:
        assert new.choice.powered >= state.choice.powered, "the kernel has turned it off"
    if kind is Overwrite and not state.bl_power:
        _check_an_overwrite(state, outcome, event, new, new_outcome, now_ms)
    if kind is Activity and event.since_ms is not None and event.since_ms < state.asked_ms:
        assert new.asked == state.asked, "the key that has asked for sleep has ended it"
    if kind is Quietly:
        assert (new.idle, new.asked, new.active_ms) == (state.idle, state.asked, state.active_ms)
        assert new.choice.powered <= state.choice.powered, "it has turned the light on"
        assert outcome.level or not new_outcome.level, "it has lit a dark panel"
    elif kind is LuxReading:
        assert new.choice.powered == state.choice.powered, "the sensor has switched the light"
        assert new_outcome.level or not outcome.level or outcome.easing, "the sensor made it dark"
        low, high = sorted((base_of(state, now_ms), new.target))
        assert low <= base_of(new, now_ms) <= high, "the sensor has moved it the wrong way"
        if state.fade_cause not in (None, "sensor"):
            assert new.fade == state.fade, "the sensor has cut a fade short"
    elif kind is TakeStep and not event.fade_ms and outcome.level and not outcome.easing:
        if event.step.amount > 0:
            assert new_outcome.level >= outcome.level, "a step up has dimmed it"
        assert new_outcome.level, "a step has turned it off"
    elif twin := _same_wish(state, outcome, event):
        # Compare the outcomes' first six fields, from `level` to `memory`.
        assert new_outcome[:6] == after(state, twin, now_ms)[:6], "the routes differ"


def _check_a_desktops_dimming(state, outcome, level, new, now_ms):
    """Assert that dimming by a desktop never lights a dark panel, and can be fully undone.

    A desktop dims by writing a lower `level` to `brightness`, and later writes back the level that
    it had read.
    """
    if level >= outcome.brightness:
        return
    assert outcome.level or not outcome_of(new, now_ms).level or state.easing, "it lit the panel"
    lowering = state.writes.lowering
    if not (lowering and lowering.written == state.value_at(outcome.brightness)) and new != state:
        back = rules.advance(new, DeviceWrite(outcome.brightness), now_ms)
        if new.writes.lowering and outcome_of(new, now_ms).brightness < outcome.brightness:
            assert back.chosen.value == state.choice.value, "the choice is lost"
            assert (
                cap_of(back) == cap_of(state)
                and back.ambient.wish_value == state.ambient.wish_value
            )


def _check_an_overwrite(state, outcome, write, new, new_outcome, now_ms):
    """Assert the invariants of another program's write to a kernel driver's `brightness`."""
    (value, replaced), shown = write, new.value_at(new_outcome.level)
    if not (outcome.dimming or state.periods or state.blanked or outcome.easing):
        restores = state.writes.readout and state.writes.readout.value == value
        assert shown == value or restores, "another program's value does not stand"
    if state.writes != NO_WRITES:
        return
    if 0 < replaced < value and not outcome.easing:
        assert shown >= value, "a step up has dimmed it"
    if value == replaced or value >= state.value_at(outcome.brightness) or not outcome.listen:
        return
    if state.fade:
        return
    assert replaced or not new_outcome.level, "it lit the panel"
    # Act as a script that has read the dimmed value and written another value. The script now
    # writes the dimmed value back, either at once or after the panel has woken.
    for then in (new, rules.advance(new, Activity(now_ms), now_ms)):
        shown = then.value_at(outcome_of(then, now_ms).level)
        back = rules.advance(then, Overwrite(replaced, shown), now_ms)
        assert back.choice.value == state.choice.value, "the choice is lost"
        assert back.choice.powered or shown == replaced, "it stays off"
        assert (cap_of(back), back.ambient.wish_value) == (cap_of(state), state.ambient.wish_value)


def _wishes(*states):
    """Return each state's `wish_value`: the user's preferred brightness for the room's light."""
    return [it.ambient.wish_value for it in states]


def _rises(fade):
    return bool(fade and fade.end_level > fade.start_level)


def _may_choose(state, event):
    """Return whether the event is a request that is allowed to change the chosen level."""
    match event:
        case SetLevel(level) | DeviceWrite(level):
            return bool(level)
        case Overwrite(value, replaced):
            return value != replaced or state.writes.readout
    return isinstance(event, TakeStep | Key | Restore)


def _same_wish(state, outcome, event):
    """Return the D-Bus request that must have the same effect as this write to sysfs.

    Return None for any other event, and for a write that has a rule of its own in _rules/device.py.
    """
    fade_ms = state.settings.fade_ms
    match event:
        case DeviceWrite(None, bl_power):
            return SetPower(False) if bl_power else SetPower(True, fade_ms)
        case PowerWrite(bl_power):
            return SetPower(not bl_power)
        case DeviceWrite(0, None) if state.writes.descent:
            return None
        case DeviceWrite(level, None) if not state.bl_power:
            is_cap = level == cap_of(state) < state.chosen_level
            lowering = state.writes.lowering
            goes_back = lowering and state.value_at(level) == lowering.read_before
            if is_cap or goes_back or (outcome.listen and 0 < level == outcome.level):
                return None
            quiet = outcome.listen and level < outcome.brightness
            return Quietly(SetLevel(level, fade_ms)) if quiet else SetLevel(level, fade_ms)
    return None
