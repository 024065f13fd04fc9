"""Relative changes of level. A step followed by its opposite comes back to where it began."""

from typing import NamedTuple

from wled_daemon._chips.ladder import Ladder, finite

_REMEMBERED = 100


class Step(NamedTuple):
    amount: float
    in_percent: bool = False


class Place(NamedTuple):
    level: int
    percent: float  # Before it was rounded to that level.


class StepHistory(NamedTuple):
    """Where a run of steps has led, and each step with the place that it left.

    The unrounded percent alone would not find the way back from a step that was too small for
    the ladder, and so was made one whole level.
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
    """A step moves at least one level, but neither into darkness nor, downwards, out of it.

    The chip's other light may have `lifted` this one to a higher level. A step up goes from there.
    """
    if not history or (history.place.level, history.exponent) != (start, ladder.exponent):
        history = StepHistory(_exactly(ladder, start), ladder.exponent)
    if not finite(step.amount, "step") or (start == 0 and step.amount < 0):
        return (
            history
            if start >= min_level
            else StepHistory(_exactly(ladder, min_level), history.exponent)
        )

    if history.steps and history.steps[-1][0] == step._replace(amount=-step.amount):
        place, steps = history.steps[-1][1], history.steps[:-1]
    else:
        is_forced = step.amount > 0 and forced_level > start
        place = _beyond(
            ladder, _exactly(ladder, forced_level) if is_forced else history.place, step
        )
        steps = (*history.steps[-_REMEMBERED:], (step, history.place)) if start else ()
    level = min(max(place.level, min_level, 1), ladder.top)
    if level != place.level or not 0 < place.percent <= 100:  # It has hit an end.
        place, steps = _exactly(ladder, level), ()
    return StepHistory(place, ladder.exponent, steps)


def _beyond(ladder: Ladder, start: Place, step: Step) -> Place:
    """It may lie past an end of the ladder."""
    if not step.in_percent:
        return _exactly(ladder, start.level + int(step.amount))
    way, percent = 1 if step.amount > 0 else -1, start.percent + step.amount
    level = ladder.at_percent(max(percent, 0))
    if way * (level - start.level) > 0:
        return Place(level, percent)
    return _exactly(ladder, start.level + way)


def _exactly(ladder: Ladder, level: int) -> Place:
    return Place(level, ladder.percents[min(max(level, 0), ladder.top)])
