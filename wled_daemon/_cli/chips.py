"""wledctl chips: lists the chips that a config can name. The command needs no daemon."""

import re
from pathlib import Path

from wled_daemon._chips.chip import Chip, Circuit, Table
from wled_daemon._chips.ladder import Ladder
from wled_daemon._chips.planners import planner_for
from wled_daemon._cli import output
from wled_daemon._cli.parser import Arguments, Parser
from wled_daemon._config.backlight_table import chip_keys
from wled_daemon._config.catalog import Catalog
from wled_daemon._config.settings import DEFAULT_PATH


def chips_flags(parser: Parser) -> None:
    add = parser.add_argument
    add("chip", nargs="?", metavar="CHIP", help="show this chip's levels")
    add("--config", metavar="FILE", help="list the chips beside this config, not the system's")


def chips(arguments: Arguments) -> None:
    catalog = Catalog(Path(arguments.config or DEFAULT_PATH))
    found = [catalog.find(arguments.chip)] if arguments.chip else catalog.chips()
    if arguments.json:
        records = [_record(chip) for chip in found]
        output.print_json(records[0] if arguments.chip else records)
        return
    for chip in found:
        ladder = _levels(chip)
        figures = chip.name, chip.protocol, len(ladder) - 1, ladder[1], ladder[-1]
        if arguments.machine:
            print("{},{},{},{:g},{:g}".format(*figures))
            continue
        line = "{:12}{:10}{:3} levels, {:g} to {:g} mA".format(*figures)
        example = f"; mA depend on {chip.required_key}" if chip.required_key else ""
        # Show only the aliases that are part numbers, not order codes such as AAT3104IJQ-1-T1.
        parts = [it for it in chip.aliases if re.fullmatch("[A-Z]+[0-9]+[A-Z]?", it)]
        also = f"; also for {', '.join(parts)}" if parts else ""
        timing = f"; timing: {chip.timing_basis}" if chip.timing_basis != chip.basis else ""
        print(f"{line:52} basis: {chip.basis or 'not given'}{example}{also}{timing}")
        if arguments.chip:
            print(f"Source: {chip.source or 'not given'}")
            print(f"Its own config keys: {', '.join(chip_keys(chip))}")
            print(Ladder(ladder).table())


def _levels(chip: Chip) -> Table:
    """Return the LED current in mA at each brightness level, for the chip's main group of LEDs.

    The real currents depend on the board's resistor and mA limit, which are unknown here. So the
    chip's default or example values are used. Some chips have a SEL pin, which selects a second
    range of currents. The result assumes that a GPIO line drives that pin.
    """
    return planner_for(Circuit(chip, sel="line" if chip.has_sel else "low")).ladders[0]


def _record(chip: Chip) -> dict[str, object]:
    """Return the chip's entry for --json."""
    return {
        "name": chip.name,
        "aliases": chip.aliases,
        "protocol": chip.protocol,
        "source": chip.source,
        "basis": chip.basis,
        "timing_basis": chip.timing_basis,
        "required_key": chip.required_key,
        "keys": chip_keys(chip),
        "levels": _levels(chip),
    }
