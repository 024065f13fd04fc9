"""The outputs of one backlight, and what provides them."""

from collections.abc import Collection, Iterable
from typing import TYPE_CHECKING, NamedTuple, Protocol

from wled_daemon._config.settings import ChipConfig, Config
from wled_daemon._simulation import Simulation
from wled_daemon._wire.pin import OutputSignal, Pin
from wled_daemon._wire.pwm import Pwm

if TYPE_CHECKING:
    from wled_daemon._wire.loopback.checker import Loopback


class Board(NamedTuple):
    control: Pin | Pwm  # EN/SET or EN/PWM.
    sel: Pin | None = None
    flash: Pin | None = None
    loopback: "Loopback | None" = None
    simulation: Simulation | None = None

    def outputs(self) -> Iterable[OutputSignal]:
        return filter(None, (self.control, self.sel, self.flash))

    def release(self) -> None:
        for output in self.outputs():
            output.release()
        if self.loopback:
            self.loopback.release()


class Hardware(Protocol):
    def check(self, config: Config, running: Collection[ChipConfig]) -> None:
        """Raise if a pin of `config` is missing, or held by anyone but the `running` backlights."""

    def claim(self, config: ChipConfig) -> Board:
        """Take hold of the pins without moving them."""
