"""Defines the result of a write, which every kind of output reports."""

from typing import Literal, NamedTuple

# How the last write was confirmed, and the state of the loopback input. The D-Bus XML explains the
# values, under the properties Verification and Loopback.
Verification = Literal["kernel", "timed", "pwm", "driver", "failed"]
LoopbackStatus = Literal["none", "ok", "open", "unreliable", "slow", "no-interrupt"]


class Statistics(NamedTuple):
    """The counters of one output, for the D-Bus property Statistics."""

    writes: int = 0
    retries: int = 0
    failures: int = 0
    worst_phase_ns: int = 0  # The longest that a phase with a deadline has lasted.
    glitches: int = 0  # How often the line has moved by itself.


class Result(NamedTuple):
    """What is known of an output after a write."""

    levels: tuple[int, ...]  # The level of each of the output's lights, from `settled_ns` on.
    verification: Verification
    statistics: Statistics = Statistics()
    # The histogram of phase lengths, for the property PhaseHistogram.
    phase_counts: tuple[int, ...] = ()
    error: str | None = None  # Why `levels` are not the levels that were asked for.
    loopback: LoopbackStatus = "none"
    strayed: bool = False  # Whether the line has moved by itself, so that another write is due.
    settled_ns: int = 0  # When the chip latches the levels, on CLOCK_MONOTONIC.
    stuck: bool = False  # Whether the write is still blocked, so that an immediate retry is no use.
    pause_ms: int = 0  # How long to wait before the next write.
    driver_value: int = -1  # A kernel backlight's value, which may lie between two levels.
    blanked: bool = False  # Whether the kernel keeps its backlight dark, as for a blanked display.
