"""What to say about a chip's name that is not known. Only errors pay for this import."""

import re
from difflib import get_close_matches

from wled_daemon._chips.chip import Chip


def advice(name: str, chips: list[Chip]) -> str:
    """It never picks a variant for the user: the wrong one gives wrong levels, and no error."""
    by_name = {spelling: chip for chip in chips for spelling in (chip.name, *chip.aliases)}
    same = [it for it in by_name if _bare(it) == _bare(name)]
    if len(same) == 1:
        return f"did you mean {same[0]!r}?"

    part, suffix = _split(name)
    # A part with other digits is another chip, however alike the names are.
    parts = {it for it, _ in map(_split, by_name) if _digits(it) == _digits(part)}
    nearest = get_close_matches(part, parts, n=1)
    if not nearest:
        return "'wledctl chips' lists the known ones"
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
    return re.sub(r"[\W_]", "", name).upper()


def _split(name: str) -> tuple[str, str]:
    """AAT3104IJQ-1 is the part AAT3104, with the suffix IJQ1."""
    number = re.search("[0-9]+", name)
    end = number.end() if number else len(name)
    return _bare(name[:end]), _bare(name[end:])


def _digits(part: str) -> list[str]:
    return sorted(filter(str.isdigit, part))
