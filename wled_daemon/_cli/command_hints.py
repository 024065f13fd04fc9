"""Builds the advice for an unknown command. Imported only when there is an error."""

from collections.abc import Collection

from wled_daemon._cli.parser import BadValue
from wled_daemon._cli.values import parse_value
from wled_daemon._errors import suggest

# Each command line that does what users expect of other words.
_MEANT = {
    "wledctl info": ("status", "show", "state"),
    "wledctl list": ("ls", "lights", "devices"),
    "wledctl set 5%-": ("down", "dec", "decrease", "dimmer", "darker", "lower"),
    "wledctl set 5%+": ("up", "inc", "increase", "brighter"),
    "wledctl set 50%": ("brightness", "level"),
    "wledctl setup": ("config", "configure", "init", "install"),
    "wledctl selftest": ("test",),
    "wledctl -s": ("save",),
    "wledctl -r": ("restore",),
    "wledctl --version": ("version",),
    "wled-daemon --check": ("check", "validate"),
    "sudo systemctl reload wled-daemon": ("reload",),
    "sudo systemctl restart wled-daemon": ("restart",),
    "sudo systemctl start wled-daemon": ("start",),
    "sudo systemctl stop wled-daemon": ("stop",),
    "sudo journalctl -u wled-daemon": ("log", "logs"),
}


def command_advice(word: str, commands: Collection[str]) -> str:
    """Return what to type in place of the unknown command `word`, or "" if that is not clear."""
    for line, words in _MEANT.items():
        if word.casefold() in words:
            return f"use '{line}'"
    try:
        parse_value(word)
    except BadValue:
        return suggest(word, commands, "")
    return f"use 'wledctl set {word}'"
