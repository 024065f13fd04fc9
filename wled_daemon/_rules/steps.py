"""Computes relative changes of level. A step up and an equal step down cancel out exactly."""

from typing import NamedTuple

from wled_daemon._chips.ladder import Ladder, finite

_REMEMBERED_STEPS = 100  # The number of earlier steps that a history keeps.


class Step(NamedTuple):
    """A relative change, in levels or in percent. A negative amount goes down."""

    amount: float
    in_percent: bool = False


class Place(NamedTuple):
    """A position in a light's range: a level, and the exact percent before rounding to a level."""

    level: int
    percent: float


class StepHistory(NamedTuple):
    """The brightness position after a series of steps, and a record of where each step began.

    The steps are kept so that "+5%" followed by "-5%" returns exactly to the start. Keeping only
    the unrounded percent would not be enough, because a step smaller than one level is enlarged to
    a whole level.
    """

    place: Place
    exponent: float
    steps: tuple[tuple[Step, Place], ...] = ()


def take(
    ladder: Ladder,
    start: int,
    step: Step,
    history: StepHistory | None,
    min_level: int = 0,
    forced_level: int = 0,
) -> StepHistory:
    """Return the history after a step from level `start`. The new level is in `place.level`.

    A step moves at least one level, but never down to 0. A step down from 0 leaves the light off.
    If `forced_level` is above `start`, a step up starts from `forced_level`. For example, the other
    light on the same chip can force this light to a higher level.
    """
    if not history or (history.place.level, history.exponent) != (start, ladder.exponent):
        history = StepHistory(_place_at(ladder, start), ladder.exponent)
    if not finite(step.amount, "step") or (start == 0 and step.amount < 0):
        return (
            history
            if start >= min_level
            else StepHistory(_place_at(ladder, min_level), history.exponent)
        )

    if history.steps and history.steps[-1][0] == step._replace(amount=-step.amount):
        place, steps = history.steps[-1][1], history.steps[:-1]
    else:
        is_forced = step.amount > 0 and forced_level > start
        place = _place_after(
            ladder, _place_at(ladder, forced_level) if is_forced else history.place, step
        )
        steps = (*history.steps[-_REMEMBERED_STEPS:], (step, history.place)) if start else ()
    level = min(max(place.level, min_level, 1), ladder.top)
    # The step has hit an end of the range, so it cannot be undone exactly.
    if level != place.level or not 0 < place.percent <= 100:
        place, steps = _place_at(ladder, level), ()
    return StepHistory(place, ladder.exponent, steps)


def _place_after(ladder: Ladder, start: Place, step: Step) -> Place:
    """Return the position one step from `start`. The result may be outside the range of levels."""
    if not step.in_percent:
        return _place_at(ladder, start.level + int(step.amount))
    way, percent = 1 if step.amount > 0 else -1, start.percent + step.amount
    level = ladder.at_percent(max(percent, 0))
    if way * (level - start.level) > 0:
        return Place(level, percent)
    return _place_at(ladder, start.level + way)


def _place_at(ladder: Ladder, level: int) -> Place:
    """Return the position that lies exactly on `level`."""
    return Place(level, ladder.percents[min(max(level, 0), ladder.top)])
