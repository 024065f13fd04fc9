"""What every planner does: state + target levels -> the steps that lead there."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from typing import Any, Generic, NamedTuple, TypeVar

from wled_daemon._chips.chip import Circuit, Table
from wled_daemon._errors import ConfigError

Levels = tuple[int, ...]  # One for each of the chip's lights.


class Shutdown(NamedTuple):
    """Hold the line low until the chip has reset."""


class Burst(NamedTuple):
    """Send rising edges, then hold the line high until the chip has latched."""

    pulses: int


class Frame(NamedTuple):
    """Send a code to an EasyScale chip, and leave the line high."""

    code: int


class Select(NamedTuple):
    """Drive SEL."""

    high: bool


class Duty(NamedTuple):
    """Set the PWM."""

    percent: int


# One thing done to the pins. Each ends with the chip at rest.
Action = Shutdown | Burst | Frame | Select | Duty


class Fault(NamedTuple):
    """What is known of a disturbed burst, or of noise on the line."""

    reason: str
    # If the only harm was a high that may have latched early: how many edges went out in all.
    split_edges: int | None = None


class FoundPins(NamedTuple):
    """The pins as they were before the daemon drove them."""

    high: bool = False
    sel: bool = False


ChipState = TypeVar("ChipState")


class Planner(ABC, Generic[ChipState]):
    """A state is what the daemon knows of the chip, with None for what it does not."""

    ladders: tuple[Table, ...]  # For each light, its currents in mA, ascending from 0.
    # A lit chip that was last driven in another mode cannot be rewritten safely without a reset.
    mode = ""

    def __init__(self, circuit: Circuit) -> None:
        self._reset_first = circuit.reset_first
        self._cap_ma = circuit.cap_ma
        self._min_ma = circuit.min_ma

    def plan(
        self, state: ChipState, levels: Levels, reset: bool = False
    ) -> list[tuple[Action, ChipState]]:
        """Each action with the state that it leaves; none if the chip is there already."""
        asleep = self._asleep(state)
        if not any(levels):
            return [(Shutdown(), asleep)] if reset or state != asleep else []
        currents = tuple(ladder[level] for ladder, level in zip(self.ladders, levels, strict=True))
        steps = list(self._route(state, currents))
        if reset or (self._reset_first and steps and state != asleep):
            return [(Shutdown(), asleep), *self._route(asleep, currents)]
        return steps

    def reachable(self, levels: Levels) -> Levels:
        """The levels that the chip can show in place of these. Only those can be planned."""
        return levels

    @abstractmethod
    def initial(self, found: FoundPins) -> ChipState:
        """The state at start."""

    def disturbed(self, before: ChipState, fault: Fault) -> ChipState:
        """The state after a burst went wrong, or the line moved by itself."""
        return self.initial(FoundPins(high=True))

    def _asleep(self, state: ChipState) -> ChipState:
        return self.initial(FoundPins())

    @abstractmethod
    def _route(self, state: ChipState, currents: Table) -> Iterator[tuple[Action, ChipState]]:
        """The steps to currents of which at least one is above 0."""

    def _ladder(self, currents: Iterable[float]) -> Table:
        lit = sorted({ma for ma in currents if ma > 0})
        if lit[0] > self._cap_ma:
            raise ConfigError(
                f"{self._cap_ma:g} mA is below the lowest step, {lit[0]:g} mA;"
                " the light could only be off"
            )
        allowed = [ma for ma in lit if ma <= self._cap_ma]
        if allowed[-1] < self._min_ma:
            raise ConfigError(
                f"{self._min_ma:g} mA is above the highest step, {allowed[-1]:g} mA;"
                " the light could only be off"
            )
        return (0.0, *(ma for ma in allowed if ma >= self._min_ma))


AnyPlanner = Planner[Any]
