"""The backlight that 'wledctl setup' is to write: from its flags, and from questions."""

import re
import textwrap
from collections.abc import Callable
from pathlib import Path

from wled_daemon._chips.chip import Basis, Chip
from wled_daemon._cli import prompt
from wled_daemon._cli.setup import config_file
from wled_daemon._cli.setup.flags import FLAGS, flag
from wled_daemon._config.backlight_table import BOARD_VALUES
from wled_daemon._config.catalog import Catalog
from wled_daemon._config.load import check_config
from wled_daemon._config.section import Section
from wled_daemon._config.settings import Config, PwmName, Wiring
from wled_daemon._errors import ConfigError, WledError
from wled_daemon._linux import pwm_channels

_NUMBER_ENDINGS = ("_hz", "_ms", "_ohms", "_ma", "_percent")

BASES: dict[Basis | None, str] = {
    "datasheet": "from a datasheet",
    "drivers": "from other drivers",
    "inferred": "inferred",
    None: "of no stated basis",
}

Answers = dict[str, str | bool]


class Draft:
    """`check_pins` raises WledError for a config that this machine cannot run.

    It is None if the pins are on another machine.
    """

    def __init__(
        self, path: Path, name: str, keys: Answers, check_pins: Callable[[Config], None] | None
    ) -> None:
        self._path = path
        self._name = name
        self._keys = keys
        self._pins_are_here = check_pins is not None
        self._check_pins = check_pins or (lambda _: None)
        self.asked = False

    def complete(self) -> Config:
        """Ask for what is missing. Whoever is asked anything is offered the options too."""
        chip = self._chip()
        self._check_flags(chip)
        if chip.pwm:
            offer = pwm_channels.on_offer() if self._pins_are_here else "as in 1f00098000.pwm:0"
            self._require("pwm", f"PWM channel on EN/PWM ({offer}):", chip, f"--pwm ({offer})")
        else:
            self._require("line", "GPIO line on EN/SET, as in GPIO17:", chip)
        if key := chip.required_key:
            what = BOARD_VALUES[key]
            self._require(
                key, f"{what[0].upper()}{what[1:]}:", chip, f"{flag(key)} ({key}: {what})"
            )
        if self._lacks_sel(chip, self._keys):
            self._need_terminal("--sel low, --sel high or --sel-line")
            question = "SEL is strapped 'low' or 'high', or is on the GPIO line:"
            self._keys |= _sel(prompt.ask(question, lambda it: self._try(_sel(it), chip)))
        if self.asked:
            if not chip.pwm:
                self._offer("loopback", "GPIO line jumpered to it (Enter for none):", chip)
            question = "The LEDs' rating in mA per channel (Enter for the chip's default):"
            self._offer("max_current_ma", question, chip)
        return self._checked(self._keys)

    def text(self) -> str:
        """Only after `complete`."""
        keys = {
            key: float(self._keys[key]) if key.endswith(_NUMBER_ENDINGS) else self._keys[key]
            for key in (*FLAGS, "restore")
            if key in self._keys
        }
        return config_file.render(self._name, keys)

    def _chip(self) -> Chip:
        catalog = Catalog(self._path)
        if "chip" not in self._keys:
            self._need_terminal("--chip")
            for basis, meaning in BASES.items():
                if names := ", ".join(it.name for it in catalog.chips() if it.basis == basis):
                    text = f"Chips whose figures are {meaning}: {names}."
                    prompt.tell(textwrap.fill(text, 80, break_on_hyphens=False))
            self._keys["chip"] = prompt.ask("Chip:", catalog.find)
        chip = catalog.find(str(self._keys["chip"]).strip())
        self._keys["chip"] = chip.name
        return chip

    def _check_flags(self, chip: Chip) -> None:
        """Before any question, where a bad flag would be blamed on every answer."""
        config = self._parsed(self._filled(self._keys, chip))
        (backlight,), (output,) = config.backlights, config.chips
        for key, pin in output.wiring.pins.items():
            if key in self._keys:
                alone = Wiring(pwm=pin) if isinstance(pin, PwmName) else Wiring(line=pin)
                only = backlight._replace(output=output._replace(wiring=alone))
                self._check_pins(config._replace(backlights=(only,)))

    def _require(self, key: str, question: str, chip: Chip, missing: str = "") -> None:
        if key not in self._keys:
            self._need_terminal(missing or flag(key))
            self._keys[key] = prompt.ask(question, lambda it: self._try({key: it}, chip))

    def _offer(self, key: str, question: str, chip: Chip) -> None:
        def check(answer: str) -> None:
            if answer:
                self._try({key: answer}, chip)

        if key not in self._keys and (answer := prompt.ask(question, check)):
            self._keys[key] = answer

    def _need_terminal(self, missing: str) -> None:
        if not prompt.possible():
            raise WledError(
                f"setup needs {missing}, and has no terminal to ask on; see 'wledctl setup --help'"
            )
        self.asked = True

    def _try(self, answer: Answers, chip: Chip) -> None:
        if not all(answer.values()):
            raise WledError("this is required; Ctrl-C stops")
        try:
            self._checked(self._filled(self._keys | answer, chip))
        except WledError as error:
            raise WledError(re.sub("^--[a-z-]+: ", "", str(error))) from None

    def _filled(self, keys: Answers, chip: Chip) -> Answers:
        """With stand-ins for what is yet to be asked, so that the rest can be checked."""
        stand_ins: Answers = {"pwm": "?:0"} if chip.pwm else {"line": "?"}
        if self._lacks_sel(chip, keys):
            stand_ins["sel"] = "low"
        if key := chip.required_key:  # One that gives currents under any rating and any cap.
            stand_ins[key] = "1e7" if chip.resistor else "0.001"
            if key not in keys:
                keys = keys | {"min_current_ma": "0"}
        return stand_ins | keys

    @staticmethod
    def _lacks_sel(chip: Chip, keys: Answers) -> bool:
        return chip.has_sel and "sel" not in keys and "sel_line" not in keys

    def _parsed(self, keys: Answers) -> Config:
        try:
            return check_config(Section({"backlight": {self._name: keys}}, self._path))
        except ConfigError as error:
            raise self._in_flags(error) from None

    def _checked(self, keys: Answers) -> Config:
        config = self._parsed(keys)
        try:
            self._check_pins(config)
        except ConfigError as error:
            raise self._in_flags(error) from None
        return config

    def _in_flags(self, error: ConfigError) -> ConfigError:
        """The user wrote flags, and there is no file yet."""
        table = f"backlight.{self._name}"
        text = str(error).replace(f"{self._path}: {table}:", "--name:")
        text = text.replace(f"{self._path}: {table}.", f"{table}.")
        return ConfigError(re.sub(rf"{re.escape(table)}\.(\w+)", lambda it: flag(it[1]), text))


def _sel(answer: str) -> Answers:
    strapped = answer.casefold() in ("low", "high")
    return {"sel": answer.casefold()} if strapped else {"sel_line": answer}
