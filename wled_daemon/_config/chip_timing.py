"""Reads a chip file's [timing] table, and refuses time limits that the daemon could not meet."""

from functools import partial

from wled_daemon._chips.chip import Frames, Protocol, Timing
from wled_daemon._config.section import Section

# The smallest value that a chip file may give as the maximum length of a high or low. The daemon
# holds each high and low for a few µs, and could not reliably stay under a tighter limit.
_SHORTEST_LIMIT_US = 20
_FRAME_KEYS = ("short_max_us", "long_max_us", "bit_min_us", "entry_low_min_us", "entry_window_us")
# The keys that [timing] can have, for all protocols together.
TIMING_KEYS = (
    "phase_min_us",
    "first_high_min_us",
    "low_max_us",
    "high_max_us",
    "latch_us",
    "off_us",
    *_FRAME_KEYS,
    "entry_wait_us",
    "above_hz",
    "max_hz",
)


def read_timing(file: Section, protocol: Protocol) -> Timing:
    timing = file.section("timing")
    if protocol == "pwm":
        timing.allow(("above_hz", "max_hz", "off_us"))
        return Timing(off_ns=_ns(timing, "off_us", 1))
    if protocol == "easyscale":
        return _frames(timing, file.integer("address", 0, 255))
    return _pulses(timing, latches=protocol != "relative")


def _pulses(timing: Section, latches: bool) -> Timing:
    """Read the timing of a chip that counts pulses.

    `latches` is true if the chip applies the count of pulses only after the line has stayed high
    for a set time.
    """
    ns = partial(_ns, timing)
    latch_keys = ("high_max_us", "latch_us") if latches else ()
    timing.allow(("phase_min_us", "first_high_min_us", "low_max_us", "off_us", *latch_keys))
    low_max_ns = ns("low_max_us", _SHORTEST_LIMIT_US)
    high_max_ns = ns("high_max_us", _SHORTEST_LIMIT_US) if latches else 0
    return Timing(
        off_ns=ns("off_us", low_max_ns / 1000 + 1),
        phase_min_ns=ns("phase_min_us", 0, min(low_max_ns, high_max_ns or low_max_ns) / 2000),
        low_max_ns=low_max_ns,
        high_max_ns=high_max_ns,
        latch_ns=ns("latch_us", high_max_ns / 1000 + 1) if latches else 0,
        first_high_min_ns=ns("first_high_min_us", 0, high_max_ns / 2000 or 10_000, default=0),
    )


def _frames(timing: Section, address: int) -> Timing:
    """Read the timing of a chip that receives EasyScale frames."""
    ns = partial(_ns, timing)
    timing.allow(("phase_min_us", "first_high_min_us", "entry_wait_us", "off_us", *_FRAME_KEYS))
    long_max_us = ns("long_max_us", 3 * _SHORTEST_LIMIT_US) / 1000
    short_max_us = ns("short_max_us", _SHORTEST_LIMIT_US, long_max_us / 2) / 1000
    first_high_ns = ns("first_high_min_us", 0, 10_000)
    entry_low_ns = ns("entry_low_min_us", 2 * _SHORTEST_LIMIT_US, 10_000)
    # The entry sequence (a high and a low that take the chip out of PWM mode) must fit into
    # `entry_window_us`. The window must also be long enough for the daemon's longest entry low,
    # which is twice `entry_low_min_us`.
    needed_ns = max(first_high_ns + entry_low_ns, 2 * entry_low_ns)
    window_ns = ns("entry_window_us", needed_ns / 1000 + 2 * _SHORTEST_LIMIT_US)
    bit_min_ns = ns("bit_min_us", 0, short_max_us)
    wait_ns = ns("entry_wait_us", 0, 10_000, default=0)
    return Timing(
        off_ns=ns("off_us", max(long_max_us, window_ns / 1000) + 1),
        phase_min_ns=ns("phase_min_us", 0, short_max_us / 4),
        low_max_ns=round(1000 * long_max_us),
        first_high_min_ns=first_high_ns,
        frames=Frames(
            address=address,
            short_max_ns=round(1000 * short_max_us),
            bit_min_ns=bit_min_ns,
            entry_low_min_ns=entry_low_ns,
            entry_window_ns=window_ns,
            entry_wait_ns=wait_ns,
        ),
    )


def _ns(
    timing: Section, key: str, low: float, high: float = 100_000, default: float | None = None
) -> int:
    """Read a time and return it in ns. The key, `low`, `high` and `default` are all in µs."""
    return round(1000 * timing.number(key, low, high, default))
