"""Defines the result of a write, which every kind of output reports."""

from typing import Literal, NamedTuple

# Verification says how the last write was confirmed. LoopbackStatus is the state of the loopback,
# an optional GPIO input that reads back the pulses sent to the chip. The D-Bus XML explains the
# values, under the properties Verification and Loopback.
Verification = Literal["kernel", "timed", "pwm", "driver", "failed"]
LoopbackStatus = Literal["none", "ok", "open", "unreliable", "slow", "no-interrupt"]


class Statistics(NamedTuple):
    """The counters of one output, for the D-Bus property Statistics."""

    writes: int = 0
    retries: int = 0
    failures: int = 0
    # The longest measured phase (a high or low period of the line) among those with a time limit.
    worst_phase_ns: int = 0
    glitches: int = 0  # How often the chip's control line has changed without a write.


class Result(NamedTuple):
    """What is known of an output after a write."""

    # The level of each light on the output. The levels apply from the time `settled_ns` on.
    levels: tuple[int, ...]
    verification: Verification
    statistics: Statistics = Statistics()
    # A histogram of how long the pulses' high and low periods lasted, for the D-Bus property
    # PhaseHistogram.
    phase_counts: tuple[int, ...] = ()
    error: str | None = None  # Why `levels` are not the levels that were asked for.
    loopback: LoopbackStatus = "none"
    # Whether the chip's control line changed without a write, so the levels must be written again.
    strayed: bool = False
    settled_ns: int = 0  # When the chip latches the levels, on CLOCK_MONOTONIC.
    stuck: bool = False  # Whether the write is still blocked, so that an immediate retry is no use.
    pause_ms: int = 0  # How long to wait before the next write.
    # A kernel backlight's raw brightness value, which may lie between two of the daemon's levels.
    driver_value: int = -1
    # Whether the kernel is keeping the backlight dark, such as while the display is blanked.
    blanked: bool = False
