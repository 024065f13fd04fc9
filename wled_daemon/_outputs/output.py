"""Defines the interface between a backlight and its output, the code that drives hardware."""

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
    asked: bool  # Whether a user asked for this level. False for automatic changes and for Dim.
    # The state of the output's first light. A kernel backlight takes the value to write from this
    # state, because that value may lie between two levels.
    state: State


# The callback for the end of `Output.write`. Its argument is the result, or an OSError if the
# hardware is gone for good. The argument is None if another program has changed the brightness
# meanwhile. The caller must then recompute the levels.
OrderDone = Callable[[Result | OSError | None], None]


class OutputListener(Protocol):
    """The callbacks by which an Output notifies its backlight. They run on the main loop."""

    @property
    def flooded(self) -> bool:
        """Whether D-Bus calls are queueing up. Any thread may read this property."""

    def rewrite(self) -> None:
        """Write the levels again, because the hardware may no longer show them."""

    def changed_by_others(self, events: Sequence[Event], result: Result) -> None:
        """Handle changes by other programs or the kernel. `result` is what is shown now."""

    def outdate(self) -> None:
        """Close and reopen the output, because the device's max_brightness has changed."""

    def lose(self, reason: str) -> None:
        """Give up the output, because its hardware is gone for good."""


class Output(Protocol):
    """The hardware that shows a backlight's levels: a chip, or a kernel driver's device.

    An Output leaves the hardware unchanged until the first `write`. The caller starts only one
    write at a time.
    """

    ladders: tuple[Table, ...]  # One table per light, giving each level's mA or driver value.
    unit: ValueUnit
    max_brightness: int  # The top of a kernel driver's range, or 0 for a chip.
    least_at_boot: int  # At boot, a saved brightness below this value is raised to this value.
    # True if an earlier run of the daemon seems to have set the hardware. False if the hardware
    # looks freshly booted. If True, a light that was saved as off stays off.
    warm: bool
    found_lit: bool
    # The chip's mode, such as "20 mA scale". If the chip was last driven in a different mode, the
    # first write resets the chip.
    mode: str
    shared: bool  # Whether other programs can write to the hardware too.
    # A sentence for the log that says what happens to the light after a failed write.
    after_failure: str
    simulation: Simulation | None

    @property
    def realtime(self) -> bool: ...

    def reachable(self, levels: Levels) -> Levels:
        """Return the levels that the hardware would really show if asked for `levels`.

        On a chip with two lights, one light can force the other to a higher level.
        """

    def inherit_from(self, earlier: "Output") -> None:
        """On a reload, take over state from the old output, such as when it may next flash."""

    def watch(self, listener: OutputListener) -> None:
        """Begin to report the hardware's changes to `listener`. Called before the first write."""

    def refresh(self) -> None:
        """Check the hardware again, because a device was added to or removed from the system."""

    def catch_up(self) -> None:
        """Tell the listener what other programs have changed in the hardware since the last check.

        This method never blocks.
        """

    def write(self, order: Order, done: OrderDone) -> None:
        """Show `order.levels`, then call `done`. With nothing to write, `done` may run at once."""

    def flash(self) -> Flash:
        """Return the output's camera flash. Raises NotSupported if it has none."""

    def end_flash(self, done: Done) -> None: ...

    def unwatch(self) -> None:
        """Prepare for the last write, after which the output is released."""

    def release(self, done: Done) -> None: ...
