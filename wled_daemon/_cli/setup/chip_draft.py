"""Asks for and checks the settings that 'wledctl setup' needs for an LED driver chip."""

import textwrap

from wled_daemon._chips.chip import Basis, Chip
from wled_daemon._chips.planners import planner_for
from wled_daemon._cli import pins, prompt
from wled_daemon._cli.setup.draft import Answers, Draft
from wled_daemon._cli.setup.flags import flag
from wled_daemon._config.backlight_table import BOARD_VALUES
from wled_daemon._config.catalog import Catalog
from wled_daemon._config.settings import Config, PwmName, Wiring
from wled_daemon._errors import HardwareError, WledError, one_line
from wled_daemon._hardware import pwm_channels

_BASIS_WORDS: dict[Basis | None, str] = {
    "datasheet": "from a datasheet",
    "drivers": "from other drivers",
    "inferred": "inferred",
    None: "of no stated basis",
}


class ChipDraft(Draft):
    """Collects the config keys of a chip that the daemon is to drive itself."""

    write_failure = "no write gets through to the chip; 'sudo wledctl selftest' shows the timing"

    def complete(self) -> Config:
        chip = self._chip()
        self._check_flags(chip)
        if chip.pwm:
            offer = pwm_channels.on_offer() if self._site.is_local else "as in 1f00098000.pwm:0"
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
        if self._asked:
            if not chip.pwm:
                self._offer("loopback", "GPIO line jumpered to it (Enter for none):", chip)
            question = "The LEDs' rating in mA per channel (Enter for the chip's default):"
            self._offer("max_current_ma", question, chip)
        config = self._checked(self._keys)
        self._caution(config)
        return config

    def remark(self) -> str:
        chip = self._chip()
        source = f" Source: {chip.source}." if chip.source else ""
        remark = f"The {chip.name}'s figures are {_BASIS_WORDS[chip.basis]}.{source}"
        if chip.resistor:
            (output,) = self._parsed(self._keys).chips
            remark += f" The top level is {planner_for(output.circuit).ladders[0][-1]:g} mA."
        # Mention any variants of the chip, which have names like CHIP-1. A user who typed plain
        # CHIP got no error, and so may not know that variants exist.
        for other in Catalog(self._site.path).chips():
            if other.name.startswith(f"{chip.name}-") and other.variant:
                remark += f" If yours is the {other.name} ({other.variant}), name that instead."
        return remark

    def _check_hardware(self, config: Config) -> None:
        # A GPIO line may be busy only because the daemon that we are reconfiguring holds it. So
        # accept a line held by a wled-daemon if the old config names that line. While the service
        # runs, accept any line held by a wled-daemon: the config may have changed since its start.
        replaced = pins.identities(self._site.old) if self._site.old else set()
        try:
            pins.check(config, lambda line: self._site.service_runs or line in replaced)
        except HardwareError as error:
            raise HardwareError(str(error).replace("use --simulate", "use --no-check")) from None

    def _caution(self, config: Config) -> None:
        """Print any warnings about the pins. If setup is interactive, ask whether to go on."""
        cautions = list(pins.cautions(config)) if self._site.is_local else []
        for caution in cautions:
            prompt.tell(one_line(f"Warning: {caution}."))
        if cautions and self._asked and not prompt.confirm("Use these pins anyway?"):
            raise WledError(f"{self._site.path} is left as it was")

    def _chip(self) -> Chip:
        """Return the chip, and ask for its name if no flag gave it."""
        catalog = Catalog(self._site.path)
        if "chip" not in self._keys:
            self._need_terminal("--chip or --kernel-device")
            for basis, meaning in _BASIS_WORDS.items():
                if names := ", ".join(it.name for it in catalog.chips() if it.basis == basis):
                    text = f"Chips whose figures are {meaning}: {names}."
                    prompt.tell(textwrap.fill(text, 80, break_on_hyphens=False))
            self._keys["chip"] = prompt.ask("Chip:", catalog.find)
        chip = catalog.find(str(self._keys["chip"]).strip())
        self._keys["chip"] = chip.name
        return chip

    def _check_flags(self, chip: Chip) -> None:
        """Check the settings given as command-line flags, and raise WledError for a bad one.

        Call this before asking questions. Each answer is checked together with the flags, so a bad
        flag would make every answer fail.
        """
        config = self._parsed(self._with_placeholders(self._keys, chip))
        (backlight,), (output,) = config.backlights, config.chips
        for key, pin in output.wiring.pins.items():
            if key in self._keys:
                alone = Wiring(pwm=pin) if isinstance(pin, PwmName) else Wiring(line=pin)
                only = backlight._replace(output=output._replace(wiring=alone))
                self._check_if_local(config._replace(backlights=(only,)))

    def _require(self, key: str, question: str, chip: Chip, missing: str = "") -> None:
        """Ask the user for a required config key, unless a flag gave its value.

        With no terminal to ask on, raise the error "setup needs `missing`". `missing` defaults to
        the key's flag, such as --line.
        """
        if key not in self._keys:
            self._need_terminal(missing or flag(key))
            self._keys[key] = prompt.ask(question, lambda it: self._try({key: it}, chip))

    def _offer(self, key: str, question: str, chip: Chip) -> None:
        """Ask for an optional setting, unless a flag gave it. An empty answer skips the setting."""

        def check(answer: str) -> None:
            if answer:
                self._try({key: answer}, chip)

        if key not in self._keys and (answer := prompt.ask(question, check)):
            self._keys[key] = answer

    def _try(self, answer: Answers, chip: Chip) -> None:
        """Raise WledError if an answer is empty, invalid, or in conflict with earlier settings."""
        if not all(answer.values()):
            raise WledError("this is required; Ctrl-C stops")
        self._check_answer(self._with_placeholders(self._keys | answer, chip))

    def _with_placeholders(self, keys: Answers, chip: Chip) -> Answers:
        """Return `keys` plus dummies for missing required settings, so that a check can pass."""
        placeholders: Answers = {"pwm": "?:0"} if chip.pwm else {"line": "?"}
        if self._lacks_sel(chip, keys):
            placeholders["sel"] = "low"
        if key := chip.required_key:
            # This chip needs a board-specific setting: a resistance, or the LEDs' maximum mA.
            # Choose a dummy value that makes the LED currents too tiny to exceed any limit.
            placeholders[key] = "1e7" if chip.resistor else "0.001"
            if key not in keys:
                keys = keys | {"min_current_ma": "0"}
        return placeholders | keys

    @staticmethod
    def _lacks_sel(chip: Chip, keys: Answers) -> bool:
        return chip.has_sel and "sel" not in keys and "sel_line" not in keys


def _sel(answer: str) -> Answers:
    """Turn an answer about the chip's SEL pin into a setting: "low", "high" or a GPIO line."""
    strapped = answer.casefold() in ("low", "high")
    return {"sel": answer.casefold()} if strapped else {"sel_line": answer}
