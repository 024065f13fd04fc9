"""Finds chips by name: the built-in ones, and the user's own in chips/ beside the config file."""

from functools import cache
from pathlib import Path

from wled_daemon import _limits
from wled_daemon._chips.chip import Chip
from wled_daemon._config.chip_file import read_chip
from wled_daemon._config.document import parse_document, read_document, read_text
from wled_daemon._errors import ConfigError

_BUILT_IN = Path(__file__).parent.parent / "_chips" / "data"

ChipFiles = tuple[tuple[str, str], ...]  # The name and the text of each chip file of a folder.


class Catalog:
    """All chips that a config can name.

    A user's chip replaces a built-in chip of the same name, so that a chip added in a later release
    cannot break an existing setup.
    """

    def __init__(self, config_path: Path | None = None, files: ChipFiles | None = None) -> None:
        """Load the user's chips from `files` if given, or else from chips/ beside the config."""
        self._own = {}
        if config_path:
            files = read_chip_files(config_path) if files is None else files
            self._own = _by_name(config_path.parent / "chips", files)

    def chips(self) -> list[Chip]:
        built_in = {it for name, it in _built_in().items() if name not in self._own}
        found = {*map(self._replaced, built_in), *self._own.values()}
        return sorted(found, key=lambda chip: chip.name)

    def find(self, name: str) -> Chip:
        """Return the chip with this name or alias, in any letter case. Raises ConfigError."""
        folded = name.casefold()
        if folded in self._own:
            return self._own[folded]
        # Among the built-in chip files, first try the one whose file name is the chip's name.
        # Reading every built-in file would take a tenth of the daemon's start-up time.
        for path in _BUILT_IN.iterdir():
            if path.name == f"{folded}.toml":
                return self._replaced(read_chip(read_document(path)))
        if folded in _built_in():
            return self._replaced(_built_in()[folded])
        from wled_daemon._config.name_hints import chip_advice

        raise ConfigError(f"unknown chip {name[:60]!r}; {chip_advice(name, self.chips())}")

    def _replaced(self, built_in: Chip) -> Chip:
        """Return the user's chip of the same name if there is one, or else `built_in`."""
        return self._own.get(built_in.name.casefold(), built_in)


def read_chip_files(config_path: Path) -> ChipFiles:
    """Return the user's chip files, unchecked. Raises ConfigError if one cannot be read."""
    return _read_folder(config_path.parent / "chips")


@cache
def _built_in() -> dict[str, Chip]:
    return _by_name(_BUILT_IN, _read_folder(_BUILT_IN))


def _read_folder(folder: Path) -> ChipFiles:
    try:
        paths = sorted(
            path
            for path in folder.iterdir()
            if path.suffix.lower() == ".toml" and not path.name.startswith(".")
        )
    except (FileNotFoundError, NotADirectoryError):
        return ()
    except OSError as error:
        raise ConfigError(f"{folder}: cannot be read: {error.strerror}") from None
    if len(paths) > _limits.CHIP_FILES:
        raise ConfigError(f"{folder}: holds more than the limit of {_limits.CHIP_FILES} chip files")
    return tuple((path.name, read_text(path)) for path in paths)


def _by_name(folder: Path, files: ChipFiles) -> dict[str, Chip]:
    """Parse the chip files, and return a dict from each lower-case name or alias to its chip."""
    by_name: dict[str, Chip] = {}
    owners: dict[str, Path] = {}
    for file_name, text in files:
        path = folder / file_name
        file = parse_document(text, path)
        chip = read_chip(file)
        for name in (chip.name, *chip.aliases):
            if (owner := owners.setdefault(name.casefold(), path)) != path:
                raise file.error("name", f"{name!r} is also the name of the chip in {owner}")
            by_name[name.casefold()] = chip
    return by_name
