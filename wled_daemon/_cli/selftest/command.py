"""wledctl selftest: tests how reliably this board sets each level, then restores the light."""

import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from wled_daemon._cli import output, prompt, running
from wled_daemon._cli.client import Client
from wled_daemon._cli.parser import Arguments, BadValue, Parser
from wled_daemon._cli.selftest import bench, report
from wled_daemon._cli.selftest.report import Subject
from wled_daemon._cli.selftest.sweep import sweep
from wled_daemon._cli.style import bar, is_terminal
from wled_daemon._cli.undo import Signals
from wled_daemon._config.catalog import Catalog
from wled_daemon._config.load import load_config
from wled_daemon._config.settings import DEFAULT_PATH
from wled_daemon._errors import RequestError, WledError, one_line

_PROGRESS_WIDTH = 40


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
    """Step through the light's levels. Then, if the user wants, run the visual test (--bench).

    Return 1 if a problem was found, else 0.
    """
    subject = _subject(Client(arguments.bus, arguments.light), arguments.config)
    client = Client(arguments.bus, subject.light["Name"])
    shown = not (arguments.json or arguments.quiet)
    pair = _bench_pair(subject) if arguments.bench else None
    if pair and not prompt.possible():
        raise WledError("the bench test asks what the panel does; run it on a terminal")

    if shown:
        print(one_line(report.title(subject.light)), flush=True)
    with _restoring(client), _progress_bar("Sweeping", shown) as progress:
        result = sweep(client, arguments.rounds, progress)
    problems, notes = (
        list(report.find_problems(subject, result)),
        list(report.find_notes(subject, result)),
    )
    if shown:
        report.print_sweep(subject, result)

    if arguments.bench is None and shown and not problems:
        pair = _offer_bench(subject, notes)
    counting = None
    if pair and not result.errors:
        with _restoring(client):
            counting = bench.run(client, pair)
        (notes if counting == "absolute" else problems).append(
            report.bench_advice(subject, counting)
        )

    if arguments.json:
        output.print_json(report.as_record(subject, result, counting, problems, notes))
    else:
        report.print_verdict(subject, problems, notes if shown else [], shown)
    return int(bool(problems))


def _subject(client: Client, config: str | None) -> Subject:
    """Gather what is known about the light under test.

    D-Bus shows neither the wiring nor the chip's timing limits, so those are read from the config
    and the chip files.
    """
    light, path = client.properties(), Path(config or DEFAULT_PATH)
    backlight = limit_us = None
    try:
        backlight = running.backlight_of(light, load_config(path))
    except WledError:
        if config:
            raise
    if output.is_kernel(light):
        return Subject(light, path, backlight, None)
    with suppress(WledError):
        timing = Catalog(path).find(light["Chip"]).timing
        limit_us = max(timing.low_max_ns, timing.high_max_ns) / 1000 or None
    return Subject(light, path, backlight, limit_us)


def _bench_pair(subject: Subject) -> bench.Pair:
    """Return the two LED currents for the --bench test. Raises WledError if it can't be run."""
    if output.is_kernel(subject.light):
        raise WledError(
            f"the bench test is for chips that count pulses, and {subject.light['Name']} is a"
            " kernel driver's backlight; leave out --bench"
        )
    if not subject.chip:
        raise WledError(f"the bench test needs the config, but {report.unmatched(subject)}")
    if not bench.applies(subject.chip.circuit):
        raise WledError(
            f"the bench test is for chips that count absolutely, and the {subject.light['Chip']}"
            " does not; leave out --bench"
        )
    return bench.choose_pair(subject.chip.circuit)


def _offer_bench(subject: Subject, notes: list[str]) -> bench.Pair | None:
    """Offer the visual test (--bench). If the user accepts, return the two LED currents to use.

    Otherwise return None. If the test suits this light but is not going to run, append advice to
    `notes`.
    """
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


@contextmanager
def _progress_bar(title: str, shown: bool) -> Iterator[Callable[[float, str], None]]:
    """Show progress on stderr. Yield a function to call with the fraction done and a remark.

    A terminal gets a bar that is redrawn. Any other stream gets one growing line of dots.
    """
    redrawn = is_terminal(sys.stderr)
    marks = 0

    def write(text: str) -> None:
        if shown:
            with suppress(OSError):  # The write fails if the terminal has been closed.
                print(text, end="", file=sys.stderr, flush=True)

    def update(share: float, remark: str) -> None:
        nonlocal marks
        if redrawn:
            drawn = bar(share, _PROGRESS_WIDTH, sys.stderr)
            write(f"\r{title} [{drawn}] {share:4.0%}  {remark}\x1b[K")
        else:
            before, marks = marks, int(share * _PROGRESS_WIDTH)
            write("." * (marks - before))

    write(f"{title} ")
    try:
        yield update
    finally:
        write("\n")


@contextmanager
def _restoring(client: Client) -> Iterator[None]:
    """Put the light's level and power back after the `with` block, however the block ends."""
    signals = Signals()
    powered = client.get("Target") > 0
    # A light that is off remembers its level, but we can read that level only by turning the light
    # on. This call also fails early, before the test, for a user who may not change the light.
    _request(client, "SetPower", "b", True)
    level = client.get("Target")
    with signals.undoing(lambda: _put_back(client, level, powered)):
        yield


def _put_back(client: Client, level: int, powered: bool) -> None:
    advice = f"'wledctl set {level}'{'' if powered else ' and then off'} puts it back"
    try:
        # Turn off first. That resets the chip, so the next level comes out right even on a chip
        # that adds new pulses to its previous setting.
        _request(client, "SetPower", "b", False)
        _request(client, "SetBrightness", "u", level)
        if not powered:
            _request(client, "SetPower", "b", False)
    except WledError as error:
        cause = str(error).partition("; ")[0]
        raise WledError(f"the level is not restored: {cause}; {advice}") from None


def _request(client: Client, method: str, signature: str, value: object) -> None:
    """Call a D-Bus method of the light. Ignore the error if the write to the hardware fails."""
    # After a failed write, the daemon remembers the requested level and retries by itself.
    with suppress(RequestError):
        client.call(method, signature, value)
