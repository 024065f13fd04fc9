"""The pins of one backlight, and the interface through which they are claimed."""

from collections.abc import Collection, Iterable
from typing import TYPE_CHECKING, NamedTuple, Protocol

from wled_daemon._config.settings import ChipConfig, Config
from wled_daemon._simulation import Simulation
from wled_daemon._wire.pin import OutputSignal, Pin
from wled_daemon._wire.pwm import Pwm

if TYPE_CHECKING:
    from wled_daemon._wire.loopback.checker import Loopback


class Board(NamedTuple):
    """The claimed pins of one backlight's chip, real or simulated."""

    control: Pin | Pwm  # The chip's control pin: EN/SET or EN/PWM.
    sel: Pin | None = None  # The SEL pin, which selects one of two tables of LED currents.
    flash: Pin | None = None  # The EN_FL pin, which fires the flash LED.
    loopback: "Loopback | None" = None
    simulation: Simulation | None = None  # A software model of the chip, with --simulate.

    def outputs(self) -> Iterable[OutputSignal]:
        return filter(None, (self.control, self.sel, self.flash))

    def release(self) -> None:
        for output in self.outputs():
            output.release()
        if self.loopback:
            self.loopback.release()


class Hardware(Protocol):
    """Provides the pins that a config names, either real or simulated."""

    def check(self, config: Config, running: Collection[ChipConfig]) -> None:
        """Raise if a pin that `config` names is missing or in use.

        `running` lists the backlights that the daemon already drives. Pins that those backlights
        hold are not reported as in use.
        """

    def claim(self, config: ChipConfig) -> Board:
        """Claim a backlight's pins without changing any pin from high to low, or vice versa."""
