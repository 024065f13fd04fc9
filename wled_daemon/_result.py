"""What is known after a write."""

from typing import Literal, NamedTuple

from wled_daemon._chips.plan import Levels

Verification = Literal["kernel", "timed", "pwm", "driver", "failed"]
LoopbackStatus = Literal["none", "ok", "open", "unreliable", "slow", "no-interrupt"]


class Statistics(NamedTuple):
    writes: int = 0
    retries: int = 0
    failures: int = 0
    worst_phase_ns: int = 0
    glitches: int = 0


class Result(NamedTuple):
    levels: Levels  # Where the chip is, from `settled_ns` on.
    verification: Verification
    statistics: Statistics = Statistics()
    phase_counts: tuple[int, ...] = ()
    error: str | None = None  # Why that is not where it was asked to be.
    loopback: LoopbackStatus = "none"
    strayed: bool = False  # The line moved by itself meanwhile, so another write is due.
    settled_ns: int = 0
    stuck: bool = False  # The write has not ended, so trying again at once is no use.
    pause_ms: int = 0  # No write is to begin for this long.
    driver_value: int = -1  # What a kernel backlight shows. It may lie between two levels.
    blanked: bool = False  # The kernel keeps a kernel backlight dark, as for a blanked display.
