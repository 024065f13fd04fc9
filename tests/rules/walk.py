"""Visits every reachable state of a light, and runs the checks of promises.py on each state.

The test light has three levels besides off. Time passes in whole seconds. The timestamps in each
state are shifted so that the present is time 0, which keeps the number of states finite. The light
dims to 60% after one idle second, and goes dark after two. The night period CAPPED limits the light
to level 2. The night period DARK darkens the light after one idle second.
"""

from collections import deque

from tests.rules.promises import check_event, check_state, outcome_of
from wled_daemon._chips.ladder import Ladder
from wled_daemon._config.settings import AmbientConfig, IdleConfig
from wled_daemon._errors import NothingSaved
from wled_daemon._rules import advance as rules
from wled_daemon._rules.events import (
    Activity,
    Ask,
    Configure,
    DeviceWrite,
    Display,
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
from wled_daemon._rules.night import Period
from wled_daemon._rules.state import NO_WRITES, Choice, IdleStage, Memory, Settings, State
from wled_daemon._rules.steps import Step

SECOND = 1000
LADDER = Ladder((0, 10, 20, 30), unit="value")
SETTINGS = Settings(
    "panel",
    LADDER,
    default_percent=100,
    fade_ms=SECOND,
    idle=IdleConfig(
        dim_after_s=1, dim_percent=60, off_after_s=2, follow_display=True, wake_desktop=True
    ),
    has_nights=True,
    ambient=AmbientConfig(curve=((10, 30), (1000, 100))),
)
CAPPED, DARK = Period((0, 1), max_percent=70), Period((1, 1), off_after_s=1)
# Two other configs that a reload can switch to. With SWALLOWING, the touch that wakes a dimmed
# panel does not reach applications, and no desktop is woken. BARE has fewer levels, and no idle
# dimming, night periods or light sensor.
SWALLOWING = SETTINGS._replace(
    idle=SETTINGS.idle._replace(swallow_touch="dimmed", wake_desktop=False), zero_is_off=False
)
BARE = Settings("panel", Ladder((0, 10, 20), unit="value"), on_exit="off")


def _light(lux):
    """Return the sensor readings of a room that has been at `lux` for a minute."""
    return [LuxReading(lux, -60 * SECOND), LuxReading(lux, 0)]


# A move is one event, or a list of events applied in a row. In every state, `walk` tries the moves
# in ALWAYS. Its caller can add more moves by naming keys of FEATURES.
ALWAYS = [Tick(), SetLevel(1), SetLevel(3), SetPower(False), SetPower(True)]
FEATURES = {
    "fades": [SetLevel(0, 2 * SECOND), SetLevel(3, 2 * SECOND), Toggle(SECOND)],
    "idle": [Activity(0), Activity(0, since_ms=-SECOND), *map(Ask, IdleStage), Toggle()],
    "holds": [Hold("grabbed", True), Hold("grabbed", False)],
    "display": [Display(True), Display(False)],
    "suspend": [Suspend(True), Suspend(False)],
    "night": [Night(()), Night((CAPPED,)), Night((CAPPED, DARK))],
    "sensor": [_light(10), _light(1000)],
    "steps": [TakeStep(Step(1)), TakeStep(Step(-1)), Key(40)],
    "quiet": [Quietly(SetLevel(0)), Quietly(SetLevel(3)), Quietly(TakeStep(Step(-1)))],
    "bookmark": [Save(), Restore()],
    "device": [*map(DeviceWrite, range(4)), DeviceWrite(bl_power=0), DeviceWrite(bl_power=4)],
    "reload": [
        [Stop(handed_over=True), Configure(BARE), Start()],
        [Stop(), Configure(SWALLOWING), Start()],
        Configure(SETTINGS._replace(idle=None, has_nights=False)),
        Recall(Memory(Choice(20), unit="value")),
    ],
}
# Further moves, for the wake key. It acts only on the grab, so it need not meet every feature.
WAKE_KEY = {"wake_key": [WakeKeyFound(True), WakeKeyFound(False), [Activity(0), WakeKeyPressed()]]}
# Further moves, for a light that a kernel driver controls. Tests use these instead of
# FEATURES["device"]. `replaced=0` is a placeholder, which `make` replaces with the value shown.
DRIVER = {
    "driver": [Overwrite(value, replaced=0) for value in LADDER.values],
    "between": [Overwrite(22, replaced=0)],
    "bl_power": [PowerWrite(0), PowerWrite(1), PowerFound(4), PowerFound(0, lit=True)],
}


def walk(features, lowerings=False):
    """Check every state that the moves of `features` can reach, and return the number of states.

    If a check fails, the AssertionError lists the moves that led to the failure.

    `State.writes`, the history of other programs' writes, makes the number of states thirty times
    larger. So the history is cleared after each move, unless `lowerings` is set. promises.py still
    checks that each single write can be undone.
    """
    moves = [*ALWAYS, *(move for name in features for move in (FEATURES | WAKE_KEY | DRIVER)[name])]
    first = State(SETTINGS)
    came_from = {first: None}
    waiting = deque([first])
    while waiting:
        state, move = waiting.popleft(), None
        try:
            outcome = outcome_of(state, 0)
            check_state(state, outcome, 0)
            for move in moves:
                new = make(move, state, outcome)
                if new.writes != NO_WRITES and not lowerings:
                    new = new._replace(writes=NO_WRITES)
                if new not in came_from:
                    came_from[new] = state, move
                    waiting.append(new)
        except AssertionError as error:
            error.add_note("\n".join(map(repr, [*_way_to(state, came_from), move])))
            raise
    return len(came_from)


def make(move, state, outcome):
    """Apply and check each event of `move`. Return the new state, shifted so that now is 0 ms."""
    now_ms, start = SECOND if isinstance(move, Tick) else 0, state
    for event in move if isinstance(move, list) else [move]:
        if not _can_happen(event, state):
            continue
        if type(event) is Overwrite:
            event = event._replace(replaced=state.value_at(outcome.level))
        try:
            new = rules.advance(state, event, now_ms)
        except NothingSaved:
            assert not state.bookmark
            continue
        new_outcome = outcome if new == state and not now_ms else outcome_of(new, now_ms)
        check_event(state, outcome, event, new, new_outcome, now_ms)
        if new.stopped:
            check_state(new, new_outcome, now_ms)
        state, outcome = new, new_outcome
    return start if state == start and not now_ms else _at_time_0(state, now_ms)


def _can_happen(event, state):
    """Return whether the daemon could send this event to a light with these settings."""
    match event:
        case SetLevel(level) | DeviceWrite(level) if level:
            return level <= state.settings.ladder.top
        case Quietly(request):
            return _can_happen(request, state)
        case Hold() | Display() | WakeKeyFound() | WakeKeyPressed():
            return state.settings.idle is not None
        case Night():
            return state.settings.has_nights
    return True


def _at_time_0(state, now_ms):
    """Return the state with its times shifted so that `now_ms` becomes 0.

    The test light has only three levels, and its time passes in whole seconds. Finer details are
    dropped, so that equivalent states compare equal.
    """
    counts = state.settings.idle and not state.holds
    ambient, history = state.ambient, state.history
    writes, readout = state.writes, state.writes.readout
    # `readout` records a dimmed value that a script may have read. Keep resetting its expiry time,
    # so that the countdown adds no states. test_device.py tests the expiry.
    if readout and readout.until_ms:
        readout = readout._replace(until_ms=60 * SECOND)
    if ambient.readings:
        ambient = ambient._replace(readings=((-120 * SECOND, ambient.readings[-1][1]),))
    return state._replace(
        fade=_moved(state.fade, now_ms),
        easing=_moved(state.easing, now_ms),
        active_ms=max(state.active_ms - now_ms, -2 * SECOND) if counts else 0,
        # FEATURES["idle"] has a key that was pressed at -1 s and is still held. Give any Dim or
        # Sleep request a later time than that press.
        asked_ms=0 if state.asked else -SECOND,
        ambient=ambient,
        writes=writes._replace(descent=None if now_ms else writes.descent, readout=readout),
        history=history and history._replace(steps=history.steps[-1:]),
    )


def _moved(fade, now_ms):
    """Shift a fade earlier by `now_ms`, and make it start exactly on a level. None stays None."""
    return fade and fade._replace(
        start_ms=fade.start_ms - now_ms, start_percent=fade.ladder.percents[fade.start_level]
    )


def _way_to(state, came_from):
    """Return the moves that lead from the first state to `state`."""
    moves = []
    while came_from[state]:
        state, move = came_from[state]
        moves.append(move)
    return reversed(moves)
