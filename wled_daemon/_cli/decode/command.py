"""'wledctl decode': defines the flags, reads the captured waveform, and prints the report."""

import io
import sys
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext

from wled_daemon._capture.decoder import Decoder
from wled_daemon._capture.formats import read_capture
from wled_daemon._chips.waveform import HOLD_NS
from wled_daemon._cli.decode.report import TextReport, as_json
from wled_daemon._cli.decode.signals import find_line, find_sel
from wled_daemon._cli.decode.target import BOARD_KEYS, find_target
from wled_daemon._cli.parser import Arguments, Parser
from wled_daemon._cli.setup.flags import FLAGS, flag
from wled_daemon._cli.values import parse_rate
from wled_daemon._errors import WledError, one_line
from wled_daemon._sim.model import us

# The sample period at 10 MHz, which is the sample rate that this command recommends to the user.
_ADVISED_SAMPLE_NS = 100
# 'wledctl decode' borrows some flags, with their help texts, from 'wledctl setup'. For the flags
# below, the borrowed text would mislead, so this table replaces it.
_HELP = {
    "max_current_ma": "the LEDs' rating per channel; warn if the capture goes above it",
    "active_low": f"{FLAGS['active_low'][1]}, and the capture was taken before it",
}


def decode_flags(parser: Parser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="the capture, as VCD or Saleae's CSV; - is standard input")
    add(
        "--config",
        metavar="FILE",
        help="the config that names the chip; default: the system's config",
    )
    add("--signal", metavar="NAME", help="the signal on the chip's line, if there are several")
    add("--sel-signal", metavar="NAME", help="AAT1231: the signal on SEL")
    add(
        "--sample-rate",
        type=parse_rate,
        metavar="RATE",
        help="as in 24MHz, if the file does not state it",
    )
    _add_key(parser, "active_low")
    parser.group = "the chip, in place of a config"
    for key in ("chip", *BOARD_KEYS):
        _add_key(parser, key)
    parser.group = None


def _add_key(parser: Parser, key: str) -> None:
    """Add a flag for the config key `key`, spelt the same as in 'wledctl setup'."""
    value, text = FLAGS[key]
    text = _HELP.get(key, text)
    if value:
        parser.add_argument(flag(key), metavar=value, help=text)
    else:
        parser.add_argument(flag(key), action="store_const", const=True, help=text)


def decode(arguments: Arguments) -> None:
    """Decode a captured waveform. Print the resulting LED currents, timing faults and caveats."""
    target = find_target(arguments)
    circuit = target.circuit
    with _opened(arguments.file) as file:
        capture = read_capture(file, arguments.file)
        line = find_line(capture, target, arguments.signal)
        sel = find_sel(capture, target, line, arguments.sel_signal)
        lacks_sel = circuit.sel == "line" and not sel
        if lacks_sel and arguments.chip:
            raise WledError(f"the {circuit.chip.name} needs --sel low, --sel high or --sel-signal")
        sample_ns = 1e9 / arguments.sample_rate if arguments.sample_rate else 0
        # Ignore --active-low for a file from 'wled-daemon --trace'. Such a file records high and
        # low as the chip saw them, after any inverter.
        inverted = bool(arguments.active_low) and not capture.is_trace
        text = TextReport(arguments.machine)
        with as_json() if arguments.json else nullcontext(text) as listener:
            decoder = Decoder(circuit, target.group, listener)
            decoder.run(capture, line, sel, sample_ns, inverted)
    if not arguments.json:
        text.sum_up(decoder.saw_an_edge)

    if not decoder.saw_an_edge:
        advice = "check the probe, and change the level while you record"
        if len(capture.signals) > 1:
            advice = f"name another signal with --signal, or {advice}"
        _note(f"{line.name} never changes; {advice}")
    elif not (decoder.knew_a_current or decoder.unjudged or lacks_sel):
        _note("the chip was lit from the start; run 'wledctl off' once the recording has begun")
    if lacks_sel:
        _note("the current depends on SEL, so it is unknown; name that signal with --sel-signal")
    if arguments.sub and arguments.light == "default":
        _note("these are the main LEDs; add -d panel_sub for the second group")
    if circuit.max_ma and decoder.peak_ma > circuit.max_ma:
        _note(f"{decoder.peak_ma:g} mA is above the LEDs' rating of {circuit.max_ma:g} mA")
    _note_sampling(decoder)
    if capture.ends_mid_line:
        _note(f"{capture.name} may be cut short, since its last line has no end")


def _note_sampling(decoder: Decoder) -> None:
    """Print a note if the capture may have been sampled too slowly."""
    period_ns, source, _ = decoder.sampling
    if decoder.unjudged:
        if source == "timescale":
            advice = "that is the file's $timescale, so export it with a finer one"
        elif period_ns > _ADVISED_SAMPLE_NS:
            advice = "capture at 10 MHz or more"
        else:
            advice = f"that takes a capture at more than {1000 / period_ns:.4g} MHz"
        if source == "edges":
            advice += ", or give the true rate with --sample-rate"
        phases = "1 phase" if decoder.unjudged == 1 else f"{decoder.unjudged} phases"
        _note(f"at one sample in {us(period_ns)}, {phases} cannot be judged; {advice}")
    elif period_ns > HOLD_NS:
        _note(f"pulses can hide between samples that are {us(period_ns)} apart")
    elif decoder.sampling.grid_ns >= 2 * HOLD_NS:
        _note(
            f"every edge lies on a grid of {us(decoder.sampling.grid_ns)}. If that is the sample"
            " rate, pulses are missing; give it with --sample-rate, or capture at 10 MHz or more"
        )


@contextmanager
def _opened(name: str) -> Iterator[io.BufferedReader]:
    """Open the named file, or standard input for "-". Raises WledError."""
    try:
        file = open(0 if name == "-" else name, "rb")  # noqa: PTH123, SIM115
    except IsADirectoryError:
        raise WledError(f"{name} is a folder; name a file in it, such as digital.csv") from None
    except OSError as error:
        raise WledError(f"{name}: cannot be read: {error.strerror}") from None
    with file:
        yield file


def _note(text: str) -> None:
    sys.stdout.flush()
    print(f"wledctl: {one_line(text)}", file=sys.stderr)
