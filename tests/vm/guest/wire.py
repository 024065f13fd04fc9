"""Reads the log of the `wire` kernel module (tests/vm/wire/wire.c), and injects faults with it."""

from pathlib import Path
from typing import NamedTuple

EN_SET, EN_SET_LOOP, AUX, AUX_LOOP, EN_SET2, EN_SET2_LOOP, AUX2, AUX2_LOOP = range(8)
GPIO17 = 8

_LOG = Path("/proc/wire")
_PARAMETERS = Path("/sys/module/wire/parameters")


class Edge(NamedTuple):
    """A logged change of level on one GPIO line."""

    ns: int
    """The time of the change, on CLOCK_MONOTONIC."""
    line: int
    level: int


class PwmState(NamedTuple):
    """A logged setting of one PWM channel."""

    ns: int
    channel: int
    period_ns: int
    duty_ns: int
    enabled: int


class Wire:
    """Controls the wire module's fake GPIO chip and PWM chip.

    A fault's `change` says which level change of the line it hits. Changes and interrupts are
    counted from 1, starting when the fault is set.
    """

    @property
    def gpiochip(self) -> str:
        """The path of the GPIO chip's device.

        Its number changes if the chip is plugged in again while its old lines are still held.
        """
        (path,) = Path("/dev").glob("gpiochip*")
        return str(path)

    @property
    def pwmchip(self) -> Path:
        (path,) = Path("/sys/class/pwm").iterdir()
        return path

    def edges(self, line: int | None = None) -> list[Edge]:
        """Return every level change since the log was cleared, on one line or on all."""
        edges = (Edge(*fields) for fields in _read_log("gpio"))
        return [edge for edge in edges if line in (None, edge.line)]

    def pwm_states(self) -> list[PwmState]:
        """Return every state that a PWM channel was given since the log was cleared."""
        return [PwmState(*fields) for fields in _read_log("pwm")]

    def clear(self) -> None:
        """Empty the log."""
        _LOG.write_text("\n")

    def stall(self, change: int, us: int = 600, line: int = EN_SET) -> None:
        """Delay one level change by `us`.

        Stalls, drops and signals all apply to the same line: the one that was named last.
        """
        _set(fault_line=line, stall_us=us, stall_every=0, stall_in=change)

    def stall_every(self, changes: int, us: int = 600, line: int = EN_SET) -> None:
        """Make every Nth change late, until the faults are cleared."""
        _set(fault_line=line, stall_us=us, stall_every=changes, stall_in=0)

    def drop(self, change: int, line: int = EN_SET) -> None:
        """Discard one level change. The next write then finds the pin at its level already."""
        _set(fault_line=line, drop_in=change)

    def signal(self, change: int, number: int, line: int = EN_SET) -> None:
        """Send a signal to the process that makes this change, as it makes it."""
        _set(fault_line=line, signal_number=int(number), signal_in=change)

    def remove_jumpers(self, level: int = 0) -> None:
        """Make the loopback lines read `level` and raise no edges."""
        _set(open_level=level, jumper=0)

    def loosen_jumpers(self, every: int) -> None:
        """Lose every Nth loopback interrupt."""
        _set(lose_every=every, lose_in=0)

    def restore_jumpers(self) -> None:
        _set(jumper=1, lose_every=0, lose_in=0)

    def glitch(self, us: int, line: int = EN_SET) -> None:
        """Pull the line to its opposite level now, for `us` microseconds."""
        _set(fault_line=line, glitch_us=us)

    def glitch_in(self, us: int) -> None:
        """Schedule one glitch of 2 µs, `us` from now, on the line of the last fault."""
        _set(glitch_in_us=us)

    def noise(self, every_us: int, line: int = EN_SET) -> None:
        """Make a glitch of 2 µs every `every_us`, or stop if that is 0.

        If the jumpers are removed, only the loopback line picks up the noise.
        """
        _set(fault_line=line, noise_us=every_us)

    def share_pin_function(self) -> None:
        """Imitate Allwinner SoCs, where making a line an input disconnects its interrupt."""
        _set(shared_function=1)

    def sample_interrupts(self, hz: int = 32_000) -> None:
        """Imitate Allwinner SoCs, where an interrupt samples its line only at `hz`."""
        _set(sample_ns=10**9 // hz)

    def mask_interrupts(self, late_every: int = 0, late_us: int = 0) -> None:
        """Imitate i.MX SoCs, where an interrupt stays masked until its thread has run.

        Only interrupts that are requested from now on do so. Once in `late_every` times, the mask
        stays for `late_us` longer, as if the thread were late.
        """
        _set(masks=1, unmask_late_every=late_every, stall_us=late_us)

    def refuse_bias(self) -> None:
        """Imitate OMAP3 and DRA7 SoCs, which refuse to set a line's bias."""
        _set(refuses_bias=1)

    def refuse_interrupts(self) -> None:
        """Imitate pins that have no interrupt, like many on Allwinner SoCs."""
        _set(no_interrupts=1)

    def float_on_release(self) -> None:
        """Turn a released output into a low input, as upstream kernels may."""
        _set(release_floats=1)

    def unplug(self) -> None:
        """Remove the GPIO chip, even while its lines are held. They all fall low."""
        _set(present=0)

    def plug(self) -> None:
        _set(present=1)

    def clear_faults(self) -> None:
        _set(fault_line=EN_SET)
        _set(stall_every=0, stall_in=0, drop_in=0, signal_in=0, release_floats=0, noise_us=0)
        _set(shared_function=0, sample_ns=0, masks=0, unmask_late_every=0)
        _set(refuses_bias=0, no_interrupts=0)
        self.restore_jumpers()
        self.plug()

    def cold_boot(self) -> None:
        """Make every line an undriven low input, and reset the PWM chip. The log is kept."""
        _set(cold_boot=1)

    def reset(self) -> None:
        self.clear_faults()
        self.cold_boot()
        self.clear()


def _set(**parameters: int) -> None:
    for name, value in parameters.items():
        (_PARAMETERS / name).write_text(str(value))


def _read_log(kind: str) -> list[list[int]]:
    rows = [row.split() for row in _LOG.read_text().splitlines()]
    if rows[-1:] == [["full"]]:
        raise OverflowError("the wire log is full: clear it more often")
    return [[int(field) for field in row[1:]] for row in rows if row[0] == kind]
