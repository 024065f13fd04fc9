"""Defines the result of a write, which every kind of output reports."""

from typing import Literal, NamedTuple

# Verification says how the last write was confirmed. LoopbackStatus is the state of the loopback,
# an optional GPIO input that reads back the pulses sent to the chip. For the meaning of each value,
# see the properties Verification and Loopback in the D-Bus interface's XML file.
Verification = Literal["kernel", "timed", "pwm", "driver", "failed"]
LoopbackStatus = Literal["none", "ok", "open", "unreliable", "slow", "no-interrupt"]


class Statistics(NamedTuple):
    """The counters of one output, for the D-Bus property Statistics."""

    writes: int = 0
    retries: int = 0
    failures: int = 0
    # The longest time for which the control line was measured to stay high or low. Only the periods
    # for which the chip has a time limit count.
    worst_phase_ns: int = 0
    # How often the chip's control line has changed by itself, such as through electrical noise.
    glitches: int = 0


class Result(NamedTuple):
    """What is known of an output after a write."""

    # The brightness level of each light on the output. The levels take effect at `settled_ns`.
    levels: tuple[int, ...]
    verification: Verification
    statistics: Statistics = Statistics()
    # A histogram of how long the pulses' high and low periods lasted, for the D-Bus property
    # PhaseHistogram.
    phase_counts: tuple[int, ...] = ()
    error: str | None = None  # Why `levels` are not the levels that were asked for.
    loopback: LoopbackStatus = "none"
    # Whether noise has changed the chip's control line. If so, the levels must be written again.
    strayed: bool = False
    settled_ns: int = 0  # The CLOCK_MONOTONIC time at which the chip applies the levels.
    # Whether the write is still hanging. If so, an immediate retry would not help.
    stuck: bool = False
    pause_ms: int = 0  # How long to wait before the next write.
    # A kernel backlight's raw brightness value, which may lie between two of the daemon's levels.
    driver_value: int = -1
    # Whether the kernel is keeping the backlight dark, such as while the display is blanked.
    blanked: bool = False
