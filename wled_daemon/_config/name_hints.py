"""Builds the advice for an unknown chip name. Imported only when there is an error."""

import re
from difflib import get_close_matches

from wled_daemon._chips.chip import Chip

_NO_SUCH_CHIP = (
    "'wledctl chips' lists the known ones. A kernel backlight, such as a Pi's own display, takes"
    ' kernel_device = "auto" in place of chip (in setup, --kernel-device auto)'
)


def chip_advice(name: str, chips: list[Chip]) -> str:
    """Return advice for an unknown chip name, with the known names that may have been meant.

    If the name fits several variants of a part, the advice lists them all and favours none. A wrong
    variant in the config would silently give wrong brightness levels.
    """
    by_name = {spelling: chip for chip in chips for spelling in (chip.name, *chip.aliases)}
    same = [it for it in by_name if _bare(it) == _bare(name)]
    if len(same) == 1:
        return f"did you mean {same[0]!r}?"

    part, suffix = _split(name)
    # Suggest only part numbers with the same digits as `name`, in any order. Different digits mean
    # a different chip, however alike the names look.
    parts = {it for it, _ in map(_split, by_name) if _digits(it) == _digits(part)}
    nearest = get_close_matches(part, parts, n=1)
    if not nearest:
        return _NO_SUCH_CHIP
    family = [it for it in by_name if _split(it)[0] == nearest[0]]
    variants: dict[Chip, str] = {}
    for spelling in family:
        variants.setdefault(by_name[spelling], spelling)
    meant = [it for it in family if suffix and _split(it)[1] == suffix]
    if len(meant) == 1 or len(variants) == 1:
        return f"did you mean {(meant or family)[0]!r}?"

    choices = " or ".join(
        f"{spelling} ({chip.variant or f'{chip.protocol} protocol'})"
        for chip, spelling in sorted(variants.items(), key=lambda it: it[1])
    )
    return (
        f"did you mean {choices}? The wrong variant gives wrong levels, so read yours from the"
        " order number on the parts list or the reel, or from the mark on the package"
    )


def _bare(name: str) -> str:
    """Return the name in upper case, with only its letters and digits."""
    return re.sub(r"[\W_]", "", name).upper()


def _split(name: str) -> tuple[str, str]:
    """Split a chip's name into part and suffix: AAT3104IJQ-1 gives AAT3104 and IJQ1."""
    number = re.search("[0-9]+", name)
    end = number.end() if number else len(name)
    return _bare(name[:end]), _bare(name[end:])


def _digits(part: str) -> list[str]:
    return sorted(filter(str.isdigit, part))
