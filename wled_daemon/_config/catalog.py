"""The built-in chips, and the user's own from chips/ beside the config file."""

from pathlib import Path

from wled_daemon import _limits
from wled_daemon._chips.chip import Chip
from wled_daemon._config.chip_file import read_chip
from wled_daemon._config.document import read_document
from wled_daemon._errors import ConfigError, suggest

_BUILT_IN = Path(__file__).parent.parent / "_chips" / "data"


class Catalog:
    """A user's chip wins over a built-in one of its name, so a new built-in breaks no setup."""

    def __init__(self, config_path: Path | None = None) -> None:
        self._by_name = _read_folder(_BUILT_IN)
        if config_path:
            own = _read_folder(config_path.parent / "chips")
            for name, chip in self._by_name.items():
                self._by_name[name] = own.get(chip.name.casefold(), chip)
            self._by_name.update(own)

    def chips(self) -> list[Chip]:
        return sorted(set(self._by_name.values()), key=lambda chip: chip.name)

    def find(self, name: str) -> Chip:
        if chip := self._by_name.get(name.casefold()):
            return chip
        names = [chip.name for chip in self.chips()]
        advice = suggest(name, names, "'wledctl chips' lists the known ones")
        raise ConfigError(f"unknown chip {name!r}; {advice}")


def _read_folder(folder: Path) -> dict[str, Chip]:
    try:
        paths = sorted(
            path
            for path in folder.iterdir()
            if path.suffix.lower() == ".toml" and not path.name.startswith(".")
        )
    except (FileNotFoundError, NotADirectoryError):
        return {}
    except OSError as error:
        raise ConfigError(f"{folder}: cannot be read: {error.strerror}") from None
    if len(paths) > _limits.CHIP_FILES:
        raise ConfigError(f"{folder}: holds more than the limit of {_limits.CHIP_FILES} chip files")

    by_name: dict[str, Chip] = {}
    owners: dict[str, Path] = {}
    for path in paths:
        file = read_document(path)
        chip = read_chip(file)
        for name in (chip.name, *chip.aliases):
            if (owner := owners.setdefault(name.casefold(), path)) != path:
                raise file.error("name", f"{name!r} is also the name of the chip in {owner}")
            by_name[name.casefold()] = chip
    return by_name
