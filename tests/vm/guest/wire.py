"""The wire module's log and faults."""

from pathlib import Path
from typing import NamedTuple

EN_SET, EN_SET_LOOP, AUX, AUX_LOOP, EN_SET2, EN_SET2_LOOP, AUX2, AUX2_LOOP = range(8)
GPIO17 = 8

_LOG = Path("/proc/wire")
_PARAMETERS = Path("/sys/module/wire/parameters")


class Edge(NamedTuple):
    ns: int
    """CLOCK_MONOTONIC."""
    line: int
    level: int


class PwmState(NamedTuple):
    ns: int
    channel: int
    period_ns: int
    duty_ns: int
    enabled: int


class Wire:
    """Changes and interrupts are counted from 1, starting when the fault is set."""

    @property
    def gpiochip(self) -> str:
        """The GPIO chip's device. Its number moves if it returns while old lines are held."""
        (path,) = Path("/dev").glob("gpiochip*")
        return str(path)

    @property
    def pwmchip(self) -> Path:
        (path,) = Path("/sys/class/pwm").iterdir()
        return path

    def edges(self, line: int | None = None) -> list[Edge]:
        """Every level change since the log was cleared, on one line or on all."""
        edges = (Edge(*fields) for fields in _read_log("gpio"))
        return [edge for edge in edges if line in (None, edge.line)]

    def pwm_states(self) -> list[PwmState]:
        """Every state that a PWM channel was given since the log was cleared."""
        return [PwmState(*fields) for fields in _read_log("pwm")]

    def clear(self) -> None:
        """Empty the log."""
        _LOG.write_text("\n")

    def stall(self, change: int, us: int = 600, line: int = EN_SET) -> None:
        """Make one change late. Stalls, drops and signals share one line: the last one named."""
        _set(fault_line=line, stall_us=us, stall_every=0, stall_in=change)

    def stall_every(self, changes: int, us: int = 600, line: int = EN_SET) -> None:
        """Make every Nth change late, until the faults are cleared."""
        _set(fault_line=line, stall_us=us, stall_every=changes, stall_in=0)

    def drop(self, change: int, line: int = EN_SET) -> None:
        """Keep one change from the pin. The write after it then changes nothing either."""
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
        """Pull the line to its other level for so long, now."""
        _set(fault_line=line, glitch_us=us)

    def glitch_in(self, us: int) -> None:
        """One glitch of 2 µs on the line of the last fault, so long from now."""
        _set(glitch_in_us=us)

    def noise(self, every_us: int, line: int = EN_SET) -> None:
        """Glitches of 2 µs; 0 ends them. Without its jumper, the loopback alone chatters."""
        _set(fault_line=line, noise_us=every_us)

    def share_pin_function(self) -> None:
        """As Allwinner: making a line an input cuts it off from an interrupt that it has."""
        _set(shared_function=1)

    def sample_interrupts(self, hz: int = 32_000) -> None:
        """As Allwinner: an interrupt sees its line only at this rate."""
        _set(sample_ns=10**9 // hz)

    def mask_interrupts(self, late_every: int = 0, late_us: int = 0) -> None:
        """As i.MX: one that is requested from now on stays masked until its thread has run.

        Every Nth time, it can stay masked for longer, as if that thread were late.
        """
        _set(masks=1, unmask_late_every=late_every, stall_us=late_us)

    def refuse_bias(self) -> None:
        _set(refuses_bias=1)

    def refuse_interrupts(self) -> None:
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
        """Make every line an undriven low input, and the PWM chip new. The log is kept."""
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
