"""Writes config files."""

import json
from pathlib import Path

CHECKOUT = Path(__file__).parents[2]


def toml(**backlights):
    """Return a config's text. `toml(panel={"line": 17})` gives a [backlight.panel] table."""
    return "".join(
        f"[backlight.{name}]\n" + "".join(f"{key} = {json.dumps(it)}\n" for key, it in keys.items())
        for name, keys in backlights.items()
    )


def write_config(folder, text):
    """Write config.toml into `folder`, with a chips/ folder beside it, and return its path."""
    (folder / "chips").mkdir(parents=True, exist_ok=True)
    (folder / "config.toml").write_text(text)
    return folder / "config.toml"
