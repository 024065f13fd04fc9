"""wledctl selftest: how well writes get through on this board."""

import platform
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from wled_daemon import __version__
from wled_daemon._cli import output, pins, prompt, running
from wled_daemon._cli.client import Client, Properties
from wled_daemon._cli.parser import Arguments, BadValue, Parser
from wled_daemon._cli.selftest import bench, histogram
from wled_daemon._cli.selftest.progress import progress_bar
from wled_daemon._cli.selftest.restore import restoring
from wled_daemon._cli.selftest.sweep import Sweep, sweep
from wled_daemon._cli.style import paint
from wled_daemon._config.catalog import Catalog
from wled_daemon._config.load import load_config
from wled_daemon._config.settings import DEFAULT_PATH, ChipConfig, OutputConfig
from wled_daemon._errors import HardwareError, WledError, one_line

_BOARD_FILES = ("/proc/device-tree/model", "/sys/class/dmi/id/product_name")


class _Subject(NamedTuple):
    light: Properties
    path: Path
    described: OutputConfig | None  # None if the file does not describe the light.
    limit_us: float | None

    @property
    def chip(self) -> ChipConfig | None:
        return self.described if isinstance(self.described, ChipConfig) else None


def selftest_flags(parser: Parser) -> None:
    add = parser.add_argument
    add(
        "--rounds",
        type=_rounds,
        default=1,
        metavar="N",
        help="how often to go up and down; default: 1",
    )
    add(
        "--bench",
        action="store_const",
        negation="--no-bench",
        help="test by eye whether the chip needs reset_first; default: offer it on a terminal",
    )
    add("--config", metavar="FILE", help="the config of a daemon that is not the service")


def _rounds(text: str) -> int:
    if not re.fullmatch("[1-9][0-9]{0,4}", text):
        raise BadValue(f"{text.strip()!r} is not a number from 1 to 99999")
    return int(text)


def selftest(arguments: Arguments) -> int:
    subject = _subject(Client(arguments.bus, arguments.light), arguments.config)
    client = Client(arguments.bus, subject.light["Name"])
    shown = not (arguments.json or arguments.quiet)
    pair = _bench_pair(subject) if arguments.bench else None
    if pair and not prompt.possible():
        raise WledError("the bench test asks what the panel does; run it on a terminal")

    if shown:
        print(one_line(_title(subject.light)), flush=True)
    with restoring(client), progress_bar("Sweeping", shown) as progress:
        result = sweep(client, arguments.rounds, progress)
    problems, notes = list(_problems(subject, result)), list(_notes(subject, result))
    if shown:
        _print_sweep(subject, result)

    if arguments.bench is None and shown and not problems:
        pair = _offer_bench(subject, notes)
    counting = None
    if pair and not result.errors:
        with restoring(client):
            counting = bench.run(client, pair)
        (notes if counting == "absolute" else problems).append(_bench_advice(subject, counting))

    if arguments.json:
        output.print_json(_record(subject, result, counting, problems, notes))
    else:
        _print_verdict(subject, problems, notes if shown else [], shown)
    return int(bool(problems))


def _subject(client: Client, config: str | None) -> _Subject:
    """D-Bus shows neither the wiring nor the chip's rules, so those come from the files."""
    light, path = client.properties(), Path(config or DEFAULT_PATH)
    backlight = limit_us = None
    try:
        backlight = running.backlight_of(light, load_config(path))
    except WledError:
        if config:
            raise
    if output.is_kernel(light):
        return _Subject(light, path, backlight, None)
    with suppress(WledError):
        timing = Catalog(path).find(light["Chip"]).timing
        limit_us = max(timing.low_max_ns, timing.high_max_ns) / 1000 or None
    return _Subject(light, path, backlight, limit_us)


def _title(light: Properties) -> str:
    untouched = "no device is written to" if output.is_kernel(light) else "no pin moves"
    simulated = f", simulated: {untouched}" if light["Simulated"] else ""
    levels = f"{light['MaxBrightness']} level{'s' * (light['MaxBrightness'] > 1)}"
    return f"{light['Name']}: {light['Chip']}, {levels}{simulated}"


def _bench_pair(subject: _Subject) -> bench.Pair:
    if output.is_kernel(subject.light):
        raise WledError(
            f"the bench test is for chips that count pulses, and {subject.light['Name']} is a"
            " kernel driver's backlight; leave out --bench"
        )
    if not subject.chip:
        raise WledError(f"the bench test needs the config, but {_unmatched(subject)}")
    if not bench.applies(subject.chip.circuit):
        raise WledError(
            f"the bench test is for chips that count absolutely, and the {subject.light['Chip']}"
            " does not; leave out --bench"
        )
    return bench.choose_pair(subject.chip.circuit)


def _offer_bench(subject: _Subject, notes: list[str]) -> bench.Pair | None:
    backlight = subject.chip
    if not backlight or not bench.applies(backlight.circuit) or subject.light["Simulated"]:
        return None
    try:
        pair = _bench_pair(subject)
    except WledError as error:
        notes.append(str(error))
        return None
    question = "Only you can see whether the chip counts as expected. Run that bench test?"
    if prompt.possible() and prompt.confirm(question):
        return pair
    notes.append("if the levels came out of order, 'wledctl selftest --bench' tells what to set")
    return None


def _bench_advice(subject: _Subject, counting: bench.Counting) -> str:
    if counting == "absolute":
        return "the chip counts absolutely, so it needs no reset_first"
    if counting == "unknown":
        return "the panel is dark, so the bench test shows nothing; check the wiring and the supply"
    return (
        f"the chip counts on from its last code; set reset_first = true under"
        f" [backlight.{subject.light['Name']}] in {subject.path}, and reload the daemon"
    )


def _unmatched(subject: _Subject) -> str:
    return (
        f"{subject.path} does not describe this light;"
        " reload the daemon, or name its config with --config"
    )


def _problems(subject: _Subject, result: Sweep) -> Iterator[str]:
    if result.errors:
        ((error, _),) = result.errors.most_common(1)
        yield f"{result.errors.total()} requests failed ({error}); run 'sudo wledctl doctor'"
    elif subject.chip and not subject.light["Simulated"]:
        wiring = subject.chip.wiring
        # A CPU or a SoC that cannot count edges is no fault of the wiring.
        excused = result.loopback in ("slow", "unreliable")
        if wiring.loopback and not result.verifications["kernel"] and not excused:
            fix = f"check the jumper from {wiring.line} to {wiring.loopback}"
            yield f"the kernel confirmed no write; {fix}"


def _notes(subject: _Subject, result: Sweep) -> Iterator[str]:
    if not subject.described:
        yield _unmatched(subject)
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


def _print_sweep(subject: _Subject, result: Sweep) -> None:
    if any(result.phase_counts):
        print("\nPhase lengths in µs")
        print("\n".join(histogram.draw(result.phase_counts, subject.limit_us)))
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


def _print_verdict(subject: _Subject, problems: list[str], notes: list[str], shown: bool) -> None:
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


def _record(
    subject: _Subject,
    result: Sweep,
    counting: bench.Counting | None,
    problems: list[str],
    notes: list[str],
) -> dict[str, object]:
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
        "phase_bin_us": histogram.BIN_US,
        "phase_counts": result.phase_counts,
        "phase_limit_us": subject.limit_us,
        "counting": counting,
        "system": _system(),
    }


def _system() -> dict[str, str | None]:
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
