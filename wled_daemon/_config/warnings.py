"""Finds probable mistakes in a config that is valid, to report them as warnings."""

from wled_daemon import _limits
from wled_daemon._chips.chip import Circuit
from wled_daemon._chips.planners import uncapped_ma
from wled_daemon._config.settings import Config


def warnings(config: Config) -> list[str]:
    """Return the config's warnings. Each is one line with the key, the cause and the fix."""
    return [
        f"backlight.{chip.name}.{warning}"
        for chip in config.chips
        if (warning := _full_scale(chip.circuit))
    ]


def _full_scale(circuit: Circuit) -> str | None:
    """Return a warning if the board's highest LED current is outside the chip's usual range."""
    chip = circuit.chip
    if not chip.resistor and not chip.full_scale:
        return None
    full_ma = uncapped_ma(circuit)
    least_ma, most_ma = chip.recommended_min_ma, chip.recommended_max_ma
    if most_ma and full_ma > most_ma:
        why = f"above the {most_ma:g} mA that the {chip.name}'s datasheet recommends at most"
    elif least_ma and full_ma < least_ma:
        why = f"below the {least_ma:g} mA that the {chip.name}'s datasheet recommends at least"
    elif chip.full_scale and not most_ma and full_ma > _limits.UNRATED_MA:
        why = "more than such a chip drives"
    else:
        return None
    if not chip.resistor:
        return f"full_scale_ma: {full_ma:g} mA is {why}; check the value, which is in mA"
    return (
        f"{chip.resistor.key}: {circuit.ohms:g} ohms give a full scale of {full_ma:g} mA, {why};"
        " check the value against the resistor on the board"
    )
