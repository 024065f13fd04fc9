"""Defines the interface between a backlight and its output."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol

from wled_daemon._chips.chip import Table
from wled_daemon._chips.ladder import ValueUnit
from wled_daemon._chips.plan import Levels
from wled_daemon._loop.loop import Done
from wled_daemon._outputs.flash import Flash
from wled_daemon._result import Result
from wled_daemon._rules.events import Event
from wled_daemon._rules.state import State
from wled_daemon._simulation import Simulation


class Order(NamedTuple):
    """One request from a backlight to its output: the levels to show, and how to write them."""

    levels: Levels
    reset: bool  # Whether to treat the hardware's state as unknown, and write everything.
    asked: bool  # Whether a request to the daemon has led to this order, and not just time.
    state: State  # The first light's state, which has a kernel backlight's exact value.


# The callback for the end of an order. It gets the result, or an OSError if the hardware is gone
# for good, or None if another program has written meanwhile and the order must be decided anew.
OrderDone = Callable[[Result | OSError | None], None]


class OutputListener(Protocol):
    """The backlight, as its output sees it. The output calls these methods on the main loop."""

    @property
    def flooded(self) -> bool:
        """Whether D-Bus calls are queueing up. Unlike the methods, this is safe on any thread."""

    def rewrite(self) -> None:
        """Send a new order, because the hardware may no longer be at its levels."""

    def changed_by_others(self, events: Sequence[Event], result: Result) -> None:
        """Take what other programs or the kernel have done, and what the hardware shows now."""

    def outdate(self) -> None:
        """Have the output claimed anew, because its hardware has another range now."""

    def lose(self, reason: str) -> None:
        """Give up the output, because its hardware is gone for good."""


class Output(Protocol):
    """The hardware that shows a backlight's levels: a chip, or a kernel driver's device.

    It changes nothing before its first write, and gets one write at a time.
    """

    ladders: tuple[Table, ...]  # For each light, the value of each level.
    unit: ValueUnit
    max_brightness: int  # The top of a kernel driver's range, or 0 for a chip.
    least_at_boot: int  # The least value that a boot restores. A lower saved one is raised to it.
    # Whether the hardware was found as a daemon may have left it. Then a saved "off" stays off.
    warm: bool
    found_lit: bool
    # The chip's mode, such as its current scale. After another mode, the first write needs a reset.
    mode: str
    shared: bool  # Whether other programs can write to the hardware too.
    after_failure: str  # The log's sentence on what becomes of the light after a failed write.
    simulation: Simulation | None

    @property
    def realtime(self) -> bool: ...

    def reachable(self, levels: Levels) -> Levels:
        """Return the levels that would be shown for these. One light can force up the other."""

    def inherit_from(self, earlier: "Output") -> None:
        """Take over what must outlast a reload from the output that this one replaces."""

    def watch(self, listener: OutputListener) -> None:
        """Begin to report the hardware's changes to `listener`. Called before the first write."""

    def refresh(self) -> None:
        """Look at the hardware again, since some device has come or gone."""

    def catch_up(self) -> None:
        """Report to the listener what other programs have changed since the last look.

        It never blocks.
        """

    def write(self, order: Order, done: OrderDone) -> None:
        """Carry out an order. If that needs no write, `done` may be called at once."""

    def flash(self) -> Flash:
        """Return the output's camera flash. Raises NotSupported if it has none."""

    def end_flash(self, done: Done) -> None: ...

    def unwatch(self) -> None:
        """Prepare for the last write, after which the output is released."""

    def release(self, done: Done) -> None: ...
