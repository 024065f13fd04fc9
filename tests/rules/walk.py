"""Walks every state that a set of events can reach, on a ladder of three levels.

Time passes in whole seconds, and each state is moved back to time 0 so that there are finitely
many. The light dims after one second to 60%, and is dark after two. One period of the
night caps it at level 2, and in another it is dark after one second.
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
    idle=IdleConfig(dim_after_s=1, dim_percent=60, off_after_s=2, follow_display=True),
    has_nights=True,
    ambient=AmbientConfig(curve=((10, 30), (1000, 100))),
)
CAPPED, DARK = Period((0, 1), max_percent=70), Period((1, 1), off_after_s=1)
SWALLOWING = SETTINGS._replace(
    idle=SETTINGS.idle._replace(swallow_touch="dimmed"), zero_is_off=False
)
BARE = Settings("panel", Ladder((0, 10, 20), unit="value"), on_exit="off")


def _light(lux):
    """A room that has had this light for long enough."""
    return [LuxReading(lux, -60 * SECOND), LuxReading(lux, 0)]


# Each move is one event, or a few in a row.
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
# In place of "device". A write to a kernel driver's device replaces the value that is shown.
DRIVER = {
    "driver": [Overwrite(value, replaced=0) for value in LADDER.values],
    "between": [Overwrite(22, replaced=0)],
    "bl_power": [PowerWrite(0), PowerWrite(1), PowerFound(4), PowerFound(0, lit=True)],
}


def walk(features, lowerings=False):
    """Returns the number of states. A broken promise names the events that lead to it.

    The device's memory of its lowerings makes for thirty times the states. Without `lowerings`
    it is dropped, once the promises have checked that the write which has set it can be undone.
    """
    moves = [*ALWAYS, *(move for name in features for move in (FEATURES | DRIVER)[name])]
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
    match event:
        case SetLevel(level) | DeviceWrite(level) if level:
            return level <= state.settings.ladder.top
        case Quietly(request):
            return _can_happen(request, state)
        case Hold() | Display():
            return state.settings.idle is not None
        case Night():
            return state.settings.has_nights
    return True


def _at_time_0(state, now_ms):
    """It also drops what only differs in ways too fine for this ladder and this clock."""
    counts = state.settings.idle and not state.holds
    ambient, history = state.ambient, state.history
    writes, readout = state.writes, state.writes.readout
    if readout and readout.until_ms:  # It never runs out here; test_device.py has that.
        readout = readout._replace(until_ms=60 * SECOND)
    if ambient.readings:
        ambient = ambient._replace(readings=((-120 * SECOND, ambient.readings[-1][1]),))
    return state._replace(
        fade=_moved(state.fade, now_ms),
        easing=_moved(state.easing, now_ms),
        active_ms=max(state.active_ms - now_ms, -2 * SECOND) if counts else 0,
        asked_ms=0 if state.asked else -SECOND,  # The key that repeats was down before that.
        ambient=ambient,
        writes=writes._replace(descent=None if now_ms else writes.descent, readout=readout),
        history=history and history._replace(steps=history.steps[-1:]),
    )


def _moved(fade, now_ms):
    return fade and fade._replace(
        start_ms=fade.start_ms - now_ms, start_percent=fade.ladder.percents[fade.start_level]
    )


def _way_to(state, came_from):
    moves = []
    while came_from[state]:
        state, move = came_from[state]
        moves.append(move)
    return reversed(moves)
