"""All that a backlight knows of what lies below it."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol

from wled_daemon._chips.chip import Table
from wled_daemon._chips.ladder import ValueUnit
from wled_daemon._chips.plan import Levels
from wled_daemon._loop.loop import Done
from wled_daemon._outputs.flash import Flash
from wled_daemon._result import Result
from wled_daemon._rules.events import Event
from wled_daemon._simulation import Simulation


class Order(NamedTuple):
    """What an output is to show."""

    levels: Levels
    reset: bool  # Trust nothing that is known of the hardware.
    asked: bool  # A request to the daemon has led to it.
    value: float  # The value that shows the first light's level.
    switched_off: bool  # Another program keeps the first light off through `bl_power`.


# Gets the end of an order: its result, an OSError if the hardware is gone for good, or None if the
# order has been overtaken by events and must be decided anew.
OrderDone = Callable[[Result | OSError | None], None]


class OutputListener(Protocol):
    """The backlight. It is called on the main loop."""

    @property
    def flooded(self) -> bool:
        """Whether calls are queueing up. Only this may be read from another thread."""

    def rewrite(self) -> None:
        """The hardware may no longer be at its levels."""

    def changed_by_others(self, events: Sequence[Event], result: Result) -> None:
        """Take what other programs or the kernel have done, and what the hardware shows now."""

    def outdate(self) -> None:
        """The hardware has other levels now, so the output must be claimed anew."""

    def lose(self, reason: str) -> None:
        """The hardware is gone for good."""


class Output(Protocol):
    """It changes nothing before its first write. The backlight makes one write at a time."""

    ladders: tuple[Table, ...]  # For each light, the value of each level.
    unit: ValueUnit
    max_brightness: int  # The kernel driver's. It is 0 for a chip, whose values are currents.
    least_at_boot: int  # A boot raises a saved value to this one.
    warm: bool  # It was found as a daemon may have left it, so a light that was off stays off.
    found_lit: bool
    mode: str  # If it was last driven in another mode, the first write needs a reset.
    shared: bool  # Other programs can write to it, through a device of its own.
    after_failure: str  # What becomes of the light, for the log.
    simulation: Simulation | None

    @property
    def realtime(self) -> bool: ...

    def reachable(self, levels: Levels) -> Levels:
        """The levels that it can show in place of these."""

    def inherit_from(self, earlier: "Output") -> None:
        """Take the place of an output that a reload has released."""

    def watch(self, listener: OutputListener) -> None:
        """Before the first write."""

    def refresh(self) -> None:
        """Some device has come or gone."""

    def catch_up(self) -> None:
        """Tell the listener of any change by others that it has yet to hear of. Never blocks."""

    def write(self, order: Order, done: OrderDone) -> None:
        """Carry out an order. If that needs no write, `done` may be called at once."""

    def flash(self) -> Flash:
        """Raises NotSupported if it has none."""

    def end_flash(self, done: Done) -> None: ...

    def unwatch(self) -> None:
        """Before the last write."""

    def release(self, done: Done) -> None: ...
