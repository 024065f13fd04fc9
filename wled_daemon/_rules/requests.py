"""Applies requests to set a light's level or switch it on or off, from D-Bus, a key or sysfs."""

from wled_daemon import _limits
from wled_daemon._chips.ladder import TIE, Ladder
from wled_daemon._errors import InvalidValue, NothingSaved
from wled_daemon._rules import fade, steps
from wled_daemon._rules.decide import base_level, caps_on, night_cap, period_caps, shown_level
from wled_daemon._rules.events import LevelRequest, SetLevel, SetPower, TakeStep, Toggle
from wled_daemon._rules.state import NO_WRITES, Cause, Choice, IdleStage, Snapshot, State
from wled_daemon._rules.steps import Step


def activity(state: State, at_ms: float, since_ms: float | None = None) -> State:
    """Return the state after user activity at `at_ms`, which restarts the idle timeouts.

    Activity also cancels a Dim or Sleep request, unless the input began before the request. For a
    held key, `since_ms` is the time of the press. So a key that triggers Sleep and is still held
    does not wake the light again.
    """
    asked = (
        state.asked
        if (at_ms if since_ms is None else since_ms) < state.asked_ms
        else IdleStage.AWAKE
    )
    return state._replace(active_ms=max(at_ms, state.active_ms), asked=asked)


def without_fades(state: State) -> State:
    return state._replace(fade=None, fade_cause=None, easing=None)


def level_at_percent(state: State, percent: float, ladder: Ladder | None = None) -> int:
    """Return the level for a request in percent. `ladder` is given if it has its own exponent.

    That is the nearest level, but never one above a [[night]] limit that `percent` is within. The
    limit is rounded down to a level, so the nearest level could be the one that overrides it.
    """
    own = state.settings.ladder
    level = (ladder or own).at_percent(percent)
    percent = own.percent_from(ladder or own, percent)
    limits = [it.max_percent for it in state.periods if it.max_percent is not None]
    return min([level, *(own.within_percent(it) for it in limits if percent <= it + TIE)])


def change(state: State, request: LevelRequest, now_ms: float) -> State:
    """Return the state after a request to set the level, step it, or switch the light on or off."""
    match request:
        case SetLevel(level, fade_ms):
            return set_level(state, level, fade_ms, now_ms)
        case SetPower(on, fade_ms):
            return set_power(state, on, fade_ms, now_ms)
        case Toggle(fade_ms):
            return toggle(state, fade_ms, now_ms)
    return take_step(state, request, now_ms)


def change_quietly(
    state: State, request: LevelRequest, now_ms: float, cause: Cause = "request"
) -> State:
    """Return the state after a request that only sets the chosen level, or turns the light off.

    Unlike a normal request, this one does not count as user activity, override the [[night]] limit,
    adapt the light sensor's curve, or turn the light on.
    """
    value, powered = state.choice
    # Apply the request to a copy of the state that is turned on and not dimmed. A relative step
    # then starts from the chosen level, whatever the panel shows.
    awake = State(
        state.settings,
        Choice(value),
        history=state.history,
        requests_left=state.requests_left,
        writes=state.writes,
    )
    asked = change(awake, request, now_ms)
    choice = Choice(asked.choice.value, powered and asked.choice.powered)
    return adopt(state, choice, request.fade_ms, now_ms, cause)._replace(
        history=asked.history,
        requests_left=asked.requests_left,
        writes=asked.writes,
    )


def adopt(state: State, choice: Choice, fade_ms: int, now_ms: float, cause: Cause) -> State:
    """Return the state with a new chosen brightness, without waking or fading a dark light."""
    after = state._replace(chosen=choice, history=None)
    length_ms = fade_ms if shown_level(state, now_ms) else 0
    start, ladder = base_level(state, now_ms), state.settings.ladder
    new_fade = fade.begin(ladder, start, after.target, now_ms, length_ms, state.fade)
    return after._replace(fade=new_fade, fade_cause=new_fade and cause)


def set_level(
    state: State, level: int, fade_ms: int, now_ms: float, cause: Cause = "request"
) -> State:
    """Return the state after a request for `level`. Level 0 turns the light off.

    A level above a [[night]] period's limit overrides that limit for the rest of the period.
    Automatic brightness also remembers any level above 0 as the user's preference for the room's
    present lux.
    """
    value = state.settings.ladder.values[state.settings.ladder.checked(level)]
    if not level:
        return set_power(state, False, fade_ms, now_ms, cause)
    state = _choose(state, Choice(value), fade_ms, now_ms, cause)
    if level > night_cap(state):
        below = {key for key, cap in period_caps(state).items() if cap < level}
        state = state._replace(lifted_periods=state.lifted_periods | below)
    if state.settings.ambient:
        state = state._replace(ambient=state.ambient.wish(value))
    if state.requests_left or state.writes != NO_WRITES:
        left = max(state.requests_left - 1, 0)
        state = state._replace(requests_left=left, writes=NO_WRITES)
    return state


def set_power(
    state: State, on: bool, fade_ms: int, now_ms: float, cause: Cause = "request"
) -> State:
    after = _choose(state, Choice(state.choice.value, on), fade_ms, now_ms, cause)
    # `wledctl -s` saves the level and sets `requests_left` to 2. A boot restores the saved level
    # while that counter is above 0. Switching on or off may be a script's temporary change, so it
    # lowers the counter to 1, but never to 0.
    return after._replace(requests_left=min(state.requests_left, 1))


def toggle(state: State, fade_ms: int, now_ms: float) -> State:
    """Return the state with the light toggled. A sleeping or blanked panel counts as off."""
    dark = not state.target or not {"sleep", "display"}.isdisjoint(caps_on(state, state.target))
    return set_power(state, dark, fade_ms, now_ms)


def take_step(state: State, request: TakeStep, now_ms: float) -> State:
    """Return the state after a step up or down.

    The step starts from the chosen level, or from the [[night]] limit if that limit is lower.
    """
    step, fade_ms, min_level, ladder = request
    ladder, cap = ladder or state.settings.ladder, night_cap(state)
    start = min(state.target, cap)
    # The level that the panel shows, or would show without idle dimming.
    shown = max(state.forced_level, shown_level(state, now_ms), min(base_level(state, now_ms), cap))
    history = steps.take(ladder, start, step, state.history, min_level, 0 if state.fade else shown)
    # During a fade, a step normally starts from the fade's end level. But step from the level now
    # shown if the result would be 0, or would move the panel the wrong way, as when "up" dims it.
    level = history.place.level
    goes_wrong = step.amount and (not level or step.amount * (level - shown) <= 0)
    if goes_wrong and state.fade_cause not in (None, "step"):
        history = steps.take(ladder, shown, step, None, min_level)
    if step.in_percent and step.amount > 0:  # Rounding must not take the step past a night's limit.
        level = max(level_at_percent(state, history.place.percent, ladder), min_level)
        if start < level < history.place.level:
            history = history._replace(place=history.place._replace(level=level))
    # If the step leaves the light at the [[night]] limit, keep the user's higher chosen level.
    if history.place.level == start < state.target:
        return set_power(state, True, fade_ms, now_ms)
    return set_level(state, history.place.level, fade_ms, now_ms, "step")._replace(history=history)


def press_key(state: State, percent: float, now_ms: float) -> State:
    """Return the state after a brightness key. "Up" on a light that is off only turns it on."""
    fade_ms = state.settings.fade_ms
    if percent > 0 and not state.target:
        return set_power(state, True, fade_ms, now_ms)
    return take_step(state, TakeStep(Step(percent, in_percent=True), fade_ms), now_ms)


def save(state: State) -> State:
    """Return the state with the current brightness saved as the bookmark, for `wledctl -s`.

    A script typically saves, sets a temporary level, and restores. After a power cut in between,
    the light must not come back at the temporary level. So a boot restores the bookmark. After a
    second request for a level, the daemon no longer expects a restore, and a boot uses the latest
    level again.
    """
    return state._replace(bookmark=snapshot(state), requests_left=2)


def restore(state: State, now_ms: float) -> State:
    """Return the state that `wledctl -s` saved. Raises NothingSaved if nothing was saved."""
    if not state.bookmark:
        raise NothingSaved(
            f"nothing is saved for {state.settings.name} since the boot;"
            " save a level with 'wledctl -s' first"
        )
    return go_back(state, state.bookmark, 0, now_ms, "request")._replace(requests_left=0)


def snapshot(state: State) -> Snapshot:
    return Snapshot(state.choice, state.lifted_periods, state.ambient._replace(readings=()))


def go_back(state: State, to: Snapshot, fade_ms: int, now_ms: float, cause: Cause) -> State:
    """Return the state with the snapshot's brightness, [[night]] overrides and sensor curve."""
    return _choose(state, to.choice, fade_ms, now_ms, cause)._replace(
        writes=NO_WRITES,
        lifted_periods=to.lifted_periods,
        ambient=to.ambient._replace(readings=state.ambient.readings),
    )


def _choose(state: State, choice: Choice, fade_ms: int, now_ms: float, cause: Cause) -> State:
    """Return the state with a new chosen brightness, and with idle dimming or sleep ended.

    A fade starts from what the user sees, even on a panel that is dimmed or dark. Raises
    InvalidValue if the fade is too long.
    """
    if fade_ms > _limits.FADE_MS:
        raise InvalidValue(f"a fade lasts at most {_limits.FADE_MS} ms, not {fade_ms}")
    ladder, new_fade = state.settings.ladder, None
    if fade_ms:
        start = state.forced_level or shown_level(state, now_ms)
        end = ladder.at_value(choice.value) if choice.powered else 0
        new_fade = fade.begin(ladder, start, end, now_ms, fade_ms, state.fade)
    return state._replace(
        chosen=choice,
        fade=new_fade,
        fade_cause=new_fade and cause,
        history=None,
        easing=None,
        active_ms=now_ms,
        asked=IdleStage.AWAKE,
    )
