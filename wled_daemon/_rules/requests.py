"""What a request for a level or for the power does. Every route ends in these functions."""

from wled_daemon import _limits
from wled_daemon._errors import InvalidValue, NothingSaved
from wled_daemon._rules import fade, steps
from wled_daemon._rules.decide import base_level, caps_on, night_cap, period_caps, shown_level
from wled_daemon._rules.events import LevelRequest, SetLevel, SetPower, TakeStep, Toggle
from wled_daemon._rules.state import NO_WRITES, Cause, Choice, IdleStage, Snapshot, State
from wled_daemon._rules.steps import Step


def activity(state: State, at_ms: float, since_ms: float | None = None) -> State:
    """A Sleep is not undone by input from before it, nor by the key that has asked for it."""
    asked = (
        state.asked
        if (at_ms if since_ms is None else since_ms) < state.asked_ms
        else IdleStage.AWAKE
    )
    return state._replace(active_ms=max(at_ms, state.active_ms), asked=asked)


def without_fades(state: State) -> State:
    return state._replace(fade=None, fade_cause=None, easing=None)


def change(state: State, request: LevelRequest, now_ms: float) -> State:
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
    """It is no activity, lifts no cap, bends no curve, and turns no light on."""
    value, powered = state.choice
    # So it goes from the chosen level, whatever is shown.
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
    """A choice that wakes nothing. It fades only where that can be seen."""
    after = state._replace(chosen=choice, history=None)
    length_ms = fade_ms if shown_level(state, now_ms) else 0
    start, ladder = base_level(state, now_ms), state.settings.ladder
    moving = fade.begin(ladder, start, after.target, now_ms, length_ms, state.fade)
    return after._replace(fade=moving, fade_cause=moving and cause)


def set_level(
    state: State, level: int, fade_ms: int, now_ms: float, cause: Cause = "request"
) -> State:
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
    # It can be the request that a bookmark is to undo, but it makes no level the one to boot at.
    return after._replace(requests_left=min(state.requests_left, 1))


def toggle(state: State, fade_ms: int, now_ms: float) -> State:
    """A panel that sleeps looks off, so that is how it counts."""
    dark = not state.target or not {"sleep", "display"}.isdisjoint(caps_on(state, state.target))
    return set_power(state, dark, fade_ms, now_ms)


def take_step(state: State, request: TakeStep, now_ms: float) -> State:
    step, fade_ms, min_level, ladder = request
    ladder, cap = ladder or state.settings.ladder, night_cap(state)
    start = min(state.target, cap)
    # What is shown, or would be if the light were not dimmed.
    shown = max(state.forced_level, shown_level(state, now_ms), min(base_level(state, now_ms), cap))
    history = steps.take(ladder, start, step, state.history, min_level, 0 if state.fade else shown)
    # From the far end of a fade, the step could go the wrong way or end in the dark.
    level = history.place.level
    astray = step.amount and (not level or step.amount * (level - shown) <= 0)
    if astray and state.fade_cause not in (None, "step"):
        history = steps.take(ladder, shown, step, None, min_level)
    if history.place.level == start < state.target:  # It has not moved, so the choice stands.
        return set_power(state, True, fade_ms, now_ms)
    return set_level(state, history.place.level, fade_ms, now_ms, "step")._replace(history=history)


def press_key(state: State, percent: float, now_ms: float) -> State:
    fade_ms = state.settings.fade_ms
    if percent > 0 and not state.target:
        return set_power(state, True, fade_ms, now_ms)
    return take_step(state, TakeStep(Step(percent, in_percent=True), fade_ms), now_ms)


def save(state: State) -> State:
    """A script saves, sets a level of its own, and restores. A power cut must not keep that level.

    So a boot starts at the bookmark, until a second request shows that no restore is coming.
    """
    return state._replace(bookmark=snapshot(state), requests_left=2)


def restore(state: State, now_ms: float) -> State:
    if not state.bookmark:
        raise NothingSaved(
            f"nothing is saved for {state.settings.name} since the boot;"
            " save a level with 'wledctl -s' first"
        )
    return go_back(state, state.bookmark, 0, now_ms, "request")._replace(requests_left=0)


def snapshot(state: State) -> Snapshot:
    return Snapshot(state.choice, state.lifted_periods, state.ambient._replace(readings=()))


def go_back(state: State, to: Snapshot, fade_ms: int, now_ms: float, cause: Cause) -> State:
    return _choose(state, to.choice, fade_ms, now_ms, cause)._replace(
        writes=NO_WRITES,
        lifted_periods=to.lifted_periods,
        ambient=to.ambient._replace(readings=state.ambient.readings),
    )


def _choose(state: State, choice: Choice, fade_ms: int, now_ms: float, cause: Cause) -> State:
    """A fade starts from what the user sees, also on a panel that is dimmed or dark."""
    if fade_ms > _limits.FADE_MS:
        raise InvalidValue(f"a fade lasts at most {_limits.FADE_MS} ms, not {fade_ms}")
    ladder, moving = state.settings.ladder, None
    if fade_ms:
        start = state.forced_level or shown_level(state, now_ms)
        end = ladder.at_value(choice.value) if choice.powered else 0
        moving = fade.begin(ladder, start, end, now_ms, fade_ms, state.fade)
    return state._replace(
        chosen=choice,
        fade=moving,
        fade_cause=moving and cause,
        history=None,
        easing=None,
        active_ms=now_ms,
        asked=IdleStage.AWAKE,
    )
