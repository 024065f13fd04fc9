"""Controls the VM's fake GPIO chip (tests/vm/wire/wire.c): reads its log and injects faults."""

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
    """Controls the fake GPIO chip and PWM chip of the `wire` kernel module.

    Some methods inject a fault at one edge of a line. Their argument `change` selects the edge: 1
    is the first edge after the method is called, 2 is the second, and so on.
    """

    @property
    def gpiochip(self) -> str:
        """The path of the GPIO chip's device, /dev/gpiochipN.

        N changes if the chip is unplugged and plugged in again while a process still holds lines.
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
        """Delay the line's edge number `change` (1 is the next edge) by `us` microseconds.

        The module injects faults on only one line at a time. Any faults that are still pending
        therefore move to `line`. The methods `drop` and `signal` have the same effect.
        """
        _set(fault_line=line, stall_us=us, stall_every=0, stall_in=change)

    def stall_every(self, changes: int, us: int = 600, line: int = EN_SET) -> None:
        """Delay every Nth edge by `us` microseconds, where N is `changes`, until `clear_faults`."""
        _set(fault_line=line, stall_us=us, stall_every=changes, stall_in=0)

    def drop(self, change: int, line: int = EN_SET) -> None:
        """Ignore the write that would make edge number `change` (1 is the next edge).

        The pin keeps its level, so the following write makes no edge either, and a pulse is lost.
        """
        _set(fault_line=line, drop_in=change)

    def signal(self, change: int, number: int, line: int = EN_SET) -> None:
        """Send signal `number` to the process that makes edge `change` (1 is the next edge)."""
        _set(fault_line=line, signal_number=int(number), signal_in=change)

    def remove_jumpers(self, level: int = 0) -> None:
        """Disconnect each *_LOOP input from its output. The inputs then stay at `level`."""
        _set(open_level=level, jumper=0)

    def loosen_jumpers(self, every: int) -> None:
        """Drop every Nth interrupt of the *_LOOP inputs, where N is `every`.

        Those inputs read the output lines back.
        """
        _set(lose_every=every, lose_in=0)

    def restore_jumpers(self) -> None:
        _set(jumper=1, lose_every=0, lose_in=0)

    def glitch(self, us: int, line: int = EN_SET) -> None:
        """Pull the line to its opposite level now, for `us` microseconds."""
        _set(fault_line=line, glitch_us=us)

    def glitch_in(self, us: int) -> None:
        """Schedule a 2 µs glitch in `us` microseconds, on the line of the last injected fault."""
        _set(glitch_in_us=us)

    def noise(self, every_us: int, line: int = EN_SET) -> None:
        """Invert the line for 2 µs every `every_us` microseconds. `every_us=0` stops the noise.

        After `remove_jumpers`, the noise hits only the line's *_LOOP input, and not the line
        itself.
        """
        _set(fault_line=line, noise_us=every_us)

    def share_pin_function(self) -> None:
        """Imitate Allwinner SoCs, where making a line an input disconnects its interrupt."""
        _set(shared_function=1)

    def sample_interrupts(self, hz: int = 32_000) -> None:
        """Imitate Allwinner SoCs, which check a line for interrupts only `hz` times a second."""
        _set(sample_ns=10**9 // hz)

    def mask_interrupts(self, late_every: int = 0, late_us: int = 0) -> None:
        """Imitate i.MX SoCs, where an interrupt stays masked until its handler thread has run.

        This affects only interrupts that are requested after this call. Every Nth unmasking,
        where N is `late_every`, is delayed by `late_us`, as if the thread had run late.
        """
        _set(masks=1, unmask_late_every=late_every, stall_us=late_us)

    def refuse_bias(self) -> None:
        """Imitate OMAP3 and DRA7 SoCs, which refuse to set a line's pull-up or pull-down."""
        _set(refuses_bias=1)

    def refuse_interrupts(self) -> None:
        """Imitate pins that have no interrupt, like many on Allwinner SoCs."""
        _set(no_interrupts=1)

    def float_on_release(self) -> None:
        """Turn each released output line into an input that reads low, as mainline kernels may."""
        _set(release_floats=1)

    def unplug(self) -> None:
        """Remove the GPIO chip, even if a process holds its lines. Every line goes low."""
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
