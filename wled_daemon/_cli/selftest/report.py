"""Judges the statistics that 'wledctl selftest' collected, and prints them as text or JSON."""

import platform
import sys
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from wled_daemon import __version__
from wled_daemon._cli import output, pins, running
from wled_daemon._cli.client import Properties
from wled_daemon._cli.selftest import bench
from wled_daemon._cli.selftest.sweep import Sweep
from wled_daemon._cli.style import bar, paint
from wled_daemon._config.settings import ChipConfig, OutputConfig
from wled_daemon._errors import HardwareError, one_line
from wled_daemon._wire.histogram import BIN_NS

_BOARD_FILES = ("/proc/device-tree/model", "/sys/class/dmi/id/product_name")
_BIN_US = BIN_NS // 1000
_BAR_WIDTH = 40


class Subject(NamedTuple):
    """The light under test, with what the config and the chip file say about it."""

    light: Properties
    path: Path  # The config file.
    described: OutputConfig | None  # The light's config, or None if the file lacks it.
    # The longest that a pulse, or a gap between pulses, may last for this chip. None if unknown.
    limit_us: float | None

    @property
    def chip(self) -> ChipConfig | None:
        """The config of the light's chip. None for a kernel backlight or an unconfigured light."""
        return self.described if isinstance(self.described, ChipConfig) else None


def title(light: Properties) -> str:
    untouched = "no device is written to" if output.is_kernel(light) else "no pin moves"
    simulated = f", simulated: {untouched}" if light["Simulated"] else ""
    levels = f"{light['MaxBrightness']} level{'s' if light['MaxBrightness'] > 1 else ''}"
    return f"{light['Name']}: {light['Chip']}, {levels}{simulated}"


def bench_advice(subject: Subject, counting: bench.Counting) -> str:
    """Return advice for the user. `counting` is the result of the visual test (--bench)."""
    if counting == "absolute":
        return "the chip counts absolutely, so it needs no reset_first"
    if counting == "unknown":
        return "the panel is dark, so the bench test shows nothing; check the wiring and the supply"
    return (
        f"the chip counts on from its last code; set reset_first = true under"
        f" [backlight.{subject.light['Name']}] in {subject.path}, and reload the daemon"
    )


def unmatched(subject: Subject) -> str:
    """Return the message for a light that the config file does not describe."""
    return (
        f"{subject.path} does not describe this light;"
        " reload the daemon, or name its config with --config"
    )


def find_problems(subject: Subject, result: Sweep) -> Iterator[str]:
    """Yield the findings that make the selftest fail, each as 'cause; fix'."""
    if result.errors:
        ((error, _),) = result.errors.most_common(1)
        yield f"{result.errors.total()} requests failed ({error}); run 'sudo wledctl doctor'"
    elif subject.chip and not subject.light["Simulated"]:
        wiring = subject.chip.wiring
        # The kernel confirms a write by counting its edges through a jumper wire. If no write was
        # confirmed, blame the wire, unless the CPU is known to count too slowly or wrongly.
        excused = result.loopback in ("slow", "unreliable")
        if wiring.loopback and not result.verifications["kernel"] and not excused:
            fix = f"check the jumper from {wiring.line} to {wiring.loopback}"
            yield f"the kernel confirmed no write; {fix}"


def find_notes(subject: Subject, result: Sweep) -> Iterator[str]:
    """Yield remarks on the results. Unlike problems, these do not make the selftest fail."""
    if not subject.described:
        yield unmatched(subject)
    if output.is_kernel(subject.light):
        yield (
            "a kernel backlight cannot be read back, and some drivers hide errors, so only you can"
            " tell whether the panel followed"
        )
        return
    if subject.chip and (advice := running.loopback_advice(result.loopback, subject.chip.wiring)):
        yield advice
    if result.lifted:
        levels = ", ".join(map(str, sorted(result.lifted)))
        yield f"the chip's other light lifted levels {levels}; turn it off to test those too"
    if result.retries and not result.errors:
        realtime = subject.light["Realtime"]
        advice = "" if realtime else "; real time makes that rare, see 'wledctl doctor'"
        yield f"each retry repaired a disturbed burst, which may show as a flicker{advice}"


def print_sweep(subject: Subject, result: Sweep) -> None:
    """Print a histogram of the pulses' high and low times, then the counts of writes and errors."""
    if any(result.phase_counts):
        print("\nPhase lengths in µs")
        print("\n".join(draw_histogram(result.phase_counts, subject.limit_us)))
    verified = ", ".join(f"{count} {kind}" for kind, count in result.verifications.most_common())
    rows: dict[str, object] = {
        "Writes": result.writes,
        "Retries": result.retries,
        "Failures": result.failures,
        "Verification": verified or "none",
    }
    if "pwm" not in result.verifications and not output.is_kernel(subject.light):
        rows["Real time"] = "yes" if subject.light["Realtime"] else "no"
    print("".join(f"\n{label + ':':14}{text}" for label, text in rows.items()) + "\n", flush=True)


def draw_histogram(counts: Sequence[int], limit_us: float | None) -> Iterator[str]:
    """Yield the rows of a histogram of the pulses' high and low times.

    A dashed line marks `limit_us`, the longest such time that the chip allows.
    """
    first_late = len(counts) if limit_us is None else min(-int(-limit_us // _BIN_US), len(counts))
    yield from _histogram_rows(counts, range(first_late), "green")
    if limit_us is not None:
        yield "  " + f" the chip's limit: {limit_us:g} µs ".center(_BAR_WIDTH + 21, "-")
    yield from _histogram_rows(counts, range(first_late, len(counts)), "red")


def _histogram_rows(counts: Sequence[int], bins: range, colour: str) -> Iterator[str]:
    """Yield a row for each of `bins`. Neighbouring empty bins share a row."""
    start = bins.start
    for index in bins:
        end = index + 1
        if counts[index] or end == bins.stop or counts[end]:
            low, high = start * _BIN_US, end * _BIN_US
            label = f"{low} or more" if end == len(counts) else f"{low} to {high}"
            drawn = paint(bar(counts[index] / max(counts), _BAR_WIDTH, sys.stdout), colour)
            yield f"  {label:>11} {counts[index]:7}  {drawn if counts[index] else ''}".rstrip()
            start = end


def print_verdict(subject: Subject, problems: list[str], notes: list[str], shown: bool) -> None:
    """Print the notes and the problems, and 'Passed' if there is no problem and `shown` is set."""
    for note in notes:
        print(one_line(f"Note: {note}."))
    for problem in problems:
        print(paint("Failed:", "red"), one_line(f"{problem}."))
    if shown and not problems:
        kernel = output.is_kernel(subject.light)
        how = ": the driver accepted every write" if kernel else ""
        if subject.light["Simulated"]:
            real = "driver" if kernel else "chip"
            how = f" in simulation, which says nothing about a real {real}"
        print(f"{paint('Passed', 'green')}{how}.")


def as_record(
    subject: Subject,
    result: Sweep,
    counting: bench.Counting | None,
    problems: list[str],
    notes: list[str],
) -> dict[str, object]:
    """Return the whole report for --json."""
    light, backlight = subject.light, subject.chip
    return {
        "ok": not problems,
        "problems": problems,
        "notes": notes,
        "name": light["Name"],
        "chip": light["Chip"],
        "simulated": light["Simulated"],
        "realtime": light["Realtime"],
        "max_brightness": light["MaxBrightness"],
        "pins": backlight and {key: str(pin) for key, pin in backlight.wiring.pins.items()},
        "reset_first": backlight and backlight.circuit.reset_first,
        "writes": result.writes,
        "retries": result.retries,
        "failures": result.failures,
        "verification": result.verifications,
        "loopback": result.loopback,
        "lifted_levels": sorted(result.lifted),
        "phase_bin_us": _BIN_US,
        "phase_counts": result.phase_counts,
        "phase_limit_us": subject.limit_us,
        "counting": counting,
        "system": _system(),
    }


def _system() -> dict[str, str | None]:
    """Return the software versions and the board's name, with None for any that is unknown."""
    found: dict[str, str | None] = {
        "wled_daemon": __version__,
        "python": platform.python_version(),
        "gpiod": None,
        "os": None,
        "kernel": f"{platform.release()} {platform.version()}",
        "machine": platform.machine(),
        "board": None,
    }
    with suppress(HardwareError):
        found["gpiod"] = pins.gpiod_version()
    with suppress(OSError):
        found["os"] = platform.freedesktop_os_release()["PRETTY_NAME"]
    for file in _BOARD_FILES:
        with suppress(OSError):
            found["board"] = found["board"] or Path(file).read_text(errors="replace").strip("\0\n")
    return found
