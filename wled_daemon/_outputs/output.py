"""All that a backlight knows of what lies below it."""

from collections.abc import Callable
from typing import NamedTuple, Protocol

from wled_daemon._chips.chip import Table
from wled_daemon._chips.ladder import Unit
from wled_daemon._chips.plan import Levels
from wled_daemon._linux.loop import Done
from wled_daemon._outputs.flash import Flash
from wled_daemon._wire.board import Simulation
from wled_daemon._wire.result import Result


class Order(NamedTuple):
    levels: Levels
    reset: bool  # Trust nothing that is known of the hardware.
    asked: bool  # A request has led to it, and not just time.


class Listener(Protocol):
    """The backlight. It is called on the main loop."""

    @property
    def flooded(self) -> bool:
        """Whether calls are queueing up. Only this may be read from another thread."""

    def rewrite(self) -> None:
        """The hardware may no longer be at its levels."""

    def overwritten(self, level: int, replaced: int) -> None:
        """Another program has written a level to the hardware."""

    def outdate(self) -> None:
        """The hardware has other levels now, so the output must be claimed anew."""

    def lose(self, reason: str) -> None:
        """The hardware is gone for good."""


class Output(Protocol):
    """It changes nothing before its first write. The backlight makes one write at a time."""

    ladders: tuple[Table, ...]  # For each light, the value of each level.
    unit: Unit
    max_brightness: int  # The kernel driver's. It is 0 for a chip, whose values are currents.
    least_at_boot: int  # A boot raises a saved value to this one.
    warm: bool  # It was found as a daemon may have left it, so a light that was off stays off.
    mode: str  # If it was last driven in another mode, the first write needs a reset.
    shared: bool  # Other programs can write to it, through a device of its own.
    rest_ms: int  # From the end of one write to the next.
    after_failure: str  # What becomes of the light, for the log.
    simulation: Simulation | None

    @property
    def realtime(self) -> bool: ...

    def reachable(self, levels: Levels) -> Levels:
        """The levels that it can show in place of these."""

    def succeed(self, earlier: "Output") -> None:
        """Take the place of an output that a reload has released."""

    def watch(self, listener: Listener) -> None:
        """Before the first write."""

    def refresh(self) -> None:
        """Some device has come or gone."""

    def write(self, order: Order, done: Callable[[Result | OSError], None]) -> None:
        """OSError: the hardware is gone for good."""

    def flash(self) -> Flash:
        """Raises NotSupported if it has none."""

    def end_flash(self, done: Done) -> None: ...

    def unwatch(self) -> None:
        """Before the last write."""

    def release(self, done: Done) -> None: ...
