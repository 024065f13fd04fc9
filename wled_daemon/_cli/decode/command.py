"""wledctl decode: what a chip made of a captured waveform. It needs no daemon."""

import io
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from wled_daemon._capture.capture import Capture, Signal
from wled_daemon._capture.decoder import Decoder
from wled_daemon._capture.formats import read_capture
from wled_daemon._capture.names import find_signal
from wled_daemon._chips.waveform import HOLD_NS
from wled_daemon._cli.decode.report import as_json, as_text
from wled_daemon._cli.parser import Arguments, Parser
from wled_daemon._cli.values import parse_rate
from wled_daemon._config.load import load_config
from wled_daemon._config.settings import DEFAULT_PATH, ChipConfig
from wled_daemon._errors import WledError, one_line, suggest
from wled_daemon._sim.model import us


def decode_flags(parser: Parser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE.vcd", help="the capture, or - for standard input")
    add(
        "--config",
        metavar="FILE",
        help="the config that names the chip; default: the system's config",
    )
    add("--signal", metavar="NAME", help="the signal on the chip's line; default: the only signal")
    add("--sel-signal", metavar="NAME", help="AAT1231 with sel_line: the signal on SEL")
    add(
        "--sample-rate",
        type=parse_rate,
        metavar="RATE",
        help="as in 24MHz, if the file does not state it",
    )


def decode(arguments: Arguments) -> None:
    backlight, group = _light(Path(arguments.config or DEFAULT_PATH), arguments.light)
    with _opened(arguments.file) as file:
        capture = read_capture(file, arguments.file)
        line = find_signal(capture, arguments.signal, "--signal")
        if line.real and not backlight.circuit.chip.pwm:
            raise WledError(f"{line.name} is analogue; name a digital signal with --signal")
        sel = _sel(capture, backlight, arguments.sel_signal)
        with as_json() if arguments.json else as_text(arguments.machine) as listener:
            decoder = Decoder(backlight.circuit, group, listener)
            rate = arguments.sample_rate
            decoder.run(capture, line, sel, 1e9 / rate if rate else 0)

    if backlight.wiring.sel_line and not sel:
        _note("the current depends on SEL, so it is unknown; name that signal with --sel-signal")
    sample_ns = decoder.sampling.period_ns
    if decoder.unjudged:
        _note(
            f"at one sample in {us(sample_ns)}, {decoder.unjudged} phases cannot be judged;"
            " capture at 10 MHz or more"
        )
    elif sample_ns > HOLD_NS:
        _note(f"pulses can hide between samples that are {us(sample_ns)} apart")
    if capture.ends_in_a_line:
        _note(f"{capture.name} may be cut short, since its last line has no end")


def _light(path: Path, name: str) -> tuple[ChipConfig, int]:
    """The backlight, and which of its lights is meant."""
    config = load_config(path)
    if not config.chips:
        raise WledError(f"{path} names no backlight, and so no chip; name a config with --config")
    for backlight in config.chips:
        if name == "default" or name in backlight.light_names:
            return backlight, 0 if name == "default" else backlight.light_names.index(name)
    advice = suggest(name, config.light_names, f"its lights are {', '.join(config.light_names)}")
    raise WledError(f"{path} has no light {name!r}; {advice}")


def _sel(capture: Capture, backlight: ChipConfig, name: str | None) -> Signal | None:
    if not backlight.wiring.sel_line:
        if name:
            raise WledError(f"{backlight.name} has no sel_line; leave out --sel-signal")
        return None
    if name:
        return find_signal(capture, name, "--sel-signal")
    return next((it for it in capture.signals if it.name == f"{backlight.name}_sel"), None)


@contextmanager
def _opened(name: str) -> Iterator[io.BufferedReader]:
    try:
        file = open(0 if name == "-" else name, "rb")  # noqa: PTH123, SIM115
    except OSError as error:
        raise WledError(f"{name}: cannot be read: {error.strerror}") from None
    with file:
        yield file


def _note(text: str) -> None:
    sys.stdout.flush()
    print(f"wledctl: {one_line(text)}", file=sys.stderr)
