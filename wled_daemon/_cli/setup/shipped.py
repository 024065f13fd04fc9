"""Removes the comments of the package's first config that are untrue once a light is set up."""

from pathlib import Path

from wled_daemon._cli.setup import config_file

# These paragraphs are the same in config/config.toml of every release.
_INTRODUCTION = """\
# wled-daemon drives no pin until this file names one. To have it written for you:
#
#     sudo wledctl setup
#
# After an edit by hand, run 'sudo systemctl reload wled-daemon'. 'man wled-daemon.toml' has every
# key, and 'wledctl chips' lists the chips.
"""
_EXAMPLE = """
#[backlight.panel]
#chip = "AAT3104-1"
#line = "GPIO17"          # wired to EN/SET
#loopback = "GPIO27"      # optional: an input jumpered to it, so that the kernel checks each burst
#max_current_ma = 20      # optional: the LEDs' rating; no level above it exists
"""

HEADER = """\
# Written by 'wledctl setup'. After an edit, check it with 'wled-daemon --check'
# and apply it with 'sudo systemctl reload wled-daemon'. 'man wled-daemon.toml' has every key.
"""


def without_first_steps(text: str) -> str:
    """Return the text with HEADER in place of the introduction, and without the example light.

    A paragraph that the user has edited is theirs, and stays.
    """
    return text.replace(_INTRODUCTION, HEADER).replace(_EXAMPLE, "") if text.strip() else HEADER


def remove_first_steps(path: Path) -> None:
    """Take the package's introduction and example light out of a config file, if it has them."""
    text, style = config_file.read(path)
    if (tidy := without_first_steps(text)) != text:
        config_file.write(path, style.encode(tidy), back_up=False)
